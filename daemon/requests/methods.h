/* The protocol's methods. */
#pragma once

#include "requests/call.h"

typedef void method_fn(struct call *call);

struct method {
    const char *name;
    method_fn *handle;
    enum {
        READS,   /* nothing is lost where it is skipped */
        CHANGES, /* it only stores and caches, so it may share a commit with others */
        ACTS
    } kind;
    const char *const *keys;
    const struct key_table *more_keys; /* or NULL */
};

/* NULL where there is none. */
const struct method *method_named(const char *name);
/* Refuses parameters that the method does not take. */
struct fields method_params(const struct method *method, json_t *params);

method_fn hello, ping, report_stats;
method_fn open_session, change_session, begin_transaction, commit_transaction, abort_transaction;
method_fn list_sessions, get_session, get_file, list_changes, copy_session, share_session, close_session;
method_fn solve_plan, get_plan, list_plans, await_plan, cancel_plan, approve_plan;
