/* A session's revisions: who changed what, and when. They outlive compaction. */
#pragma once

#include "store/history.h"

/* Adds up what some changes bring. */
struct summary {
    size_t counts[ITEM_KINDS + 2]; /* the ITEM_LISTS, "demand" and "ids" */
    char example[80];
    char scenario[80];
    char note[240]; /* the client's own words, which take the place of the rest */
    int first_level, last_level;
    bool has_level;
};

void summary_add(struct summary *summary, const struct change *change);
const char *summary_text(struct arena *arena, const struct summary *summary);

int64_t revision_of(struct store *store, int64_t session);
/* Fails with ROLLOUT_CONFLICT unless the session is at that revision. NONE is any. */
void require_revision(struct store *store, int64_t session, int64_t revision);
/* A change's "if_revision", or NONE. */
int revision_wanted(struct fields params);
void revision_add(struct store *store, int64_t session, const char *user, const char *method, const char *summary);
