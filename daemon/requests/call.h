/* One request on its way through a method, and what the methods share. */
#pragma once

#include "requests/dispatcher.h"
#include "store/access.h"

struct call {
    struct dispatcher *dispatcher;
    struct request *request;
    struct arena *arena;
    const char *owner;
    struct fields params;
    struct errand *done;   /* that an earlier attempt at it was put off for, or NULL */
    bool is_put_off;       /* it is to be made again from the start, so it must not have changed anything */
    struct errand *errand; /* after this one, if any */
};

struct method;

/* A failure becomes the request's error, unless the call is only put off. */
void call_attempt(struct call *call, void (*step)(struct call *, const struct method *), const struct method *method);
/* Until some errand is done. */
_Noreturn void call_wait(struct call *call);
/* Slow work for the call, to be filled in and handed to call_await(). It puts the call off where there is no room for
 * one, and is NULL where the store is in memory: the work is then done in place. */
struct errand *call_errand(struct call *call, void (*work)(struct errand *));
/* The same for work that the dispatcher does at once. It takes the place of the call's `done`. */
struct errand *call_in_place(struct call *call, void (*work)(struct errand *));
_Noreturn void call_await(struct call *call, struct errand *errand);
/* The errand, where it has done this work; else NULL. */
struct errand *call_done(const struct call *call, void (*work)(struct errand *));

/* 0 where the parameter is no such handle. */
int64_t handle_param(const struct call *call, const char *key, char letter);
/* The id of the session that the parameters name, by its handle or its name. */
int64_t session_param(const struct call *call, enum access needed);
void require_access(const struct call *call, int64_t session, enum access needed);
/* In memory and at rest. It may put the call off. */
struct session *session_at_rest(struct call *call, int64_t id);
/* An object that names the session, unless that is 0. */
json_t *new_result(const struct call *call, int64_t session);
/* The same, with its revision and the counts of its items. */
json_t *counts_of(const struct call *call, int64_t session, const rollout_instance *instance);
/* An object, with one more member whose value is JSON text already. */
const char *with_member(struct arena *arena, const char *object, const char *key, const char *value);

/* As JSON that fits into a reply. */
const char *instance_on_one_line(struct arena *arena, const rollout_instance *instance);
