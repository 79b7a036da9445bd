/* What runs on a job's own thread. */
#include <sys/resource.h>
#include <unistd.h>

#include "jobs/jobs.h"
#include "schedule_json.h"

/* Solvers yield to the event loop and the scheduler, so the daemon answers while all cores are busy. */
enum { SOLVER_NICENESS = 10 };

void worker_note_progress(void *context, const rollout_progress *progress)
{
    struct job *job = context;
    pthread_mutex_lock(&job->lock);
    job->progress = *progress;
    job->has_news = true;
    pthread_mutex_unlock(&job->lock);
}

static void take_outcome(struct job *job,
                         rollout_result (*source)(rollout_solver *, rollout_schedule **, rollout_error *))
{
    rollout_schedule *schedule = NULL;
    rollout_error error;
    struct trap trap;
    if (!TRAPPED(&trap, &job->error)) {
        must(source(job->solver, &schedule, &error), &error);
        job->has_plan = has_plan(owned_schedule(job->outcome, schedule));
        job->value = schedule_loss(schedule);
        job->schedule = dump_json(job->outcome, schedule_to_json(job->outcome, schedule), JSON_COMPACT);
        trap_leave(&trap);
    }
}

static void *run(void *argument)
{
    struct job *job = argument;
    sem_t *wake = job->scheduler->wake;
    setpriority(PRIO_PROCESS, (id_t)gettid(), SOLVER_NICENESS);
    take_outcome(job, rollout_solver_run);
    job->is_finished = true;
    sem_post(wake);
    return NULL;
}

bool worker_start(struct job *job)
{
    job->is_running = pthread_create(&job->thread, NULL, run, job) == 0;
    return job->is_running;
}

void worker_skip(struct job *job)
{
    take_outcome(job, rollout_solver_best);
    job->is_finished = true;
}
