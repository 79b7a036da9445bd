/* The store keeps a session as the list of changes that made it. */
#pragma once

#include "changes.h"
#include "store/store.h"

struct change {
    const char *method;
    struct fields params;
    const char *text; /* JSON that has the "params" */
};

/* What a session's changes add up to. */
struct history {
    struct arena *arena, *instance_arena;
    int64_t session;
    rollout_instance *instance;
    int64_t bytes;
    int64_t stale_items;     /* replaced since, or sent twice */
    VEC(int64_t) unreadable; /* the rows that had to be left out */
};

/* Up to that change. */
struct history history_load(struct store *store, struct arena *arena, int64_t session, int64_t last_change);
/* In memory only. After a failure it needs history_undo(). */
void history_apply(struct history *history, struct arena *scratch, const struct change *change);
/* Takes back the last change, where that is possible. */
bool history_undo(struct history *history, const struct change *change);
void history_append(struct store *store, int64_t session, const struct change *change);
/* Whether most of what is stored is stale. */
bool history_is_stale(const struct history *history);
/* Replaces the changes by the fewest that give the same instance. A failure leaves them as they were. */
void history_compact(struct store *store, const struct history *history);
