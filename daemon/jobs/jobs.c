#include "jobs/jobs.h"

#include <inttypes.h>
#include <malloc.h>

#include "base/clock.h"
#include "base/lock.h"
#include "common/log.h"
#include "instance_json.h"
#include "names.h"
#include "schedule_json.h"

/* A job that has outlived this many crashes may be their cause. */
enum { MOST_RESTARTS = 20, JOBS_KEPT = 50 };
/* Between attempts to store an outcome while the disk is full. */
#define RETRY_SECONDS 0.5

static void free_solver(void *solver)
{
    rollout_solver_free(solver);
}

static void check_option(const char *key, double asked, int64_t limit)
{
    if (asked > (double)limit)
        fail(ROLLOUT_TOO_LARGE, "\"%s\" is %g, and this server's limit is %" PRId64, key, asked, limit);
}

static const rollout_schedule *parse_schedule(struct arena *arena, const char *text)
{
    return text ? schedule_from_json(arena, parse_json(arena, text, strlen(text)), NULL) : NULL;
}

/* The plan to begin with is the session's last when the job was submitted, unless the job says otherwise. */
static void make_solver(struct job *job, const rollout_instance *snapshot, json_t *params, const char *last_plan)
{
    const struct limits *limits = &job->scheduler->settings->limits;
    struct fields fields = {owned(job->arena, json_incref(params))};
    rollout_options options = read_options(job->arena, fields);
    if (!field(fields, "time_limit"))
        options.time_limit = fmin(options.time_limit, (double)limits->time_limit);
    check_option("time_limit", options.time_limit, limits->time_limit);
    check_option("work_limit", options.work_limit, limits->time_limit);
    check_option("threads", options.threads, limits->threads);
    if (!field_bool(fields, "fresh", false) && !options.start)
        options.start = parse_schedule(job->arena, last_plan);
    const rollout_schedule *earlier = parse_schedule(job->arena, job->earlier_best);
    job->earlier_value = earlier ? schedule_loss(earlier) : INFINITY;
    /* Going on from its own best would also freeze what that added. */
    if (earlier && options.freeze_through == ROLLOUT_NO_LEVEL)
        options.start = earlier;
    options.max_pairs = (size_t)limits->coverage_pairs;
    options.on_progress = worker_note_progress;
    options.context = job;
    rollout_error error;
    must(rollout_solver_new(snapshot, &options, &job->solver, &error), &error);
    arena_defer(job->arena, free_solver, job->solver);
    job->outcome = arena_new(job->arena);
}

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

struct job *job_submit(struct scheduler *scheduler, const struct request *request, const char *owner, int64_t session)
{
    int64_t unfinished = 0;
    for (const struct job *job = scheduler->jobs; job; job = job->next)
        unfinished += !job->is_cancelled && strcmp(job->owner, owner) == 0;
    if (unfinished >= scheduler->settings->limits.queued_jobs)
        fail(ROLLOUT_BUSY, "you have this server's limit of %" PRId64 " unfinished jobs; wait for one, or cancel it",
             unfinished);
    const rollout_instance *instance = session_load(scheduler->sessions, session)->history.instance;
    if (counts_in_all(instance).levels == 0)
        refuse("session", "there is nothing to plan yet; send demand with forecast.add");

    struct arena *arena = arena_new(scheduler->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    struct job *job = job_new(scheduler, arena, session, owner);
    job->user = *owner ? 0 : request->sender.serial;
    const char *last_plan = store_text(
        scheduler->store, arena, "SELECT schedule FROM jobs WHERE session = ? AND has_plan ORDER BY id DESC LIMIT 1",
        VALUES(INTEGER(session)));
    make_solver(job, instance_copy(arena, instance), request->params, last_plan);
    job->id =
        store_run(scheduler->store,
                  "INSERT INTO jobs (session, last_change, state, request, start) SELECT ?1, max(id), 'queued', ?2, ?3"
                  " FROM changes WHERE session = ?1 RETURNING id",
                  VALUES(INTEGER(session), TEXT(request->line), TEXT(last_plan)));
    trap_leave(&trap);
    enqueue(job);
    return job;
}

static void store_failure(struct scheduler *scheduler, int64_t id, const rollout_error *error)
{
    store_run(scheduler->store,
              "UPDATE jobs SET state = 'failed', error_kind = ?, error_path = ?, error = ?, start = NULL"
              " WHERE id = ? AND state = 'queued'",
              VALUES(TEXT(error_kind_name(error->kind)), TEXT(error->path), TEXT(error->message), INTEGER(id)));
}

static void resume(struct scheduler *scheduler, int64_t id)
{
    struct arena *arena = arena_new(scheduler->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        LOG("job_failed", "job", handle_of('j', id).text, "error", error.message);
        if (!TRAPPED(&trap, NULL)) {
            store_failure(scheduler, id, &error);
            trap_leave(&trap);
        }
        return;
    }
    sqlite3_stmt *row =
        store_query(scheduler->store, arena,
                    "SELECT session, owner, last_change, restarts, request, iif(has_plan, schedule, NULL), start"
                    " FROM jobs JOIN sessions ON sessions.id = session WHERE jobs.id = ?",
                    VALUES(INTEGER(id)));
    if (!store_next(scheduler->store, row) || sqlite3_column_int(row, 3) > MOST_RESTARTS)
        fail(ROLLOUT_INTERNAL, "the daemon died %d times while this job was unfinished", MOST_RESTARTS);
    struct job *job = job_new(scheduler, arena, sqlite3_column_int64(row, 0), column_text(row, 1));
    job->id = id;
    job->earlier_best = arena_string(arena, column_text(row, 5));
    json_t *request = parse_json(arena, column_text(row, 4), strlen(column_text(row, 4)));
    make_solver(job, history_load(scheduler->store, arena, job->session, sqlite3_column_int64(row, 2)).instance,
                json_object_get(request, "params"), column_text(row, 6));
    sqlite3_reset(row);
    trap_leave(&trap);
    enqueue(job);
}

void jobs_resume(struct scheduler *scheduler)
{
    /* A full disk must not keep the daemon from starting. */
    struct trap trap;
    if (!TRAPPED(&trap, NULL)) {
        store_run(scheduler->store, "UPDATE jobs SET restarts = restarts + 1 WHERE state = 'queued'", NULL);
        trap_leave(&trap);
    }
    for (int64_t id = 0; (id = store_run(scheduler->store, "SELECT min(id) FROM jobs WHERE state = 'queued' AND id > ?",
                                         VALUES(INTEGER(id))));)
        resume(scheduler, id);
}

struct job *job_find(struct scheduler *scheduler, int64_t id)
{
    struct job *job = scheduler->jobs;
    while (job && job->id != id)
        job = job->next;
    return job;
}

const char *job_best(struct job *job, struct arena *arena)
{
    rollout_schedule *schedule = NULL;
    rollout_error error;
    if (job->has_ended)
        return job->schedule;
    must(rollout_solver_best(job->solver, &schedule, &error), &error);
    return has_plan(owned_schedule(arena, schedule)) && schedule_loss(schedule) <= job->earlier_value
               ? dump_json(arena, schedule_to_json(arena, schedule), JSON_COMPACT)
               : job->earlier_best;
}

void job_stop(struct job *job)
{
    rollout_solver_cancel(job->solver);
    job->is_cancelled = true;
    if (!job->is_running && !job->is_finished)
        worker_skip(job);
}

void job_cancel(struct job *job, struct arena *scratch)
{
    store_run(
        job->scheduler->store,
        "UPDATE jobs SET state = 'cancelled', schedule = ?1, has_plan = ?1 IS NOT NULL, start = NULL WHERE id = ?2",
        VALUES(TEXT(job_best(job, scratch)), INTEGER(job->id)));
    job_stop(job);
}

void jobs_send_progress(struct scheduler *scheduler)
{
    for (struct job *job = scheduler->jobs; job; job = job->next)
        job_send_progress(job);
}

static const char *state_of(const struct job *job)
{
    if (job->is_cancelled)
        return "cancelled";
    if (job->error.kind != ROLLOUT_OK)
        return "failed";
    return job->is_interrupted ? "queued" : "done";
}

static void write_outcome(void *context)
{
    const struct job *job = context;
    struct store *store = job->scheduler->store;
    if (job->error.kind != ROLLOUT_OK)
        store_failure(job->scheduler, job->id, &job->error);
    else
        store_run(store,
                  "UPDATE jobs SET state = ?1, schedule = ?2, has_plan = ?3, restarts = 0,"
                  " start = iif(?1 = 'queued', start, NULL) WHERE id = ?4",
                  VALUES(TEXT(state_of(job)), TEXT(job->schedule), INTEGER(job->has_plan), INTEGER(job->id)));
    store_run(store,
              "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE session = ?1 AND state != 'queued' ORDER BY id "
              "DESC LIMIT -1 OFFSET ?2)"
              " AND id < (SELECT coalesce(max(id), ?3) FROM jobs WHERE session = ?1 AND has_plan)",
              VALUES(INTEGER(job->session), INTEGER(JOBS_KEPT), INTEGER(job->id)));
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
    store_atomically(job->scheduler->store, write_outcome, job);
    trap_leave(&trap);
    return true;
}

static void release(struct job *job)
{
    struct counters *counters = job->scheduler->counters;
    bool has_failed = job->error.kind != ROLLOUT_OK, was_long = job->progress.seconds > 0.2;
    ++*(has_failed          ? &counters->jobs_failed_total
        : job->is_cancelled ? &counters->jobs_cancelled_total
                            : &counters->jobs_done_total);
    LOG("job_ended", "job", handle_of('j', job->id).text, "state", state_of(job), "error",
        has_failed ? job->error.message : NULL);
    arena_free(job->arena);
    if (was_long)
        malloc_trim(0);
}

/* False while its outcome cannot be stored. Those who wait for it get it all the same. */
static bool finish(struct job *job)
{
    if (job->is_running)
        pthread_join(job->thread, NULL);
    job->is_running = false;
    if (job->earlier_best && job->error.kind == ROLLOUT_OK && (!job->has_plan || job->earlier_value < job->value)) {
        job->schedule = job->earlier_best;
        job->has_plan = true;
    }
    bool is_stored = store_outcome(job);
    job->has_ended = true;
    job_answer_watchers(job);
    return is_stored;
}

static struct job *next_to_start(const struct scheduler *scheduler)
{
    struct job *next = NULL;
    int running = 0;
    for (struct job *job = scheduler->jobs; job; job = job->next) {
        running += job->is_running;
        if (!job->is_running && !job->is_finished && (!next || job->turn < next->turn))
            next = job;
    }
    return running < scheduler->settings->workers && !scheduler->is_stopping ? next : NULL;
}

void jobs_advance(struct scheduler *scheduler)
{
    for (struct job **link = &scheduler->jobs, *job = NULL; (job = *link);) {
        if (job->is_finished && wall_seconds() >= job->next_attempt && finish(job)) {
            *link = job->next;
            release(job);
        } else {
            link = &job->next;
        }
    }
    for (struct job *job = NULL; (job = next_to_start(scheduler)) && worker_start(job);) {
        scheduler->turn = MAX(scheduler->turn, job->turn);
        LOG("job_started", "job", handle_of('j', job->id).text);
    }
}

void jobs_interrupt(struct scheduler *scheduler)
{
    for (struct job *job = scheduler->jobs; job; job = job->next) {
        job->is_interrupted = !job->is_finished;
        rollout_solver_cancel(job->solver);
        if (!job->is_running && !job->is_finished)
            worker_skip(job);
    }
    while (scheduler->jobs) {
        struct job *job = scheduler->jobs;
        scheduler->jobs = job->next;
        finish(job);
        release(job);
    }
}
