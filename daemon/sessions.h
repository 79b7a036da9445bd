/* Sessions. The store keeps each as the list of changes that made it; memory is only a cache of the result. */
#pragma once

#include "clerk.h"

struct session {
    struct session *next;
    struct arena *arena;
    int64_t id;
    rollout_instance *instance;
    int64_t bytes;       /* of its changes */
    int64_t stale_items; /* in its changes: replaced since, or sent twice */
    double last_used;
    bool is_uncommitted;
};

/* "s12" and "j7". */
struct handle {
    char text[24];
};

struct handle handle_of(char letter, int64_t id);
/* 0 where the parameter is no such handle. */
int64_t handle_param(const struct call *call, const char *key, char letter);

/* The id of the caller's session that the parameters name. */
int64_t session_param(const struct call *call);
struct session *session_load(struct clerk *clerk, int64_t id);
/* The instance as it was after that change, owned by the arena. */
rollout_instance *session_as_of(struct clerk *clerk, struct arena *arena, int64_t id, int64_t last_change);
struct session *session_create(const struct call *call);
/* Applies and stores the call's change, or refuses it whole. */
struct session *session_change(const struct call *call);
void session_unload(struct clerk *clerk, int64_t id);
/* After a transaction. What a failed one changed leaves memory, to be loaded again as it is stored. */
void sessions_settle(struct clerk *clerk, bool is_committed);
void sessions_unload_idle(struct clerk *clerk);
