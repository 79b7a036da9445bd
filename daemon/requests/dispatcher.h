/* The dispatcher is the one thread that owns the sessions, the jobs and the store. It handles one request at a time, so
 * none of that state needs a lock. */
#pragma once

#include "requests/errands.h"
#include "requests/lanes.h"

struct dispatcher {
    /* Fixed before the thread starts. */
    struct arena *arena;
    const struct settings *settings;
    deliver_fn *deliver; /* with NULL once it has stopped */
    void *context;
    double started;

    /* Shared. */
    struct request_queue inbox;
    sem_t wake;
    struct counters counters;
    atomic_bool needs_token;     /* requests need a token */
    _Atomic int64_t token_epoch; /* rises whenever the tokens may have changed */
    _Atomic int64_t last_seen;   /* wall seconds */
    atomic_bool should_stop, has_stopped;

    /* The dispatcher's own. */
    struct store *store;
    int64_t data_version;
    struct sessions sessions;
    struct scheduler scheduler;
    struct lanes lanes;
    struct errands errands;
    struct request_queue held; /* replies that wait for the open transaction */
    bool in_transaction;
    double transaction_began, last_tick;
};

/* Opens the store and queues the jobs that were interrupted. */
struct dispatcher *dispatcher_new(struct arena *arena, const struct settings *settings, deliver_fn *deliver,
                                  room_fn *room, void *context);
/* Not yet begun. */
struct errand *dispatcher_errand(struct dispatcher *dispatcher, void (*work)(struct errand *));
/* From any thread. */
void dispatcher_post(struct dispatcher *dispatcher, struct request *request);
void dispatcher_stop(struct dispatcher *dispatcher);
/* Handles what has come. False once it has stopped. */
bool dispatcher_work(struct dispatcher *dispatcher);
void *dispatcher_thread(void *argument);
