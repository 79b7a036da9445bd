#include "requests/dispatcher.h"

#include "base/clock.h"
#include "common/log.h"
#include "common/waiting.h"
#include "requests/methods.h"

/* Progress goes out this often. A transaction takes in further changes for at most as long as the second. */
#define TICK_SECONDS 0.1
#define GROUP_SECONDS 0.02

/* The operator's commands write to the store from another process. */
static void notice_operator(struct dispatcher *dispatcher)
{
    int64_t version = store_run(dispatcher->store, "PRAGMA data_version", NULL);
    if (dispatcher->token_epoch > 0 && version == dispatcher->data_version)
        return;
    dispatcher->needs_token = tokens_exist(dispatcher->store);
    jobs_follow_store(&dispatcher->scheduler);
    for (struct session *session = dispatcher->sessions.loaded; session; session = session->next)
        session->id = session->id > 0 && revision_of(dispatcher->store, session->id) == 0 ? 0 : session->id;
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
                                  room_fn *room, void *context)
{
    struct dispatcher *dispatcher = NEW(arena, struct dispatcher, 1);
    *dispatcher = (struct dispatcher){NULL,
                                      settings,
                                      deliver,
                                      context,
                                      wall_seconds(),
                                      .inbox = {PTHREAD_MUTEX_INITIALIZER},
                                      .held = {PTHREAD_MUTEX_INITIALIZER}};
    sem_init(&dispatcher->wake, 0, 0);
    arena_defer(arena, release, dispatcher);
    dispatcher->arena = arena_new(arena);
    dispatcher->store = store_open(dispatcher->arena, settings->data_dir);
    dispatcher->sessions = (struct sessions){dispatcher->arena, dispatcher->store, &settings->limits};
    dispatcher->scheduler =
        (struct scheduler){dispatcher->arena,     settings,          dispatcher->store, &dispatcher->sessions,
                           &dispatcher->counters, &dispatcher->wake, deliver,           context};
    dispatcher->last_seen = (int64_t)dispatcher->started;
    dispatcher->lanes = (struct lanes){.room = room, context};
    if (settings->queue)
        dispatcher->scheduler.vacancies =
            vacancies_watch(dispatcher->arena, queue_open(dispatcher->arena, settings), &dispatcher->wake);
    jobs_resume(&dispatcher->scheduler);
    if (settings->data_dir)
        jobs_watch_crashes(&dispatcher->scheduler);
    notice_operator(dispatcher);
    return dispatcher;
}

struct errand *dispatcher_errand(struct dispatcher *dispatcher, void (*work)(struct errand *))
{
    struct arena *arena = arena_new(dispatcher->arena);
    struct errand *errand = NEW(arena, struct errand, 1);
    *errand = (struct errand){
        .arena = arena, work, .store = dispatcher->store, &dispatcher->settings->limits, &dispatcher->wake};
    return errand;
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
}

/* The name that the sender's token stands for; "" where none is needed. */
static const char *authenticate(struct dispatcher *dispatcher, struct request *request, bool is_hello)
{
    const char *token = is_hello ? json_string_value(json_object_get(request->params, "token")) : NULL;
    request->brings_token = token != NULL;
    request->token_epoch = 0;
    if (token)
        request->sender.token = hash_token(token);
    notice_operator(dispatcher);
    const char *owner =
        dispatcher->needs_token ? token_owner(dispatcher->store, request->parsed, &request->sender.token) : "";
    if (!owner)
        fail(ROLLOUT_UNAUTHORIZED, *request->sender.token.text
                                       ? "the token is wrong, or has been revoked"
                                       : "this server needs a token; send hello with one first");
    request->user = arena_string(request->arena, owner);
    request->token_epoch = dispatcher->token_epoch;
    return owner;
}

static void dispatch(struct call *call, const struct method *method)
{
    struct dispatcher *dispatcher = call->dispatcher;
    struct request *request = call->request;
    call->owner = authenticate(dispatcher, request, strcmp(request->method, "hello") == 0);
    if (!method) {
        request->error_code = METHOD_NOT_FOUND;
        fail(ROLLOUT_NOT_FOUND, "there is no method \"%s\"", request->method);
    }
    if (method->kind == READS && room_for(&dispatcher->lanes, &request->sender) != HAS_ROOM &&
        dispatcher->scheduler.is_stopping)
        fail(ROLLOUT_BUSY, "the daemon stops, and the last replies are still unread");
    if (method->kind == READS && room_for(&dispatcher->lanes, &request->sender) == IS_GONE)
        return;
    call->params = method_params(method, request->params);
    if (call->done)
        must(call->done->error.kind, &call->done->error);
    if (method->kind == CHANGES && !dispatcher->in_transaction) {
        store_begin(dispatcher->store);
        dispatcher->in_transaction = true;
        dispatcher->transaction_began = wall_seconds();
    }
    if (!request->reply)
        method->handle(call);
}

/* The errand must see all that is stored. False where it could not begin. */
static bool send_away(struct dispatcher *dispatcher, struct lane *lane, struct errand *errand)
{
    commit(dispatcher);
    struct trap trap;
    if (TRAPPED(&trap, &lane->first->error))
        return false;
    errand_begin(&dispatcher->errands, errand);
    trap_leave(&trap);
    return lane->is_away = true;
}

static void conclude(struct dispatcher *dispatcher, struct lane *lane)
{
    struct request *request = lane->first;
    lane_advance(&dispatcher->lanes, lane);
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

/* The lane's first request, from the start; perhaps after an errand, which it frees. */
static void handle(struct dispatcher *dispatcher, struct lane *lane, struct errand *done)
{
    struct request *request = lane->first;
    const struct method *method = request->error.kind == ROLLOUT_OK ? method_named(request->method) : NULL;
    if (!method || method->kind != CHANGES)
        commit(dispatcher);
    double began = wall_seconds();
    struct call call = {dispatcher, request, request->parsed, .done = done};
    if (request->error.kind == ROLLOUT_OK)
        call_attempt(&call, dispatch, method);
    if (call.done)
        errand_free(call.done);
    lanes_charge(&dispatcher->lanes, lane, wall_seconds() - began);
    lane->is_waiting = call.is_put_off && !call.errand;
    if (!lane->is_waiting && !(call.is_put_off && send_away(dispatcher, lane, call.errand)))
        conclude(dispatcher, lane);
}

static void condense(struct errand *errand)
{
    errand->is_intact = true;
    errand->subject =
        CLONE(errand->arena, (change_vec[]){history_condense(errand->arena, &errand->session->history, INT_MAX)}, 1);
}

static void compact_stale(struct dispatcher *dispatcher)
{
    for (struct session *session = NULL;
         errands_have_room(&dispatcher->errands, NULL) && (session = sessions_next_stale(&dispatcher->sessions));) {
        if (!session_is_large(session) || !dispatcher->settings->data_dir) {
            session_compact(&dispatcher->sessions, session, (change_vec){0});
            continue;
        }
        struct errand *errand = dispatcher_errand(dispatcher, condense);
        errand->session = session;
        errand_begin(&dispatcher->errands, errand);
    }
}

static void collect_errands(struct dispatcher *dispatcher)
{
    for (struct errand *errand = NULL; (errand = errands_next_done(&dispatcher->errands));) {
        struct lane *lane = errand->request ? lane_of(&dispatcher->lanes, &errand->request->sender) : NULL;
        if (lane) {
            lane->is_away = false;
            handle(dispatcher, lane, errand);
        } else {
            commit(dispatcher);
            if (errand->error.kind == ROLLOUT_OK && errand->session->id != 0)
                session_compact(&dispatcher->sessions, errand->session, *(change_vec *)errand->subject);
            errand_free(errand);
        }
        lanes_wake(&dispatcher->lanes);
    }
}

/* Runs a step whose failure only costs that step. */
static void attempt(struct dispatcher *dispatcher, void (*step)(struct dispatcher *))
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        LOG("housekeeping_failed", "error", error.message);
        return;
    }
    step(dispatcher);
    trap_leave(&trap);
}

static void take_in(struct dispatcher *dispatcher)
{
    for (struct request *request = NULL;
         lanes_reserve(dispatcher->arena, &dispatcher->lanes), (request = queue_pop(&dispatcher->inbox));)
        lanes_add(&dispatcher->lanes, request);
}

static void keep_house(struct dispatcher *dispatcher)
{
    jobs_advance(&dispatcher->scheduler);
    compact_stale(dispatcher);
    if (wall_seconds() >= dispatcher->last_tick + TICK_SECONDS) {
        dispatcher->last_tick = wall_seconds();
        dispatcher->last_seen = (int64_t)dispatcher->last_tick;
        jobs_send_progress(&dispatcher->scheduler);
        sessions_unload_idle(&dispatcher->sessions);
        notice_operator(dispatcher);
    }
}

bool dispatcher_work(struct dispatcher *dispatcher)
{
    /* Read first, so that whatever was posted before the stop is still handled. */
    bool is_stopping = dispatcher->should_stop, has_more = true;
    dispatcher->scheduler.is_stopping = is_stopping;
    for (double until = wall_seconds() + TICK_SECONDS; has_more && wall_seconds() < until;) {
        attempt(dispatcher, take_in);
        collect_errands(dispatcher);
        struct lane *lane = lanes_next(&dispatcher->lanes, !is_stopping);
        has_more = lane != NULL;
        if (lane)
            handle(dispatcher, lane, NULL);
    }
    commit(dispatcher);
    attempt(dispatcher, keep_house);
    if (has_more)
        sem_post(&dispatcher->wake);
    if (!is_stopping || has_more || dispatcher->errands.count > 0)
        return true;
    jobs_interrupt(&dispatcher->scheduler);
    return false;
}

void *dispatcher_thread(void *argument)
{
    struct dispatcher *dispatcher = argument;
    while (dispatcher_work(dispatcher))
        await_post(&dispatcher->wake, TICK_SECONDS);
    dispatcher->has_stopped = true;
    dispatcher->deliver(dispatcher->context, NULL);
    return NULL;
}
