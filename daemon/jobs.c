#include "jobs.h"

#include <inttypes.h>
#include <malloc.h>

#include "engine/team.h"
#include "instance_json.h"
#include "log.h"
#include "names.h"
#include "schedule_json.h"

/* A job that has outlived this many crashes may be their cause. */
enum { MOST_RESTARTS = 20, JOBS_KEPT = 50 };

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

static const char *last_plan(struct clerk *clerk, struct arena *arena, int64_t session)
{
    sqlite3_stmt *query = store_query(
        clerk->store, arena, "SELECT schedule FROM jobs WHERE session = ? AND has_plan ORDER BY id DESC LIMIT 1",
        VALUES(INTEGER(session)));
    const char *text = store_next(clerk->store, query) ? arena_string(arena, column_text(query, 0)) : NULL;
    sqlite3_reset(query);
    return text;
}

static void make_solver(struct job *job, const rollout_instance *snapshot, json_t *params)
{
    const struct limits *limits = &job->clerk->settings->limits;
    struct fields fields = {owned(job->arena, json_incref(params))};
    rollout_options options = read_options(job->arena, fields);
    if (!field(fields, "time_limit"))
        options.time_limit = fmin(options.time_limit, (double)limits->time_limit);
    check_option("time_limit", options.time_limit, limits->time_limit);
    check_option("work_limit", options.work_limit, limits->time_limit);
    check_option("threads", options.threads, limits->threads);
    if (job->earlier_best)
        options.start = parse_schedule(job->arena, job->earlier_best);
    else if (!field_bool(fields, "fresh", false) && !options.start)
        options.start = parse_schedule(job->arena, last_plan(job->clerk, job->arena, job->session));
    options.max_pairs = (size_t)limits->coverage_pairs;
    options.on_progress = worker_note_progress;
    options.context = job;
    rollout_error error;
    must(rollout_solver_new(snapshot, &options, &job->solver, &error), &error);
    arena_defer(job->arena, free_solver, job->solver);
    job->outcome = arena_new(job->arena);
}

static struct job *job_new(struct clerk *clerk, struct arena *arena, int64_t session, const char *owner)
{
    struct job *job = NEW(arena, struct job, 1);
    *job = (struct job){NULL, arena, clerk, 0, session, arena_string(arena, owner)};
    lock_init(arena, &job->lock);
    return job;
}

/* Each user's jobs take turns one after the other, from the current turn: start-time fair queueing. */
static void enqueue(struct job *job)
{
    struct job **link = &job->clerk->jobs;
    job->turn = job->clerk->turn;
    for (; *link; link = &(*link)->next) {
        if ((*link)->user == job->user && strcmp((*link)->owner, job->owner) == 0)
            job->turn = MAX(job->turn, (*link)->turn + 1);
    }
    *link = job;
    LOG("job_queued", "job", handle_of('j', job->id).text, "session", handle_of('s', job->session).text, "owner",
        job->owner);
}

struct job *job_submit(const struct call *call, int64_t session)
{
    struct clerk *clerk = call->clerk;
    int64_t unfinished = 0;
    for (const struct job *job = clerk->jobs; job; job = job->next)
        unfinished += !job->is_cancelled && strcmp(job->owner, call->owner) == 0;
    if (unfinished >= clerk->settings->limits.queued_jobs)
        fail(ROLLOUT_BUSY, "you have this server's limit of %" PRId64 " unfinished jobs; wait for one, or cancel it",
             unfinished);
    const rollout_instance *instance = session_load(clerk, session)->instance;
    if (rollout_get_counts(instance).levels == 0)
        refuse("session", "there is nothing to plan yet; send demand with forecast.add");

    struct arena *arena = arena_new(clerk->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    struct job *job = job_new(clerk, arena, session, call->owner);
    job->user = *call->owner ? 0 : call->request->sender.serial;
    make_solver(job, instance_copy(arena, instance), call->params.object);
    job->id = store_run(clerk->store,
                        "INSERT INTO jobs (session, last_change, state, request) SELECT ?1, max(id), 'queued', ?2 FROM "
                        "changes WHERE session = ?1 RETURNING id",
                        VALUES(INTEGER(session), TEXT(call->request->line)));
    trap_leave(&trap);
    enqueue(job);
    return job;
}

static void store_failure(struct clerk *clerk, int64_t id, const rollout_error *error)
{
    store_run(clerk->store, "UPDATE jobs SET state = 'failed', error_kind = ?, error_path = ?, error = ? WHERE id = ?",
              VALUES(TEXT(error_kind_name(error->kind)), TEXT(error->path), TEXT(error->message), INTEGER(id)));
}

static void resume(struct clerk *clerk, int64_t id)
{
    struct arena *arena = arena_new(clerk->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        LOG("job_failed", "job", handle_of('j', id).text, "error", error.message);
        store_failure(clerk, id, &error);
        return;
    }
    sqlite3_stmt *row =
        store_query(clerk->store, arena,
                    "SELECT session, owner, last_change, restarts, request, iif(has_plan, schedule, NULL) FROM jobs "
                    "JOIN sessions ON sessions.id = session WHERE jobs.id = ?",
                    VALUES(INTEGER(id)));
    if (!store_next(clerk->store, row) || sqlite3_column_int(row, 3) > MOST_RESTARTS)
        fail(ROLLOUT_INTERNAL, "the daemon died %d times while this job was unfinished", MOST_RESTARTS);
    struct job *job = job_new(clerk, arena, sqlite3_column_int64(row, 0), column_text(row, 1));
    job->id = id;
    job->earlier_best = arena_string(arena, column_text(row, 5));
    json_t *request = parse_json(arena, column_text(row, 4), strlen(column_text(row, 4)));
    make_solver(job, session_as_of(clerk, arena, job->session, sqlite3_column_int64(row, 2)),
                json_object_get(request, "params"));
    sqlite3_reset(row);
    trap_leave(&trap);
    enqueue(job);
}

void jobs_resume(struct clerk *clerk)
{
    /* A full disk must not keep the daemon from starting. */
    struct trap trap;
    if (!TRAPPED(&trap, NULL)) {
        store_run(clerk->store, "UPDATE jobs SET restarts = restarts + 1 WHERE state = 'queued'", NULL);
        trap_leave(&trap);
    }
    for (int64_t id = 0; (id = store_run(clerk->store, "SELECT min(id) FROM jobs WHERE state = 'queued' AND id > ?",
                                         VALUES(INTEGER(id))));)
        resume(clerk, id);
}

struct job *job_find(struct clerk *clerk, int64_t id)
{
    struct job *job = clerk->jobs;
    while (job && job->id != id)
        job = job->next;
    return job;
}

const char *job_best(struct job *job, struct arena *arena)
{
    rollout_schedule *schedule = NULL;
    rollout_error error;
    must(rollout_solver_best(job->solver, &schedule, &error), &error);
    return has_plan(owned_schedule(arena, schedule)) ? dump_json(arena, schedule_to_json(arena, schedule), JSON_COMPACT)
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
    /* The solver stops first, and even if the disk is full. */
    job_stop(job);
    const char *best = job_best(job, scratch);
    store_run(job->clerk->store,
              "UPDATE jobs SET state = 'cancelled', schedule = ?1, has_plan = ?1 IS NOT NULL WHERE id = ?2",
              VALUES(TEXT(best), INTEGER(job->id)));
}

void jobs_send_progress(struct clerk *clerk)
{
    for (struct job *job = clerk->jobs; job; job = job->next)
        job_send_progress(job);
}

static void store_outcome(struct job *job, const char *state)
{
    struct store *store = job->clerk->store;
    store_run(store, "BEGIN IMMEDIATE", NULL);
    if (job->error.kind != ROLLOUT_OK)
        store_failure(job->clerk, job->id, &job->error);
    else
        store_run(store, "UPDATE jobs SET state = ?, schedule = ?, has_plan = ?, restarts = 0 WHERE id = ?",
                  VALUES(TEXT(state), TEXT(job->schedule), INTEGER(job->has_plan), INTEGER(job->id)));
    store_run(store,
              "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE session = ?1 AND state != 'queued' ORDER BY id "
              "DESC LIMIT -1 OFFSET ?2)"
              " AND id < (SELECT coalesce(max(id), ?3) FROM jobs WHERE session = ?1 AND has_plan)",
              VALUES(INTEGER(job->session), INTEGER(JOBS_KEPT), INTEGER(job->id)));
    store_run(store, "COMMIT", NULL);
}

/* A plan that cannot be stored still goes to those who wait for it. */
static void finish(struct job *job, bool is_interrupted)
{
    struct clerk *clerk = job->clerk;
    if (job->is_running)
        pthread_join(job->thread, NULL);
    if (!job->has_plan && job->earlier_best && job->error.kind == ROLLOUT_OK) {
        job->schedule = job->earlier_best;
        job->has_plan = true;
    }
    const char *state = job->is_cancelled ? "cancelled" : is_interrupted ? "queued" : "done";
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        store_roll_back(clerk->store);
        LOG("store_failed", "job", handle_of('j', job->id).text, "error", error.message);
    } else {
        store_outcome(job, state);
        job_send_progress(job);
        trap_leave(&trap);
    }
    job_answer_watchers(job, is_interrupted);
    bool has_failed = job->error.kind != ROLLOUT_OK;
    ++*(has_failed          ? &clerk->counters.jobs_failed_total
        : job->is_cancelled ? &clerk->counters.jobs_cancelled_total
                            : &clerk->counters.jobs_done_total);
    LOG("job_ended", "job", handle_of('j', job->id).text, "state", has_failed ? "failed" : state, "error",
        has_failed ? job->error.message : NULL);
    bool was_long = job->progress.seconds > 0.2;
    arena_free(job->arena);
    if (was_long)
        malloc_trim(0);
}

static struct job *next_to_start(const struct clerk *clerk)
{
    struct job *next = NULL;
    int running = 0;
    for (struct job *job = clerk->jobs; job; job = job->next) {
        running += job->is_running;
        if (!job->is_running && !job->is_finished && (!next || job->turn < next->turn))
            next = job;
    }
    return running < clerk->settings->workers && !clerk->should_stop ? next : NULL;
}

void jobs_advance(struct clerk *clerk)
{
    for (struct job **link = &clerk->jobs, *job = NULL; (job = *link);) {
        if (job->is_finished) {
            *link = job->next;
            finish(job, false);
        } else {
            link = &job->next;
        }
    }
    for (struct job *job = NULL; (job = next_to_start(clerk)) && worker_start(job);) {
        clerk->turn = MAX(clerk->turn, job->turn);
        LOG("job_started", "job", handle_of('j', job->id).text);
    }
}

void jobs_interrupt(struct clerk *clerk)
{
    for (struct job *job = clerk->jobs; job; job = job->next) {
        rollout_solver_cancel(job->solver);
        if (!job->is_running && !job->is_finished)
            worker_skip(job);
    }
    while (clerk->jobs) {
        struct job *job = clerk->jobs;
        clerk->jobs = job->next;
        finish(job, true);
    }
}
