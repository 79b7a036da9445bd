#include "runtime/worker.h"

#include "base/clock.h"

enum { TICKS_BETWEEN_POLLS = 100000 };

double worker_now(const struct worker *worker)
{
    return worker->control->counts_work ? (double)worker->work / TICKS_PER_SECOND
                                        : wall_seconds() - worker->control->started;
}

bool worker_poll(struct worker *worker)
{
    worker->next_poll = worker->work + TICKS_BETWEEN_POLLS;
    worker->stopped = worker->control->cancelled || (worker->team_stopped && *worker->team_stopped) ||
                      worker_now(worker) >= worker->deadline;
    return worker->stopped;
}

void worker_set_deadline(struct worker *worker, double deadline)
{
    worker->deadline = deadline;
    worker_poll(worker);
}

double worker_share(const struct worker *worker, double end, double share)
{
    double now = worker_now(worker);
    return now >= end ? end : now + share * (end - now);
}

void worker_persist(struct worker *worker, int64_t ticks)
{
    worker->work += ticks;
    if (worker->work >= worker->next_poll && worker_poll(worker) &&
        (worker->control->cancelled || worker_now(worker) >= worker->abandon_at))
        fail(ROLLOUT_CANCELLED, "the solve was stopped");
}

double worker_begin_blocking(struct worker *worker, int64_t ticks)
{
    double now = worker_now(worker);
    if (now + worker->longest_blocking >= worker->abandon_at)
        fail(ROLLOUT_CANCELLED, "the solve was stopped");
    worker_persist(worker, ticks);
    return now;
}

void worker_end_blocking(struct worker *worker, double began)
{
    worker->longest_blocking = fmax(worker->longest_blocking, worker_now(worker) - began);
}
