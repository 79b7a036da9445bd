/* Jobs: a revision of a session and the options to solve it with, each run on a thread of its own, which
 * solves it or sees it through the queue. A job that
 * waits holds nothing but its place in the queue. */
#pragma once

#include <semaphore.h>

#include "common/counters.h"
#include "common/handle.h"
#include "queue/vacancies.h"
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
    struct vacancies *vacancies; /* NULL without a queue */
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
    bool is_large;  /* so that writing up its plan is slow */
    bool is_greedy; /* its share of the memory was too small, so it runs alone */
    bool is_remote; /* it is in the queue, or with a worker there */
    int readers;    /* errands that look at its solver */
    bool is_running, is_interrupted;
    atomic_bool is_cancelled;
    bool is_disowned;    /* its user may no longer write to the session, so its plan is not kept */
    bool has_ended;      /* its thread is gone and its watchers are answered; only storing is left */
    double next_attempt; /* at that */
    pthread_t thread;
    VEC(struct watcher) watchers;

    pthread_mutex_t lock; /* guards the two below */
    rollout_progress progress;
    bool has_news;

    _Atomic(rollout_solver *) solver; /* NULL until the worker has made it */
    _Atomic double solving_since;
    atomic_bool should_stop;
    const char *earlier_best; /* from before a restart, as JSON; set before it runs */
    double earlier_value;
    const char *ticket;                       /* its name in the queue */
    _Atomic(const rollout_options *) options; /* NULL until its thread has read the request */

    /* The worker's until it sets `is_finished`. */
    struct arena *outcome;
    struct snapshot *snapshot; /* or NULL, and then it loads the session up to that change */
    int64_t last_change;
    const char *request, *start; /* as JSON */
    void (*work)(struct job *);
    size_t max_bytes;
    int most_threads; /* 0 for as many as it asks for */
    bool has_vacancy, is_taken_back;
    const char *schedule; /* as JSON */
    bool has_plan;
    double value; /* less is better */
    rollout_error error;
    atomic_bool is_finished;
};

struct job *job_submit(struct scheduler *scheduler, const struct request *request, const char *owner,
                       const struct session *session);
/* NULL once its outcome is stored. */
struct job *job_find(struct scheduler *scheduler, int64_t id);
void job_stop(struct job *job);
/* Stores the cancel and the best plan, and only then stops it. */
void job_cancel(struct job *job, const char *best);
/* As JSON, or NULL where it has nothing better than before. Safe on any thread, while the job counts a reader. */
const char *job_best(struct job *job, struct arena *arena);

void jobs_resume(struct scheduler *scheduler);
/* In crash_log.c. Fails the resumed job that the daemon last died of, and will name the next. */
void jobs_watch_crashes(struct scheduler *scheduler);
/* Stores and announces what has finished, and starts what is next. */
void jobs_advance(struct scheduler *scheduler);
/* Stops those that the operator has cancelled or deleted, and those of users who have lost their token or their access.
 */
void jobs_follow_store(struct scheduler *scheduler);
void jobs_send_progress(struct scheduler *scheduler);
/* Stops all, keeping their best plans, so that they go on after a restart. */
void jobs_interrupt(struct scheduler *scheduler);

/* In watchers.c. The caller gets the job's progress. If it `waits`, the schedule becomes the reply. */
void job_watch(struct job *job, struct request *request, bool waits, bool resumes);
void job_send_progress(struct job *job);
void job_answer_watchers(struct job *job);

/* In worker.c. Does the work on a thread of its own. False where none could be had. */
bool worker_start(struct job *job, void (*work)(struct job *));
void job_solve(struct job *job);
/* Those of a plan.solve, within the limits. */
rollout_options job_options(struct arena *arena, const struct limits *limits, json_t *params);
/* The job's own, with its start. */
rollout_options job_read_request(struct job *job);
const rollout_instance *job_instance(const struct job *job, struct arena *arena);
void job_note_progress(void *context, const rollout_progress *progress);
/* False where there is none since the last call. */
bool job_take_progress(struct job *job, rollout_progress *progress);
void job_end_with(struct job *job, const rollout_schedule *schedule);
/* Ends a solve soon, with its best plan. */
void job_halt(struct job *job);
/* Whether it has had all the time that any job may have. */
bool job_is_overdue(const struct job *job);

/* In courier.c. Has a worker of the queue solve it, and checks what comes back. */
void job_send_out(struct job *job);
/* Its worker's best plan so far, checked; or NULL. */
const rollout_schedule *job_ask_worker(struct job *job, struct arena *arena);

/* In records.c: jobs as the store has them. */
int64_t record_new(struct store *store, int64_t session, const char *owner, const char *request, bool is_fresh);
/* Reads what its worker needs. */
void record_begin_run(struct job *job);
void record_cancel(struct job *job, const char *best);
void record_failure(struct store *store, int64_t id, const rollout_error *error);
void record_outcome(struct job *job);
const char *job_state(const struct job *job);
/* The job whose plan later ones start from, or 0: the approved one, or else the last that has a plan. */
int64_t plan_in_force(struct store *store, int64_t session);
