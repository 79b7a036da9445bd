/* Jobs: a snapshot of a session and the options to solve it with, each run on a worker thread of its own. */
#pragma once

#include <semaphore.h>

#include "common/counters.h"
#include "common/handle.h"
#include "rpc/request.h"
#include "store/sessions.h"

/* Belongs to the dispatcher's thread. */
struct scheduler {
    struct arena *arena;
    const struct settings *settings;
    struct store *store;
    struct sessions *sessions;
    struct counters *counters;
    sem_t *wake; /* is posted when a job ends */
    deliver_fn *deliver;
    void *context;
    struct job *jobs; /* those whose outcome is not stored yet, oldest first */
    int64_t turn;
    bool is_stopping;
};

struct watcher {
    struct sender sender;
    struct request *final_reply; /* will carry the schedule, or NULL for progress only */
    bool resumes;                /* after a restart it asks again, so an interrupted job owes it nothing */
    bool is_repeat;              /* its connection gets the progress already */
};

/* The dispatcher's own, but for what the worker writes. */
struct job {
    struct job *next;
    struct arena *arena;
    struct scheduler *scheduler;
    int64_t id, session;
    const char *owner;
    int64_t user; /* stands in for the owner where there are no tokens */
    int64_t turn;
    rollout_solver *solver;
    const char *earlier_best; /* from before a restart, as JSON */
    double earlier_value;
    bool is_running, is_cancelled, is_interrupted;
    bool has_ended;      /* its thread is gone and its watchers are answered; only storing is left */
    double next_attempt; /* at that */
    pthread_t thread;
    VEC(struct watcher) watchers;

    pthread_mutex_t lock; /* guards the two below */
    rollout_progress progress;
    bool has_news;

    /* The worker's until it sets `is_finished`. */
    struct arena *outcome;
    const char *schedule; /* as JSON */
    bool has_plan;
    double value; /* less is better */
    rollout_error error;
    atomic_bool is_finished;
};

struct job *job_submit(struct scheduler *scheduler, const struct request *request, const char *owner, int64_t session);
/* NULL once its outcome is stored. */
struct job *job_find(struct scheduler *scheduler, int64_t id);
void job_stop(struct job *job);
/* Stores the cancel and the best plan, and only then stops it. */
void job_cancel(struct job *job, struct arena *scratch);
/* As JSON, or NULL while there is no plan. */
const char *job_best(struct job *job, struct arena *arena);

void jobs_resume(struct scheduler *scheduler);
/* Stores and announces what has finished, and starts what is next. */
void jobs_advance(struct scheduler *scheduler);
void jobs_send_progress(struct scheduler *scheduler);
/* Stops all, keeping their best plans, so that they go on after a restart. */
void jobs_interrupt(struct scheduler *scheduler);

/* In watchers.c. The caller gets the job's progress. If it `waits`, the schedule becomes the reply. */
void job_watch(struct job *job, struct request *request, bool waits, bool resumes);
void job_send_progress(struct job *job);
void job_answer_watchers(struct job *job);

/* In worker.c. False where no thread could be had. */
bool worker_start(struct job *job);
void worker_note_progress(void *context, const rollout_progress *progress);
/* Takes the solver's outcome, as a worker does, from a job that never ran. */
void worker_skip(struct job *job);
