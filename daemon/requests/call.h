/* One request on its way through a method, and what the methods share. */
#pragma once

#include "requests/dispatcher.h"

struct call {
    struct dispatcher *dispatcher;
    struct request *request;
    struct arena *arena;
    const char *owner;
    struct fields params;
};

/* 0 where the parameter is no such handle. */
int64_t handle_param(const struct call *call, const char *key, char letter);
/* The id of the caller's session that the parameters name. */
int64_t session_param(const struct call *call);
/* An object that names the session, unless that is 0. */
json_t *new_result(const struct call *call, int64_t session);
/* The same, with the counts of its items. */
json_t *counts_of(const struct call *call, int64_t session, const rollout_instance *instance);
/* An object, with one more member whose value is JSON text already. */
const char *with_member(struct arena *arena, const char *object, const char *key, const char *value);
