/* Jobs: a snapshot of a session and the options to solve it with, each run on a worker thread of its own. */
#pragma once

#include "sessions.h"

struct watcher {
    struct sender sender;
    struct request *settlement; /* the letter that will carry the schedule, or NULL for progress only */
    bool resumes;               /* after a restart it asks again, so an interrupted job owes it nothing */
    bool is_repeat;             /* its connection gets the progress already */
};

/* The clerk's own, but for what the worker writes. */
struct job {
    struct job *next;
    struct arena *arena;
    struct clerk *clerk;
    int64_t id, session;
    const char *owner;
    int64_t user; /* stands in for the owner where there are no tokens */
    int64_t turn;
    rollout_solver *solver;
    const char *earlier_best; /* from before a restart, as JSON */
    bool is_running, is_cancelled;
    pthread_t thread;
    VEC(struct watcher) watchers;

    pthread_mutex_t lock; /* guards the two below */
    rollout_progress progress;
    bool has_news;

    /* The worker's until it sets `is_finished`. */
    struct arena *outcome;
    const char *schedule; /* as JSON */
    bool has_plan;
    rollout_error error;
    atomic_bool is_finished;
};

struct job *job_submit(const struct call *call, int64_t session);
/* NULL where it has finished. */
struct job *job_find(struct clerk *clerk, int64_t id);
void job_stop(struct job *job);
/* Stops it, and stores the cancel and the best plan at once. */
void job_cancel(struct job *job, struct arena *scratch);
/* As JSON, or NULL while there is no plan. */
const char *job_best(struct job *job, struct arena *arena);

void jobs_resume(struct clerk *clerk);
/* Stores and announces what has finished, and starts what is next. */
void jobs_advance(struct clerk *clerk);
void jobs_send_progress(struct clerk *clerk);
/* Stops all, keeping their best plans, so that they go on after a restart. */
void jobs_interrupt(struct clerk *clerk);

/* In watchers.c. The caller gets the job's progress. If it `waits`, the schedule becomes the reply. */
void job_watch(struct job *job, const struct call *call, bool waits, bool resumes);
void job_send_progress(struct job *job);
void job_answer_watchers(struct job *job, bool is_interrupted);

/* In worker.c. False where no thread could be had. */
bool worker_start(struct job *job);
void worker_note_progress(void *context, const rollout_progress *progress);
/* Takes the solver's outcome, as a worker does, from a job that never ran. */
void worker_skip(struct job *job);
