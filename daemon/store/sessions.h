/* Sessions, and the cache of those that are in memory. A change is first applied in memory, which another thread may
 * do, and then stored. */
#pragma once

#include "common/settings.h"
#include "store/revisions.h"

/* The id of a session in memory that the store does not have yet. */
enum { UNSTORED = -1 };

/* Applying more than this at once is too slow for the thread that all users share. */
enum { LARGE_CHANGE_BYTES = 1 << 20 };

struct session {
    struct session *next;
    int64_t id; /* 0 once it is to leave memory */
    struct history history;
    int64_t weight; /* the history's, when it was last at rest */
    double last_used;
    bool is_uncommitted, may_be_stale;
    bool is_busy;        /* its history is another thread's, or is ahead of the store */
    int64_t transaction; /* that it is busy with, or 0 */
};

struct sessions {
    struct arena *arena;
    struct store *store;
    const struct limits *limits;
    struct session *loaded; /* the most recently used first */
};

/* NULL where it is not in memory. */
struct session *session_find(struct sessions *sessions, int64_t id);
/* In memory, without a history yet. */
struct session *session_new(struct sessions *sessions, int64_t id);
struct session *session_load(struct sessions *sessions, int64_t id);
/* Whether work on the whole of it is too slow for the thread that all users share. */
bool session_is_large(const struct session *session);
bool stored_session_is_large(struct store *store, int64_t id);

void session_check_limits(const struct limits *limits, const struct history *history);
/* Refuses it whole. Clears `is_intact` where the history must then be loaded again. */
void session_apply(struct history *history, struct arena *scratch, const struct limits *limits,
                   const struct change *change, bool *is_intact);
/* Refuses where the user would have more than the limit in the store. */
void require_room(const struct sessions *sessions, const char *user, int64_t more_bytes);
/* A row without changes. Returns its id. */
int64_t session_insert(struct sessions *sessions, const char *owner, const char *name, const char *problem);
/* Stores a change that has been applied; for an UNSTORED session, its opening. */
void session_store(struct sessions *sessions, struct arena *scratch, struct session *session, const char *user,
                   const struct change *change);
/* After its changes are written, in a database transaction that may still fail. */
void session_settle(struct session *session);

void session_unload(struct sessions *sessions, int64_t id);
/* After a database transaction. What a failed one changed leaves memory, to be loaded again as it is stored. */
void sessions_end_transaction(struct sessions *sessions, bool is_committed);
/* Between database transactions: one that should be compacted, or NULL. */
struct session *sessions_next_stale(struct sessions *sessions);
/* Stores these in place of its changes, or works them out first where there are none. Never fails. */
void session_compact(struct sessions *sessions, struct session *session, change_vec condensed);
int64_t sessions_weight(const struct sessions *sessions);
void sessions_unload_idle(struct sessions *sessions);
