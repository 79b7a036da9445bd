/* The daemon's end of a job that a worker of the queue solves. All that it knows of the job is in the store and in
 * NATS, so after a restart of either it only has to look again. */
#include <unistd.h>

#include "base/clock.h"
#include "common/handle.h"
#include "common/log.h"
#include "jobs/jobs.h"
#include "schedule_json.h"

enum { LISTEN_MILLISECONDS = 50, RETRY_MICROSECONDS = 250000 };
/* Workers that are stopped give a job back, and so do those that cannot get all of it. */
enum { MOST_POSTS = 10 };
/* Between looks at NATS when no news calls for one; and for a stopped worker to hand in its plan. */
#define LOOK_SECONDS 2
#define STOP_SECONDS 5

struct courier {
    struct job *job;
    struct queue *queue;
    struct inlet *news;
    double heard_at, look_at, stopped_at;
    int posts;
    bool is_done;
};

static void unlock(void *lock)
{
    pthread_mutex_unlock(lock);
}

/* A check takes as much memory as a solver's model, so there is one at a time. */
static const rollout_schedule *checked(const struct job *job, struct arena *arena, const char *text)
{
    static pthread_mutex_t checking = PTHREAD_MUTEX_INITIALIZER;
    const rollout_schedule *schedule = schedule_from_json(arena, parse_json(arena, text, strlen(text)), NULL);
    const rollout_options *options = job->options;
    if (schedule->objective != options->objective)
        fail(ROLLOUT_INTERNAL, "a worker's plan has another objective than the job");
    if (!has_plan(schedule))
        return schedule;
    struct arena *scratch = arena_new(arena);
    pthread_mutex_lock(&checking);
    arena_defer(scratch, unlock, &checking);
    rollout_error error;
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        must(
            rollout_check_replan(job_instance(job, scratch), schedule, options->start, options->freeze_through, &error),
            &error);
        trap_leave(&trap);
        arena_free(scratch);
        return schedule;
    }
    arena_free(scratch);
    fail(ROLLOUT_INTERNAL, "a worker's plan did not pass the check: %s", error.message);
}

const rollout_schedule *job_ask_worker(struct job *job, struct arena *arena)
{
    struct queue *queue = job->scheduler->vacancies->queue;
    struct trap trap;
    if (TRAPPED(&trap, NULL))
        return NULL;
    const char *answer = queue_ask(queue, arena, job->ticket, "best");
    const char *text =
        answer ? parcel_fetch_text(queue, arena, json_object_get(parse_json(arena, answer, strlen(answer)), "schedule"))
               : NULL;
    const rollout_schedule *schedule = text ? checked(job, arena, text) : NULL;
    trap_leave(&trap);
    return schedule;
}

static void give_up_vacancy(struct job *job)
{
    if (job->has_vacancy)
        vacancy_release(job->scheduler->vacancies);
    job->has_vacancy = false;
}

/* One that has to go again trusts no ledger: NATS may have lost all. */
static void post(struct courier *courier, struct arena *arena)
{
    if (courier->posts == MOST_POSTS)
        fail(
            ROLLOUT_INTERNAL,
            "workers gave the job back %d times; their logs say why. Is a stream's limit in NATS below the job's size?",
            MOST_POSTS);
    struct job *job = courier->job;
    struct queue *queue = courier->queue;
    const struct limits *limits = &job->scheduler->settings->limits;
    char_vec session =
        history_export(store_reader(arena, job->scheduler->store), arena, job->session, job->last_change);
    json_t *order = owned(arena, json_object());
    put_string(order, "job", job->ticket);
    put_string(order, "version", ROLLOUT_VERSION);
    put(order, "session",
        json_incref(parcel_send(queue, arena, session.at, (size_t)session.count,
                                job->has_vacancy ? &job->scheduler->vacancies->ledger : NULL)));
    put(order, "request", json_incref(parcel_send_text(queue, arena, job->request)));
    put(order, "start", json_incref(parcel_send_text(queue, arena, job->start)));
    put(order, "earlier_best", json_incref(parcel_send_text(queue, arena, job->earlier_best)));
    put_number(order, "time_limit", (double)limits->time_limit);
    put_number(order, "coverage_pairs", (double)limits->coverage_pairs);
    put_number(order, "silence_seconds", (double)limits->silence_seconds);
    const char *text = dump_json(arena, order, JSON_COMPACT);
    queue_put(queue, JOBS, job->ticket, text, (int)strlen(text));
    give_up_vacancy(job);
    if (courier->posts++ > 0)
        LOG("job_sent_again", "job", handle_of('j', job->id).text);
}

static void take_outcome(struct courier *courier, struct arena *arena, char_vec text)
{
    struct fields outcome = fields_of(parse_json(arena, text.at, (size_t)text.count), NULL, NULL);
    if (field(outcome, "error"))
        fail(field_bool(outcome, "is_too_large", false) ? ROLLOUT_TOO_LARGE
             : field_bool(outcome, "is_invalid", false) ? ROLLOUT_INVALID_INPUT
                                                        : ROLLOUT_INTERNAL,
             "%s", field_string(outcome, "error"));
    require_field(outcome, "schedule");
    const char *schedule = parcel_fetch_text(courier->queue, arena, field(outcome, "schedule"));
    job_end_with(courier->job, checked(courier->job, arena, schedule ? schedule : ""));
    courier->is_done = true;
}

/* A worker leaves its outcome before it lets go of the job, so the two are read in the other order. */
static void look(struct courier *courier, struct arena *arena)
{
    struct job *job = courier->job;
    bool is_out = queue_get(courier->queue, arena, JOBS, job->ticket).at;
    char_vec outcome = queue_get(courier->queue, arena, OUTCOMES, job->ticket);
    if (outcome.at)
        take_outcome(courier, arena, outcome);
    else if (!is_out && !job->should_stop)
        post(courier, arena);
    give_up_vacancy(job);
    courier->look_at = wall_seconds() + LOOK_SECONDS;
}

static void hear_news(struct courier *courier, struct arena *arena)
{
    const char *text = inlet_next(courier->news, arena, LISTEN_MILLISECONDS).text;
    json_t *parsed = text ? json_loads(text, 0, NULL) : NULL;
    if (!parsed)
        return;
    json_t *news = owned(arena, parsed);
    courier->heard_at = wall_seconds();
    if (json_object_get(news, "has_ended"))
        courier->look_at = 0;
    if (json_object_get(news, "value"))
        job_note_progress(
            courier->job,
            &(rollout_progress){number_at(news, "seconds"), number_at(news, "value"), number_at(news, "lower_bound"),
                                json_object_get(news, "upper_bound") ? number_at(news, "upper_bound") : NAN});
}

/* When the daemon stops, its workers go on. */
static void follow_dispatcher(struct courier *courier, struct arena *arena)
{
    struct job *job = courier->job;
    const struct settings *settings = job->scheduler->settings;
    if (!job->should_stop) {
        job->is_taken_back =
            settings->workers > 0 && wall_seconds() > courier->heard_at + 3 * (double)settings->limits.silence_seconds;
        courier->is_done = job->is_taken_back;
    } else if (!job->is_cancelled) {
        courier->is_done = true;
    } else if (courier->stopped_at == 0) {
        courier->stopped_at = wall_seconds();
        courier->is_done = !queue_ask(courier->queue, arena, job->ticket, "stop");
    } else {
        courier->is_done = wall_seconds() > courier->stopped_at + STOP_SECONDS;
    }
}

static void step(struct courier *courier, struct arena *arena)
{
    follow_dispatcher(courier, arena);
    if (!courier->is_done && wall_seconds() >= courier->look_at)
        look(courier, arena);
    if (!courier->is_done)
        hear_news(courier, arena);
}

static void withdraw(struct courier *courier, struct arena *unused)
{
    (void)unused;
    queue_withdraw(courier->queue, courier->job->ticket);
}

static void begin(struct courier *courier, struct arena *unused)
{
    (void)unused;
    job_read_request(courier->job);
    courier->news = queue_listen(courier->queue, arena_new(courier->job->outcome), NEWS, courier->job->ticket);
}

/* The failure, if there is one. */
static rollout_error attempt(struct courier *courier, void (*action)(struct courier *, struct arena *))
{
    struct arena *volatile arena = NULL;
    rollout_error error = {0};
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        arena = arena_new(NULL);
        action(courier, arena);
        trap_leave(&trap);
    }
    arena_free(arena);
    if (error.kind != ROLLOUT_OK)
        give_up_vacancy(courier->job);
    return error;
}

void job_send_out(struct job *job)
{
    struct courier courier = {job, job->scheduler->vacancies->queue, .heard_at = wall_seconds()};
    rollout_error error = attempt(&courier, begin), trouble = {0};
    while (error.kind == ROLLOUT_OK && !courier.is_done) {
        error = attempt(&courier, step);
        if (error.kind != ROLLOUT_IO)
            continue;
        if (strcmp(error.message, trouble.message) != 0)
            LOG("queue_failed", "job", handle_of('j', job->id).text, "error", error.message);
        trouble = error;
        error.kind = ROLLOUT_OK;
        usleep(RETRY_MICROSECONDS);
    }
    give_up_vacancy(job);
    if (job->is_cancelled || job->is_taken_back || error.kind != ROLLOUT_OK)
        attempt(&courier, withdraw);
    must(error.kind, &error);
}
