/* What runs on a job's own thread. */
#include <inttypes.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "common/handle.h"
#include "common/log.h"
#include "jobs/crashes.h"
#include "jobs/jobs.h"
#include "schedule_json.h"

/* Solvers yield to the event loop and the scheduler, so the daemon answers while all cores are busy. */
enum { SOLVER_NICENESS = 10 };
/* By the clock, a job may take the longest time limit, but at least a second, and this much more. */
#define GRACE_SECONDS 0.2

void job_note_progress(void *context, const rollout_progress *progress)
{
    struct job *job = context;
    pthread_mutex_lock(&job->lock);
    job->progress = *progress;
    job->has_news = true;
    pthread_mutex_unlock(&job->lock);
}

bool job_take_progress(struct job *job, rollout_progress *progress)
{
    pthread_mutex_lock(&job->lock);
    bool has_news = job->has_news;
    *progress = job->progress;
    job->has_news = false;
    pthread_mutex_unlock(&job->lock);
    return has_news;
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

const rollout_instance *job_instance(const struct job *job, struct arena *arena)
{
    if (job->snapshot)
        return job->snapshot->instance;
    return history_load(store_reader(arena, job->scheduler->store), arena, job->session, job->last_change).instance;
}

static void free_solver(void *solver)
{
    rollout_solver_free(solver);
}

rollout_options job_read_request(struct job *job)
{
    struct arena *arena = job->outcome;
    json_t *params = json_object_get(parse_json(arena, job->request, strlen(job->request)), "params");
    rollout_options options = job_options(arena, &job->scheduler->settings->limits, params);
    if (!field_bool((struct fields){params}, "fresh", false) && !options.start)
        options.start = parse_schedule(arena, job->start);
    const rollout_schedule *earlier = parse_schedule(arena, job->earlier_best);
    job->earlier_value = earlier ? schedule_loss(earlier) : INFINITY;
    options.resume = earlier;
    job->options = CLONE(arena, &options, 1);
    return options;
}

/* A worker of the queue knows only its ticket. */
static struct handle name_of(const struct job *job)
{
    return handle_of('j', job->id > 0 ? job->id : strtoll(job->ticket + 1, NULL, 10));
}

static void take_blame(void *job)
{
    crashes_blame(job, name_of(job).text);
}

static void log_solver(void *job, const char *name)
{
    LOG("solver_started", "job", name_of(job).text, "solver", name);
}

static rollout_solver *make_solver(struct job *job)
{
    struct arena *arena = job->outcome;
    rollout_options options = job_read_request(job);
    if (job->most_threads > 0)
        options.threads = MIN(options.threads > 0 ? options.threads : INT_MAX, job->most_threads);
    options.max_bytes = job->max_bytes;
    options.on_progress = job_note_progress;
    options.on_solver = log_solver;
    options.on_thread = take_blame;
    options.context = job;
    rollout_solver *solver = NULL;
    rollout_error error;
    must(rollout_solver_new(job_instance(job, arena), &options, &solver, &error), &error);
    arena_defer(arena, free_solver, solver);
    return solver;
}

void job_end_with(struct job *job, const rollout_schedule *schedule)
{
    job->has_plan = has_plan(schedule);
    job->value = schedule_loss(schedule);
    job->schedule = dump_json(job->outcome, schedule_to_json(job->outcome, schedule), JSON_COMPACT);
}

void job_solve(struct job *job)
{
    rollout_solver *solver = make_solver(job);
    job->solving_since = wall_seconds();
    job->solver = solver;
    if (job->should_stop)
        rollout_solver_cancel(solver);
    rollout_schedule *schedule = NULL;
    rollout_error error;
    must(rollout_solver_run(solver, &schedule, &error), &error);
    job_end_with(job, owned_schedule(job->outcome, schedule));
}

static void *run(void *argument)
{
    struct job *job = argument;
    sem_t *wake = job->scheduler->wake;
    setpriority(PRIO_PROCESS, (id_t)gettid(), SOLVER_NICENESS);
    take_blame(job);
    struct trap trap;
    if (!TRAPPED(&trap, &job->error)) {
        job->work(job);
        trap_leave(&trap);
    }
    job->is_finished = true;
    sem_post(wake);
    return NULL;
}

bool worker_start(struct job *job, void (*work)(struct job *))
{
    job->work = work;
    job->is_running = pthread_create(&job->thread, NULL, run, job) == 0;
    return job->is_running;
}

void job_halt(struct job *job)
{
    job->should_stop = true;
    rollout_solver *solver = job->solver;
    if (solver)
        rollout_solver_cancel(solver);
    if (!job->is_running)
        job->is_finished = true;
}

bool job_is_overdue(const struct job *job)
{
    double longest = fmax((double)job->scheduler->settings->limits.time_limit, 1) + GRACE_SECONDS;
    return job->solver && !job->should_stop && wall_seconds() > job->solving_since + longest;
}

static const rollout_schedule *ask_solver(rollout_solver *solver, struct arena *arena)
{
    rollout_schedule *schedule = NULL;
    rollout_error error;
    must(rollout_solver_best(solver, &schedule, &error), &error);
    return owned_schedule(arena, schedule);
}

const char *job_best(struct job *job, struct arena *arena)
{
    rollout_solver *solver = job->solver;
    const rollout_schedule *schedule = solver                           ? ask_solver(solver, arena)
                                       : job->options && job->is_remote ? job_ask_worker(job, arena)
                                                                        : NULL;
    return schedule && has_plan(schedule) && schedule_loss(schedule) <= job->earlier_value
               ? dump_json(arena, schedule_to_json(arena, schedule), JSON_COMPACT)
               : NULL;
}
