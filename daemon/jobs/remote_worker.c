#include "jobs/remote_worker.h"

#include <malloc.h>
#include <signal.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/lock.h"
#include "common/log.h"
#include "common/waiting.h"
#include "jobs/crashes.h"
#include "jobs/jobs.h"

/* A job that has lost more workers than this may be what kills them. */
enum { MOST_DELIVERIES = 3, FETCH_MILLISECONDS = 1000, RETRY_MICROSECONDS = 250000 };
#define TICK_SECONDS 0.05
/* A thread that has crashed waits this long for its job's failure to be handed in. */
enum { CRASH_REPORT_SECONDS = 5 };

static atomic_bool is_stopping;

struct shop {
    struct arena *arena;
    const struct settings *settings;
    struct queue *queue;
    sem_t wake;
    atomic_int crash_signal; /* 0 unless a thread of the job is dying */
    atomic_bool has_reported_crash;
    /* The last session, as the next job often has it too. */
    struct arena *stock;
    json_t *label;
    struct snapshot *snapshot;
};

struct assignment {
    struct job job; /* first, as its thread gets only that */
    struct shop *shop;
    struct message delivery;
    json_t *order;
    struct inlet *orders;
    double beat_at;
    rollout_error failure; /* what is handed in, in place of a plan */
    bool is_abandoned;     /* the daemon no longer wants it from this worker */
};

static struct snapshot *stock_up(struct shop *shop, json_t *label)
{
    if (shop->label && json_equal(shop->label, label))
        return shop->snapshot;
    arena_free(shop->stock);
    shop->stock = NULL;
    shop->label = NULL;
    shop->stock = arena_new(NULL);
    struct arena *scratch = arena_new(shop->stock);
    shop->snapshot = history_import(shop->stock, parcel_fetch(shop->queue, scratch, label)).snapshot;
    arena_free(scratch);
    shop->label = owned(shop->stock, json_deep_copy(label));
    return shop->snapshot;
}

static void unpack_and_solve(struct job *job)
{
    const struct assignment *assignment = (const struct assignment *)job;
    struct shop *shop = assignment->shop;
    json_t *order = assignment->order;
    const char *version = field_string((struct fields){order}, "version");
    if (!version || strcmp(version, ROLLOUT_VERSION) != 0)
        fail(ROLLOUT_NOT_FOUND, "this worker has version " ROLLOUT_VERSION ", and the job is for another");
    if (assignment->delivery.deliveries > MOST_DELIVERIES)
        fail(ROLLOUT_INTERNAL, "%d workers died or fell silent while they ran this job", MOST_DELIVERIES);
    job->snapshot = stock_up(shop, json_object_get(order, "session"));
    job->request = parcel_fetch_text(shop->queue, job->outcome, json_object_get(order, "request"));
    job->start = parcel_fetch_text(shop->queue, job->outcome, json_object_get(order, "start"));
    job->earlier_best = parcel_fetch_text(shop->queue, job->outcome, json_object_get(order, "earlier_best"));
    require_field((struct fields){order}, "request");
    job_solve(job);
}

static const char *with_schedule(struct queue *queue, struct arena *arena, const char *schedule)
{
    json_t *message = owned(arena, json_object());
    put(message, "schedule", json_incref(parcel_send_text(queue, arena, schedule)));
    return dump_json(arena, message, JSON_COMPACT);
}

static void send_progress(struct assignment *assignment, struct arena *arena)
{
    rollout_progress progress;
    if (!job_take_progress(&assignment->job, &progress))
        return;
    json_t *news = owned(arena, json_object());
    put_number(news, "seconds", progress.seconds);
    put_number(news, "value", progress.value);
    put_number(news, "lower_bound", progress.lower_bound);
    put_number(news, "upper_bound", progress.upper_bound);
    queue_tell(assignment->shop->queue, NEWS, assignment->job.ticket, dump_json(arena, news, JSON_COMPACT));
}

/* A job that has left the queue was withdrawn, or finished by a worker that got it too. */
static void beat(struct assignment *assignment, struct arena *arena)
{
    struct queue *queue = assignment->shop->queue;
    if (wall_seconds() < assignment->beat_at)
        return;
    assignment->beat_at = wall_seconds() + number_at(assignment->order, "silence_seconds") / 4;
    queue_keep_job(queue, assignment->delivery);
    queue_tell(queue, NEWS, assignment->job.ticket, "{}");
    assignment->is_abandoned |= !queue_get(queue, arena, JOBS, assignment->job.ticket).at;
}

static void attend(struct assignment *assignment, struct arena *arena)
{
    struct job *job = &assignment->job;
    struct queue *queue = assignment->shop->queue;
    send_progress(assignment, arena);
    for (struct message order; (order = inlet_next(assignment->orders, arena, 0)).text;) {
        if (strcmp(order.text, "stop") == 0)
            job_halt(job);
        queue_answer(queue, order,
                     with_schedule(queue, arena, strcmp(order.text, "best") == 0 ? job_best(job, arena) : NULL));
    }
    beat(assignment, arena);
}

static const char *outcome_of(struct queue *queue, struct arena *arena, const struct assignment *assignment)
{
    rollout_result kind = assignment->failure.kind;
    if (kind == ROLLOUT_OK)
        return with_schedule(queue, arena, assignment->job.schedule);
    return dump_json(arena,
                     owned(arena, json_pack("{s:s, s:b, s:b}", "error", assignment->failure.message, "is_too_large",
                                            kind == ROLLOUT_TOO_LARGE || kind == ROLLOUT_NO_MEMORY, "is_invalid",
                                            kind == ROLLOUT_INVALID_INPUT)),
                     JSON_COMPACT);
}

/* Where a job was delivered twice, the first outcome stands. */
static void hand_in(struct assignment *assignment, struct arena *arena)
{
    struct queue *queue = assignment->shop->queue;
    const struct job *job = &assignment->job;
    send_progress(assignment, arena);
    if (queue_get(queue, arena, OUTCOMES, job->ticket).at)
        return;
    const char *outcome = outcome_of(queue, arena, assignment);
    queue_put(queue, OUTCOMES, job->ticket, outcome, (int)strlen(outcome));
}

static rollout_error attempt(struct assignment *assignment, void (*action)(struct assignment *, struct arena *))
{
    struct arena *volatile arena = NULL;
    rollout_error error = {0};
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        arena = arena_new(NULL);
        action(assignment, arena);
        trap_leave(&trap);
    }
    arena_free(arena);
    return error;
}

/* A plan that NATS has no room for becomes a failure, which is short. */
static void keep_handing_in(struct assignment *assignment)
{
    while (!assignment->is_abandoned) {
        rollout_error error = attempt(assignment, hand_in);
        if (error.kind == ROLLOUT_OK)
            return;
        if (error.kind != ROLLOUT_IO) {
            LOG("queue_failed", "job", assignment->job.ticket, "error", error.message);
            assignment->is_abandoned = assignment->failure.kind != ROLLOUT_OK;
            assignment->failure = error;
        }
        assignment->is_abandoned |= is_stopping;
        attempt(assignment, beat);
        usleep(RETRY_MICROSECONDS);
    }
}

static void on_crash(void *context, const void *job, int signal_number)
{
    (void)job;
    struct shop *shop = context;
    shop->crash_signal = signal_number;
    sem_post(&shop->wake);
    for (int waited = 0; waited < 100 * CRASH_REPORT_SECONDS && !shop->has_reported_crash; waited++)
        nanosleep(&(struct timespec){0, 10000000}, NULL);
}

/* Let go without an outcome, a job is sent again by the daemon, and no worker's death is counted against it. */
static void see_through(struct assignment *assignment)
{
    struct job *job = &assignment->job;
    if (!worker_start(job, unpack_and_solve))
        out_of_memory();
    while (!job->is_finished && !assignment->shop->crash_signal) {
        attempt(assignment, attend);
        assignment->is_abandoned |= is_stopping;
        if (assignment->is_abandoned || job_is_overdue(job))
            job_halt(job);
        if (!job->is_finished)
            await_post(&assignment->shop->wake, TICK_SECONDS);
    }
    if (assignment->shop->crash_signal) {
        crash_describe(&assignment->failure, assignment->shop->crash_signal);
    } else {
        pthread_join(job->thread, NULL);
        assignment->failure = job->error;
    }
    const rollout_error *failure = &assignment->failure;
    assignment->is_abandoned |= failure->kind == ROLLOUT_IO || failure->kind == ROLLOUT_NOT_FOUND;
    keep_handing_in(assignment);
    queue_finish_job(assignment->shop->queue, assignment->delivery);
    queue_tell(assignment->shop->queue, NEWS, job->ticket, "{\"has_ended\":true}");
    LOG(assignment->is_abandoned ? "job_given_back" : "job_ended", "job", job->ticket, "error",
        failure->kind ? failure->message : NULL);
    /* The crashed thread now ends the process. */
    for (assignment->shop->has_reported_crash = assignment->shop->crash_signal; assignment->shop->has_reported_crash;)
        pause();
}

static void take(struct shop *shop, struct arena *arena, struct message delivery)
{
    json_t *order = json_loads(delivery.text, 0, NULL);
    const char *ticket = json_string_value(json_object_get(order ? owned(arena, order) : NULL, "job"));
    if (!ticket) {
        queue_finish_job(shop->queue, delivery);
        refuse("", "the queue held something that is no job");
    }
    struct settings settings = *shop->settings;
    settings.limits.time_limit = (int64_t)number_at(order, "time_limit");
    settings.limits.coverage_pairs = (int64_t)number_at(order, "coverage_pairs");
    settings.limits.threads = ROLLOUT_MAX_THREADS;
    struct assignment *assignment = NEW(arena, struct assignment, 1);
    *assignment =
        (struct assignment){{.arena = arena,
                             &(struct scheduler){.settings = &settings, .wake = &shop->wake},
                             .ticket = ticket,
                             .outcome = arena_new(arena),
                             .max_bytes = (size_t)settings.limits.memory_bytes,
                             .most_threads = (int)MIN(shop->settings->limits.threads, sysconf(_SC_NPROCESSORS_ONLN))},
                            shop,
                            delivery,
                            order,
                            queue_listen(shop->queue, arena, ORDERS, ticket)};
    lock_init(arena, &assignment->job.lock);
    LOG("job_started", "job", ticket);
    see_through(assignment);
}

static void take_jobs(struct shop *shop, struct arena *arena)
{
    struct inlet *jobs = queue_await_jobs(shop->queue, arena);
    queue_require_own_version(shop->queue);
    LOG("worker_ready", "queue", shop->settings->queue);
    while (!is_stopping) {
        struct arena *scratch = arena_new(arena);
        struct message delivery = inlet_next(jobs, scratch, FETCH_MILLISECONDS);
        if (delivery.text)
            take(shop, scratch, delivery);
        arena_free(scratch);
        if (!delivery.text)
            malloc_trim(0);
        queue_require_own_version(shop->queue);
    }
}

/* `trouble` is the last failure, which is logged once. */
static void work_a_shift(struct shop *shop, rollout_error *trouble)
{
    struct arena *arena = arena_new(shop->arena);
    rollout_error error;
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        take_jobs(shop, arena);
        trap_leave(&trap);
    } else {
        if (strcmp(error.message, trouble->message) != 0)
            LOG("queue_failed", "error", error.message);
        *trouble = error;
        usleep(RETRY_MICROSECONDS);
    }
    arena_free(arena);
}

static void on_signal(int number)
{
    is_stopping = number != 0;
}

void work_for_queue(struct arena *arena, const struct settings *settings)
{
    if (!settings->queue)
        refuse("", "a worker needs --queue nats://HOST:PORT");
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    struct shop shop = {arena, settings, queue_open(arena, settings)};
    sem_init(&shop.wake, 0, 0);
    struct arena *catching = arena_new(arena);
    crashes_catch(catching, on_crash, &shop);
    for (rollout_error trouble = {0}; !is_stopping;)
        work_a_shift(&shop, &trouble);
    arena_free(catching);
    arena_free(shop.stock);
    sem_destroy(&shop.wake);
}
