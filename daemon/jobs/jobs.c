/* The queue: whose turn it is, what a job may use, and its end. */
#include "jobs/jobs.h"

#include <inttypes.h>
#include <malloc.h>

#include "base/clock.h"
#include "base/lock.h"
#include "common/log.h"
#include "schedule_json.h"
#include "store/access.h"

/* A kill for lack of memory names no job. One that has been running at more deaths than this may be their cause. */
enum { MOST_STARTS = 20 };
/* Between attempts to store an outcome while the disk is full. */
#define RETRY_SECONDS 0.5

static struct job *job_new(struct scheduler *scheduler, struct arena *arena, int64_t session, const char *owner)
{
    struct job *job = NEW(arena, struct job, 1);
    *job = (struct job){NULL, arena, scheduler, 0, session, arena_string(arena, owner)};
    lock_init(arena, &job->lock);
    return job;
}

/* Each user's jobs take turns one after the other, from the current turn: start-time fair queueing. */
static void enqueue(struct job *job)
{
    struct job **link = &job->scheduler->jobs;
    job->turn = job->scheduler->turn;
    for (; *link; link = &(*link)->next) {
        if ((*link)->user == job->user && strcmp((*link)->owner, job->owner) == 0)
            job->turn = MAX(job->turn, (*link)->turn + 1);
    }
    *link = job;
    LOG("job_queued", "job", handle_of('j', job->id).text, "session", handle_of('s', job->session).text, "owner",
        job->owner);
}

/* Refuses now what the solver would refuse later. */
static void check_options(struct scheduler *scheduler, const struct request *request, const struct session *session,
                          bool is_fresh)
{
    rollout_options options = job_options(request->parsed, &scheduler->settings->limits, request->params);
    if (!options.start && !is_fresh && plan_in_force(scheduler->store, session->id))
        options.start = &(rollout_schedule){0};
    rollout_solver *solver = NULL;
    rollout_error error;
    must(rollout_solver_new(session->history.instance, &options, &solver, &error), &error);
    rollout_solver_free(solver);
}

struct job *job_submit(struct scheduler *scheduler, const struct request *request, const char *owner,
                       const struct session *session)
{
    int64_t unfinished = 0;
    for (const struct job *job = scheduler->jobs; job; job = job->next)
        unfinished += !job->is_cancelled && strcmp(job->owner, owner) == 0;
    if (unfinished >= scheduler->settings->limits.queued_jobs)
        fail(ROLLOUT_BUSY, "you have this server's limit of %" PRId64 " unfinished jobs; wait for one, or cancel it",
             unfinished);
    if (counts_in_all(session->history.instance).levels == 0)
        refuse("session", "there is nothing to plan yet; send demand with forecast.add");
    bool is_fresh = field_bool((struct fields){request->params}, "fresh", false);
    check_options(scheduler, request, session, is_fresh);

    struct arena *arena = arena_new(scheduler->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    struct job *job = job_new(scheduler, arena, session->id, owner);
    job->user = *owner ? 0 : request->sender.serial;
    job->is_large = session_is_large(session);
    job->id = record_new(scheduler->store, session->id, owner, request->line,
                         is_fresh || json_object_get(request->params, "start"));
    trap_leave(&trap);
    enqueue(job);
    return job;
}

void jobs_resume(struct scheduler *scheduler)
{
    struct arena *scratch = arena_new(scheduler->arena);
    sqlite3_stmt *row = store_query(scheduler->store, scratch,
                                    "SELECT id, session, user, starts, is_sent FROM jobs JOIN job_notes ON job = id "
                                    "WHERE state = 'queued' ORDER BY id",
                                    NULL);
    while (store_next(scheduler->store, row)) {
        struct job *job =
            job_new(scheduler, arena_new(scheduler->arena), sqlite3_column_int64(row, 1), column_text(row, 2));
        job->id = sqlite3_column_int64(row, 0);
        job->is_large = true;
        job->is_finished = sqlite3_column_int(row, 3) > MOST_STARTS;
        job->is_remote = scheduler->vacancies && sqlite3_column_int(row, 4);
        if (job->is_finished)
            error_set(&job->error, ROLLOUT_INTERNAL, "the daemon died %d times while this job was running",
                      MOST_STARTS + 1);
        enqueue(job);
    }
    arena_free(scratch);
}

struct job *job_find(struct scheduler *scheduler, int64_t id)
{
    struct job *job = scheduler->jobs;
    while (job && job->id != id)
        job = job->next;
    return job;
}

void job_stop(struct job *job)
{
    job->is_cancelled = true;
    job_halt(job);
}

void job_cancel(struct job *job, const char *best)
{
    record_cancel(job, best);
    job_stop(job);
}

void jobs_follow_store(struct scheduler *scheduler)
{
    struct store *store = scheduler->store;
    for (struct job *job = scheduler->jobs; job; job = job->next) {
        if (job->is_finished)
            continue;
        bool is_wanted = store_run(store, "SELECT state = 'queued' FROM jobs WHERE id = ?", VALUES(INTEGER(job->id)));
        job->is_disowned |=
            is_wanted && *job->owner &&
            (!user_is_known(store, job->owner) || access_of(store, job->session, job->owner) < MAY_WRITE);
        if (!is_wanted || job->is_disowned)
            job_stop(job);
    }
}

void jobs_send_progress(struct scheduler *scheduler)
{
    for (struct job *job = scheduler->jobs; job; job = job->next)
        job_send_progress(job);
}

static bool store_outcome(struct job *job)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        if (job->next_attempt == 0)
            LOG("store_failed", "job", handle_of('j', job->id).text, "error", error.message);
        job->next_attempt = wall_seconds() + RETRY_SECONDS;
        /* Waiting mends only a lack of room. */
        job->error = error.kind == ROLLOUT_TOO_LARGE ? error : job->error;
        return false;
    }
    job_send_progress(job);
    record_outcome(job);
    trap_leave(&trap);
    return true;
}

static void release(struct job *job)
{
    struct counters *counters = job->scheduler->counters;
    bool has_failed = job->error.kind != ROLLOUT_OK, was_long = job->progress.seconds > 0.2 || job->is_large;
    ++*(has_failed          ? &counters->jobs_failed_total
        : job->is_cancelled ? &counters->jobs_cancelled_total
                            : &counters->jobs_done_total);
    LOG("job_ended", "job", handle_of('j', job->id).text, "state", job_state(job), "error",
        has_failed ? job->error.message : NULL);
    arena_free(job->arena);
    if (was_long)
        malloc_trim(0);
}

static void join(struct job *job)
{
    if (job->is_running)
        pthread_join(job->thread, NULL);
    job->is_running = false;
}

/* False while its outcome cannot be stored. Those who wait for it get it all the same. */
static bool finish(struct job *job)
{
    join(job);
    if (job->earlier_best && job->error.kind == ROLLOUT_OK && (!job->has_plan || job->earlier_value < job->value)) {
        job->schedule = job->earlier_best;
        job->has_plan = true;
    }
    if (job->is_disowned) {
        job->schedule = NULL;
        job->has_plan = false;
    }
    job->error.kind = job->error.kind == ROLLOUT_NO_MEMORY ? ROLLOUT_TOO_LARGE : job->error.kind;
    job->is_interrupted &= !job->is_remote || !job->schedule || job->schedule == job->earlier_best;
    bool is_stored = store_outcome(job);
    job->has_ended = true;
    job_answer_watchers(job);
    return is_stored;
}

/* It waits until it can have the memory of all workers, or for any worker where those of the queue are gone. */
static bool waits_again(struct job *job)
{
    bool lacks_memory = job->error.kind == ROLLOUT_NO_MEMORY && !job->is_greedy && !job->is_remote &&
                        job->scheduler->settings->workers > 1;
    if (job->should_stop || !(lacks_memory || job->is_taken_back))
        return false;
    join(job);
    LOG(lacks_memory ? "job_waits_for_memory" : "job_taken_back", "job", handle_of('j', job->id).text);
    job->solver = NULL;
    job->options = NULL;
    arena_free(job->outcome);
    malloc_trim(0);
    job->outcome = NULL;
    job->earlier_best = NULL;
    job->error = (rollout_error){0};
    job->is_finished = false;
    job->is_greedy = lacks_memory;
    job->is_remote = job->is_taken_back = false;
    return true;
}

/* Here if there is room, and else through the queue. One that was sent out before a restart needs no turn. */
static struct job *next_to_start(const struct scheduler *scheduler)
{
    struct job *next = NULL;
    int workers = scheduler->settings->workers, taken = 0;
    if (scheduler->is_stopping)
        return NULL;
    for (struct job *job = scheduler->jobs; job; job = job->next) {
        bool waits = !job->is_running && !job->is_finished;
        if (waits && job->is_remote)
            return job;
        taken += !job->is_running || job->is_remote ? 0 : job->is_greedy ? workers : 1;
        next = waits && (!next || job->turn < next->turn) ? job : next;
    }
    if (!next || taken + (next->is_greedy ? workers : 1) <= workers)
        return next;
    next->is_remote = next->has_vacancy = scheduler->vacancies && vacancy_claim(scheduler->vacancies);
    return next->is_remote ? next : NULL;
}

/* Sessions have a quarter of the memory or what they take, and requests and replies an eighth. */
static size_t memory_for(const struct job *job)
{
    const struct scheduler *scheduler = job->scheduler;
    int64_t all = scheduler->settings->limits.memory_bytes,
            left = all - MAX(all / 4, sessions_weight(scheduler->sessions)) - all / 8;
    return (size_t)MAX(MAX(left, all / 8) / (job->is_greedy ? 1 : scheduler->settings->workers), 1);
}

static void prepare(struct job *job)
{
    struct trap trap;
    if (TRAPPED(&trap, &job->error))
        return;
    arena_free(job->outcome);
    job->outcome = NULL;
    job->outcome = arena_new(job->arena);
    job->max_bytes = job->is_remote ? 0 : memory_for(job);
    record_begin_run(job);
    trap_leave(&trap);
    job->scheduler->turn = MAX(job->scheduler->turn, job->turn);
    LOG(job->is_remote ? "job_sent" : "job_started", "job", handle_of('j', job->id).text);
}

/* False where no thread could be had. */
static bool start(struct job *job)
{
    prepare(job);
    bool has_failed = job->error.kind != ROLLOUT_OK;
    job->is_finished = has_failed;
    if (!has_failed && worker_start(job, job->is_remote ? job_send_out : job_solve))
        return true;
    if (job->has_vacancy)
        vacancy_release(job->scheduler->vacancies);
    job->has_vacancy = job->is_remote = false;
    return has_failed;
}

void jobs_advance(struct scheduler *scheduler)
{
    for (struct job **link = &scheduler->jobs, *job = NULL; (job = *link);) {
        if (job_is_overdue(job)) {
            LOG("job_out_of_time", "job", handle_of('j', job->id).text);
            job_halt(job);
        }
        if (job->is_finished && job->readers == 0 && wall_seconds() >= job->next_attempt && !waits_again(job) &&
            finish(job)) {
            *link = job->next;
            release(job);
        } else {
            link = &job->next;
        }
    }
    for (struct job *job = NULL; (job = next_to_start(scheduler)) && start(job);)
        continue;
}

void jobs_interrupt(struct scheduler *scheduler)
{
    for (struct job *job = scheduler->jobs; job; job = job->next) {
        job->is_interrupted = !job->is_finished;
        job_halt(job);
    }
    while (scheduler->jobs) {
        struct job *job = scheduler->jobs;
        scheduler->jobs = job->next;
        finish(job);
        release(job);
    }
}
