#include "clerk.h"

#include <time.h>

#include "engine/worker.h"
#include "jobs.h"
#include "log.h"

/* Progress goes out this often. A transaction takes in further changes for at most as long as the second. */
#define TICK_SECONDS 0.1
#define GROUP_SECONDS 0.05

static void notice_tokens(struct clerk *clerk)
{
    int64_t version = store_run(clerk->store, "PRAGMA data_version", NULL);
    if (clerk->admission > 0 && version == clerk->data_version)
        return;
    clerk->is_locked = store_run(clerk->store, "SELECT EXISTS (SELECT * FROM tokens)", NULL);
    clerk->data_version = version;
    clerk->admission++;
}

static void release(void *handle)
{
    struct clerk *clerk = handle;
    for (struct letter *letter = NULL; (letter = mailbox_take(&clerk->inbox));)
        arena_free(letter->arena);
    sem_destroy(&clerk->wake);
}

struct clerk *clerk_new(struct arena *arena, const struct settings *settings, void (*deliver)(void *, struct request *),
                        void *context)
{
    struct clerk *clerk = NEW(arena, struct clerk, 1);
    *clerk = (struct clerk){arena_new(arena),
                            settings,
                            deliver,
                            context,
                            wall_seconds(),
                            .inbox = {PTHREAD_MUTEX_INITIALIZER},
                            .held = {PTHREAD_MUTEX_INITIALIZER}};
    sem_init(&clerk->wake, 0, 0);
    arena_defer(arena, release, clerk);
    clerk->store = store_open(clerk->arena, settings->data_dir);
    clerk->last_seen = (int64_t)clerk->started;
    notice_tokens(clerk);
    jobs_resume(clerk);
    return clerk;
}

void clerk_post(struct clerk *clerk, struct request *request)
{
    mailbox_put(&clerk->inbox, &request->letter);
    sem_post(&clerk->wake);
}

void clerk_stop(struct clerk *clerk)
{
    clerk->should_stop = true;
    sem_post(&clerk->wake);
}

/* Ends the transaction, and sends the replies that waited for it. After a failure, none of its changes happened. */
static void settle(struct clerk *clerk, const rollout_error *failure)
{
    if (failure) {
        LOG("store_failed", "error", failure->message);
        store_roll_back(clerk->store);
    }
    if (clerk->in_transaction)
        sessions_settle(clerk, failure == NULL);
    clerk->in_transaction = false;
    for (struct request *request = NULL; (request = (struct request *)mailbox_take(&clerk->held));) {
        if (failure && request->error.kind == ROLLOUT_OK)
            request->error = *failure;
        if (request->error.kind != ROLLOUT_OK) {
            clerk->counters.errors_total++;
            reply_with_error(request);
        }
        clerk->deliver(clerk->context, request);
    }
}

static void commit(struct clerk *clerk)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        settle(clerk, &error);
        return;
    }
    if (clerk->in_transaction) {
        store_run(clerk->store, "COMMIT", NULL);
        clerk->counters.commits_total++;
    }
    trap_leave(&trap);
    settle(clerk, NULL);
}

/* The name that the sender's token stands for; "" where none is needed. */
static const char *admit(struct clerk *clerk, struct request *request, bool is_hello)
{
    const char *token = is_hello ? json_string_value(json_object_get(request->params, "token")) : NULL;
    request->brings_token = token != NULL;
    if (token)
        request->sender.token = hash_token(token);
    notice_tokens(clerk);
    const char *owner = "";
    if (clerk->is_locked) {
        sqlite3_stmt *query =
            store_query(clerk->store, request->parsed, "SELECT name FROM tokens WHERE hash = ? AND revoked IS NULL",
                        VALUES(TEXT(request->sender.token.text)));
        if (!store_next(clerk->store, query))
            fail(ROLLOUT_UNAUTHORIZED, *request->sender.token.text
                                           ? "the token is wrong, or has been revoked"
                                           : "this server needs a token; send hello with one first");
        owner = arena_string(request->parsed, column_text(query, 0));
        sqlite3_reset(query);
    }
    request->admission = clerk->admission;
    return owner;
}

static void dispatch(struct clerk *clerk, struct request *request, const struct method *method)
{
    struct call call = {clerk, request, request->parsed, admit(clerk, request, strcmp(request->method, "hello") == 0)};
    if (!method) {
        request->error_code = METHOD_NOT_FOUND;
        fail(ROLLOUT_NOT_FOUND, "there is no method \"%s\"", request->method);
    }
    call.params = fields_of(request->params, NULL, method->keys);
    if (method->is_change && !clerk->in_transaction) {
        store_run(clerk->store, "BEGIN IMMEDIATE", NULL);
        clerk->in_transaction = true;
        clerk->transaction_began = wall_seconds();
    }
    method->handle(&call);
}

static void handle(struct clerk *clerk, struct request *request)
{
    const struct method *method = request->error.kind == ROLLOUT_OK ? method_named(request->method) : NULL;
    if (!method || !method->is_change)
        commit(clerk);
    struct trap trap;
    if (request->error.kind == ROLLOUT_OK) {
        if (!TRAPPED(&trap, &request->error)) {
            dispatch(clerk, request, method);
            trap_leave(&trap);
        }
    }
    if (request->error.kind != ROLLOUT_OK)
        LOG("request_refused", "method", request->method, "path", request->error.path[0] ? request->error.path : NULL,
            "error", request->error.message);
    request_drop_input(request);
    mailbox_put(&clerk->held, &request->letter);
    /* A refusal has written nothing. These two can strike halfway through. */
    rollout_error failure = request->error;
    if (failure.kind == ROLLOUT_IO || failure.kind == ROLLOUT_NO_MEMORY)
        settle(clerk, &failure);
    else if (!clerk->in_transaction || wall_seconds() > clerk->transaction_began + GROUP_SECONDS)
        commit(clerk);
}

static void keep_house(struct clerk *clerk)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        LOG("housekeeping_failed", "error", error.message);
        return;
    }
    jobs_advance(clerk);
    if (wall_seconds() >= clerk->last_tick + TICK_SECONDS) {
        clerk->last_tick = wall_seconds();
        clerk->last_seen = (int64_t)clerk->last_tick;
        jobs_send_progress(clerk);
        sessions_unload_idle(clerk);
        notice_tokens(clerk);
    }
    trap_leave(&trap);
}

bool clerk_work(struct clerk *clerk)
{
    /* Read first, so that whatever was posted before the stop is still handled. */
    bool is_stopping = clerk->should_stop, has_more = true;
    for (double until = wall_seconds() + TICK_SECONDS; has_more && wall_seconds() < until;) {
        struct request *request = (struct request *)mailbox_take(&clerk->inbox);
        has_more = request != NULL;
        if (request)
            handle(clerk, request);
    }
    commit(clerk);
    keep_house(clerk);
    if (has_more)
        sem_post(&clerk->wake);
    if (!is_stopping || has_more)
        return true;
    jobs_interrupt(clerk);
    return false;
}

void *clerk_thread(void *argument)
{
    struct clerk *clerk = argument;
    while (clerk_work(clerk)) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += (long)(1e9 * TICK_SECONDS);
        until = (struct timespec){until.tv_sec + until.tv_nsec / 1000000000, until.tv_nsec % 1000000000};
        sem_timedwait(&clerk->wake, &until);
        while (sem_trywait(&clerk->wake) == 0)
            continue;
    }
    clerk->has_stopped = true;
    clerk->deliver(clerk->context, NULL);
    return NULL;
}
