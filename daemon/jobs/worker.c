/* What runs on a job's own thread. */
#include <inttypes.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "jobs/jobs.h"
#include "schedule_json.h"

/* Solvers yield to the event loop and the scheduler, so the daemon answers while all cores are busy. */
enum { SOLVER_NICENESS = 10 };

static void note_progress(void *context, const rollout_progress *progress)
{
    struct job *job = context;
    pthread_mutex_lock(&job->lock);
    job->progress = *progress;
    job->has_news = true;
    pthread_mutex_unlock(&job->lock);
}

static void check_option(const char *key, double asked, int64_t limit)
{
    if (asked > (double)limit)
        fail(ROLLOUT_TOO_LARGE, "\"%s\" is %g, and this server's limit is %" PRId64, key, asked, limit);
}

rollout_options job_options(struct arena *arena, const struct limits *limits, json_t *params)
{
    struct fields fields = {params};
    rollout_options options = read_options(arena, fields);
    if (!field(fields, "time_limit"))
        options.time_limit = fmin(options.time_limit, (double)limits->time_limit);
    check_option("time_limit", options.time_limit, limits->time_limit);
    check_option("work_limit", options.work_limit, limits->time_limit);
    check_option("threads", options.threads, limits->threads);
    options.max_pairs = (size_t)limits->coverage_pairs;
    return options;
}

static rollout_schedule *parse_schedule(struct arena *arena, const char *text)
{
    return text ? schedule_from_json(arena, parse_json(arena, text, strlen(text)), NULL) : NULL;
}

static const rollout_instance *instance_of(const struct job *job)
{
    if (job->snapshot)
        return job->snapshot->instance;
    return history_load(store_reader(job->outcome, job->scheduler->store), job->outcome, job->session, job->last_change)
        .instance;
}

static void free_solver(void *solver)
{
    rollout_solver_free(solver);
}

static rollout_solver *make_solver(struct job *job)
{
    struct arena *arena = job->outcome;
    json_t *params = json_object_get(parse_json(arena, job->request, strlen(job->request)), "params");
    rollout_options options = job_options(arena, &job->scheduler->settings->limits, params);
    if (!field_bool((struct fields){params}, "fresh", false) && !options.start)
        options.start = parse_schedule(arena, job->start);
    const rollout_schedule *earlier = parse_schedule(arena, job->earlier_best);
    job->earlier_value = earlier ? schedule_loss(earlier) : INFINITY;
    /* Going on from its own best would also freeze what that added. */
    if (earlier && options.freeze_through == ROLLOUT_NO_LEVEL)
        options.start = earlier;
    options.max_bytes = job->max_bytes;
    options.on_progress = note_progress;
    options.context = job;
    rollout_solver *solver = NULL;
    rollout_error error;
    must(rollout_solver_new(instance_of(job), &options, &solver, &error), &error);
    arena_defer(arena, free_solver, solver);
    return solver;
}

static void solve(struct job *job)
{
    rollout_solver *solver = make_solver(job);
    job->solving_since = wall_seconds();
    job->solver = solver;
    if (job->should_stop)
        rollout_solver_cancel(solver);
    rollout_schedule *schedule = NULL;
    rollout_error error;
    must(rollout_solver_run(solver, &schedule, &error), &error);
    job->has_plan = has_plan(owned_schedule(job->outcome, schedule));
    job->value = schedule_loss(schedule);
    job->schedule = dump_json(job->outcome, schedule_to_json(job->outcome, schedule), JSON_COMPACT);
}

static void *run(void *argument)
{
    struct job *job = argument;
    sem_t *wake = job->scheduler->wake;
    setpriority(PRIO_PROCESS, (id_t)gettid(), SOLVER_NICENESS);
    struct trap trap;
    if (!TRAPPED(&trap, &job->error)) {
        solve(job);
        trap_leave(&trap);
    }
    job->is_finished = true;
    sem_post(wake);
    return NULL;
}

bool worker_start(struct job *job)
{
    job->is_running = pthread_create(&job->thread, NULL, run, job) == 0;
    return job->is_running;
}

const char *job_best(struct job *job, struct arena *arena)
{
    rollout_solver *solver = job->solver;
    rollout_schedule *schedule = NULL;
    rollout_error error;
    if (!solver)
        return NULL;
    must(rollout_solver_best(solver, &schedule, &error), &error);
    return has_plan(owned_schedule(arena, schedule)) && schedule_loss(schedule) <= job->earlier_value
               ? dump_json(arena, schedule_to_json(arena, schedule), JSON_COMPACT)
               : NULL;
}
