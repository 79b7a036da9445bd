/* A transaction gathers changes to one session, of any size, which then take effect together or not at all. Its parts
 * wait in the store, so it outlives a connection and a restart. */
#pragma once

#include "store/sessions.h"

/* With a session of 0, its first part must open one. */
int64_t transaction_begin(struct sessions *sessions, const char *owner, int64_t session, int if_revision);
/* It will commit only at this revision of its session, unless that is NONE. Two different ones can never both hold. */
void transaction_expect(struct sessions *sessions, int64_t transaction, int revision);
/* A part that is sent again replaces itself; NONE is the one after the last. Returns its number. */
int transaction_stage(struct sessions *sessions, const char *owner, int64_t transaction, int part,
                      const struct change *change);

/* A commit on its way. */
struct commit {
    int64_t transaction, session; /* 0 until the session is opened */
    int64_t if_revision;          /* or NONE */
    bool is_done, is_large, rebuilds;
    struct summary summary;
    const char *name;   /* of the session that it opens */
    const char *method; /* that says most about it */
};

struct commit commit_new(struct sessions *sessions, int64_t transaction);
/* In memory, on any thread. After a failure, the history is of no use. */
void commit_apply(struct commit *commit, struct store *store, struct arena *arena, struct history *history,
                  const struct limits *limits);
void commit_store(const struct commit *commit, struct sessions *sessions, struct arena *scratch,
                  struct session *session, const char *user);
void transaction_abort(struct sessions *sessions, int64_t transaction);
