#include "requests/dispatcher.h"

#include <time.h>

#include "base/clock.h"
#include "common/log.h"
#include "requests/methods.h"

/* Progress goes out this often. A transaction takes in further changes for at most as long as the second. */
#define TICK_SECONDS 0.1
#define GROUP_SECONDS 0.05

static void notice_tokens(struct dispatcher *dispatcher)
{
    int64_t version = store_run(dispatcher->store, "PRAGMA data_version", NULL);
    if (dispatcher->token_epoch > 0 && version == dispatcher->data_version)
        return;
    dispatcher->needs_token = tokens_exist(dispatcher->store);
    dispatcher->data_version = version;
    dispatcher->token_epoch++;
}

static void release(void *handle)
{
    struct dispatcher *dispatcher = handle;
    for (struct request *request = NULL; (request = queue_pop(&dispatcher->inbox));)
        arena_free(request->arena);
    sem_destroy(&dispatcher->wake);
}

struct dispatcher *dispatcher_new(struct arena *arena, const struct settings *settings, deliver_fn *deliver,
                                  void *context)
{
    struct dispatcher *dispatcher = NEW(arena, struct dispatcher, 1);
    *dispatcher = (struct dispatcher){arena_new(arena),
                                      settings,
                                      deliver,
                                      context,
                                      wall_seconds(),
                                      .inbox = {PTHREAD_MUTEX_INITIALIZER},
                                      .held = {PTHREAD_MUTEX_INITIALIZER}};
    sem_init(&dispatcher->wake, 0, 0);
    arena_defer(arena, release, dispatcher);
    dispatcher->store = store_open(dispatcher->arena, settings->data_dir);
    dispatcher->sessions = (struct sessions){dispatcher->arena, dispatcher->store, &settings->limits};
    dispatcher->scheduler =
        (struct scheduler){dispatcher->arena,     settings,          dispatcher->store, &dispatcher->sessions,
                           &dispatcher->counters, &dispatcher->wake, deliver,           context};
    dispatcher->last_seen = (int64_t)dispatcher->started;
    notice_tokens(dispatcher);
    jobs_resume(&dispatcher->scheduler);
    return dispatcher;
}

void dispatcher_post(struct dispatcher *dispatcher, struct request *request)
{
    queue_push(&dispatcher->inbox, request);
    sem_post(&dispatcher->wake);
}

void dispatcher_stop(struct dispatcher *dispatcher)
{
    dispatcher->should_stop = true;
    sem_post(&dispatcher->wake);
}

/* Ends the transaction, and sends the replies that waited for it. After a failure, none of its changes happened. */
static void end_transaction(struct dispatcher *dispatcher, const rollout_error *failure)
{
    if (failure) {
        LOG("store_failed", "error", failure->message);
        store_roll_back(dispatcher->store);
    }
    if (dispatcher->in_transaction)
        sessions_end_transaction(&dispatcher->sessions, failure == NULL);
    dispatcher->in_transaction = false;
    for (struct request *request = NULL; (request = queue_pop(&dispatcher->held));) {
        if (failure && request->error.kind == ROLLOUT_OK)
            request->error = *failure;
        if (request->error.kind != ROLLOUT_OK) {
            dispatcher->counters.errors_total++;
            reply_with_error(request);
        }
        dispatcher->deliver(dispatcher->context, request);
    }
}

static void commit(struct dispatcher *dispatcher)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        end_transaction(dispatcher, &error);
        return;
    }
    if (dispatcher->in_transaction) {
        store_run(dispatcher->store, "COMMIT", NULL);
        dispatcher->counters.commits_total++;
    }
    trap_leave(&trap);
    end_transaction(dispatcher, NULL);
    sessions_compact(&dispatcher->sessions);
}

/* The name that the sender's token stands for; "" where none is needed. */
static const char *authenticate(struct dispatcher *dispatcher, struct request *request, bool is_hello)
{
    const char *token = is_hello ? json_string_value(json_object_get(request->params, "token")) : NULL;
    request->brings_token = token != NULL;
    if (token)
        request->sender.token = hash_token(token);
    notice_tokens(dispatcher);
    const char *owner =
        dispatcher->needs_token ? token_owner(dispatcher->store, request->parsed, &request->sender.token) : "";
    if (!owner)
        fail(ROLLOUT_UNAUTHORIZED, *request->sender.token.text
                                       ? "the token is wrong, or has been revoked"
                                       : "this server needs a token; send hello with one first");
    request->token_epoch = dispatcher->token_epoch;
    return owner;
}

static void dispatch(struct dispatcher *dispatcher, struct request *request, const struct method *method)
{
    struct call call = {dispatcher, request, request->parsed,
                        authenticate(dispatcher, request, strcmp(request->method, "hello") == 0)};
    if (!method) {
        request->error_code = METHOD_NOT_FOUND;
        fail(ROLLOUT_NOT_FOUND, "there is no method \"%s\"", request->method);
    }
    call.params = method_params(method, request->params);
    if (method->is_change && !dispatcher->in_transaction) {
        store_run(dispatcher->store, "BEGIN IMMEDIATE", NULL);
        dispatcher->in_transaction = true;
        dispatcher->transaction_began = wall_seconds();
    }
    method->handle(&call);
}

static void handle(struct dispatcher *dispatcher, struct request *request)
{
    const struct method *method = request->error.kind == ROLLOUT_OK ? method_named(request->method) : NULL;
    if (!method || !method->is_change)
        commit(dispatcher);
    struct trap trap;
    if (request->error.kind == ROLLOUT_OK) {
        if (!TRAPPED(&trap, &request->error)) {
            dispatch(dispatcher, request, method);
            trap_leave(&trap);
        }
    }
    if (request->error.kind != ROLLOUT_OK)
        LOG("request_refused", "method", request->method, "path", request->error.path[0] ? request->error.path : NULL,
            "error", request->error.message);
    request_drop_input(request);
    queue_push(&dispatcher->held, request);
    /* A refusal has written nothing. These two can strike halfway through. */
    rollout_error failure = request->error;
    if (failure.kind == ROLLOUT_IO || failure.kind == ROLLOUT_NO_MEMORY)
        end_transaction(dispatcher, &failure);
    else if (!dispatcher->in_transaction || wall_seconds() > dispatcher->transaction_began + GROUP_SECONDS)
        commit(dispatcher);
}

static void do_housekeeping(struct dispatcher *dispatcher)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        LOG("housekeeping_failed", "error", error.message);
        return;
    }
    jobs_advance(&dispatcher->scheduler);
    if (wall_seconds() >= dispatcher->last_tick + TICK_SECONDS) {
        dispatcher->last_tick = wall_seconds();
        dispatcher->last_seen = (int64_t)dispatcher->last_tick;
        jobs_send_progress(&dispatcher->scheduler);
        sessions_unload_idle(&dispatcher->sessions);
        notice_tokens(dispatcher);
    }
    trap_leave(&trap);
}

bool dispatcher_work(struct dispatcher *dispatcher)
{
    /* Read first, so that whatever was posted before the stop is still handled. */
    bool is_stopping = dispatcher->should_stop, has_more = true;
    dispatcher->scheduler.is_stopping = is_stopping;
    for (double until = wall_seconds() + TICK_SECONDS; has_more && wall_seconds() < until;) {
        struct request *request = queue_pop(&dispatcher->inbox);
        has_more = request != NULL;
        if (request)
            handle(dispatcher, request);
    }
    commit(dispatcher);
    do_housekeeping(dispatcher);
    if (has_more)
        sem_post(&dispatcher->wake);
    if (!is_stopping || has_more)
        return true;
    jobs_interrupt(&dispatcher->scheduler);
    return false;
}

void *dispatcher_thread(void *argument)
{
    struct dispatcher *dispatcher = argument;
    while (dispatcher_work(dispatcher)) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += (long)(1e9 * TICK_SECONDS);
        until = (struct timespec){until.tv_sec + until.tv_nsec / 1000000000, until.tv_nsec % 1000000000};
        sem_timedwait(&dispatcher->wake, &until);
        while (sem_trywait(&dispatcher->wake) == 0)
            continue;
    }
    dispatcher->has_stopped = true;
    dispatcher->deliver(dispatcher->context, NULL);
    return NULL;
}
