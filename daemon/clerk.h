/* The clerk is the one thread that owns the sessions, the jobs and the store. It handles requests in the order in which
 * they come, so none of that state needs a lock. */
#pragma once

#include <semaphore.h>
#include <stdatomic.h>

#include "rpc.h"
#include "store.h"

/* Any thread may touch these. */
struct counters {
    _Atomic int64_t connections, connections_total, connections_refused_total, requests_total, errors_total;
    _Atomic int64_t commits_total, jobs_done_total, jobs_cancelled_total, jobs_failed_total;
};

struct clerk {
    /* Fixed before the thread starts. */
    struct arena *arena;
    const struct settings *settings;
    void (*deliver)(void *context, struct request *reply); /* with NULL once it has stopped */
    void *context;
    double started;

    /* Shared. */
    struct mailbox inbox;
    sem_t wake;
    struct counters counters;
    atomic_bool is_locked;     /* requests need a token */
    _Atomic int64_t admission; /* rises whenever the tokens may have changed */
    _Atomic int64_t last_seen; /* wall seconds */
    atomic_bool should_stop, has_stopped;

    /* The clerk's own. */
    struct store *store;
    int64_t data_version;
    struct session *sessions; /* those in memory */
    struct job *jobs;         /* the unfinished, oldest first */
    int64_t turn;
    struct mailbox held; /* replies that wait for the open transaction */
    bool in_transaction;
    double transaction_began, last_tick;
};

/* Opens the store and queues the jobs that were interrupted. */
struct clerk *clerk_new(struct arena *arena, const struct settings *settings, void (*deliver)(void *, struct request *),
                        void *context);
/* From any thread. */
void clerk_post(struct clerk *clerk, struct request *request);
void clerk_stop(struct clerk *clerk);
/* Handles what has come. False once it has stopped. */
bool clerk_work(struct clerk *clerk);
void *clerk_thread(void *argument);

/* One request on its way through a method. */
struct call {
    struct clerk *clerk;
    struct request *request;
    struct arena *arena;
    const char *owner;
    struct fields params;
};

struct method {
    const char *name;
    const char *const *keys;
    bool is_change; /* it only stores and caches, so it may share a commit with others */
    void (*handle)(struct call *call);
};

const struct method *method_named(const char *name);
