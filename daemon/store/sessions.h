/* Sessions, and the cache of those that are in memory. */
#pragma once

#include "common/settings.h"
#include "store/history.h"

struct session {
    struct session *next;
    int64_t id; /* 0 once it is to leave memory */
    struct history history;
    double last_used;
    bool is_uncommitted, may_be_stale;
};

struct sessions {
    struct arena *arena;
    struct store *store;
    const struct limits *limits;
    struct session *loaded; /* the most recently used first */
};

struct session *session_load(struct sessions *sessions, int64_t id);
/* These two apply and store a change, or refuse it whole. */
struct session *session_create(struct sessions *sessions, struct arena *scratch, const char *owner,
                               const struct change *change);
struct session *session_change(struct sessions *sessions, struct arena *scratch, int64_t id,
                               const struct change *change);
void session_unload(struct sessions *sessions, int64_t id);
/* After a database transaction. What a failed one changed leaves memory, to be loaded again as it is stored. */
void sessions_end_transaction(struct sessions *sessions, bool is_committed);
/* Between database transactions. Never fails. */
void sessions_compact(struct sessions *sessions);
void sessions_unload_idle(struct sessions *sessions);
