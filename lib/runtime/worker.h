/* A thread's share of a solve: its memory, its random stream and its clock.
 *
 * Loops report their work in ticks of roughly a nanosecond. Solvers divide their effort by ticks, so a run depends on
 * the wall clock only in where it ends, and under a work limit not at all. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/kernels.h"
#include "base/random.h"

#define TICKS_PER_SECOND 1e9

struct solver;

/* Shared by all threads of a solve. Only the atomic members change while it runs. */
struct control {
    atomic_bool cancelled;
    _Atomic uint64_t solvers_run; /* a bit for each row of `solvers` */
    const struct solver *solvers;
    const rollout_options *options;
    double started;
    bool counts_work;
    int threads;
    size_t max_pairs;
    const struct kernels *kernels;
};

struct worker {
    const struct control *control;
    struct arena *arena;
    struct random random;
    int index; /* in its team; the leader has 0 */
    int64_t work, next_poll;
    double deadline;         /* searches stop then */
    double abandon_at;       /* even a first plan is given up then */
    double longest_blocking; /* of the steps so far that could not be interrupted */
    bool stopped;
    atomic_bool *team_stopped; /* the team's own signal to stop, or NULL */
    struct team *team;         /* NULL where no other thread could help */
    int threads_elsewhere;     /* of the solve's, those that another job has */
};

/* How many a team that it leads has. */
static inline int worker_threads(const struct worker *worker)
{
    return worker->control->threads - worker->threads_elsewhere;
}

/* Seconds since the solve began, or counted work in place of them. */
double worker_now(const struct worker *worker);
void worker_set_deadline(struct worker *worker, double deadline);
/* The moment at which this share of the time left before `end` has passed. */
double worker_share(const struct worker *worker, double end, double share);
bool worker_poll(struct worker *worker);

/* What a size counts as where it decides on a method. */
static inline double worker_size(const struct worker *worker, double size)
{
    const rollout_options *options = worker->control->options;
    return options && options->size_factor > 0 ? size * options->size_factor : size;
}

/* True once it is time to stop searching. */
static inline bool worker_spend(struct worker *worker, int64_t ticks)
{
    worker->work += ticks;
    return worker->work >= worker->next_poll ? worker_poll(worker) : worker->stopped;
}

/* For work that must go on past the deadline. Unwinds with ROLLOUT_CANCELLED when it is cancelled or abandoned. */
void worker_persist(struct worker *worker, int64_t ticks);
/* Around such work where it cannot be interrupted. Unwinds at once if a call as long as the longest so far would end
 * too late. Returns the moment for worker_end_blocking(). */
double worker_begin_blocking(struct worker *worker, int64_t ticks);
void worker_end_blocking(struct worker *worker, double began);
