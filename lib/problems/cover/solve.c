/* The order of work: a first plan and bound, then the search. */
#include "problems/cover/cover.h"

static bool has_shares(const struct task *task)
{
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (isfinite(task->allowance[stage]))
            return true;
    }
    return false;
}

void cover_solve(struct worker *worker, struct task *task)
{
    int *plan = new_ints(worker->arena, task->model->object_count, NEVER);
    double *marginal = NEW(worker->arena, double, task->stage_count);
    if (task->start)
        COPY(plan, task->start, task->model->object_count);
    else if (task->has_optional_demand)
        greedy_avoid_penalties(worker, task, plan);
    greedy_repair(worker, task, plan, marginal);
    task_offer(worker, task, plan);
    task_raise_price_bound(task, greedy_bound(worker, task));
    if (worker_poll(worker) || task_is_solved(task))
        return;
    if (has_shares(task))
        meet_shares(worker, task, plan, marginal);
    else
        improve_cover(worker, task, NULL, NULL, plan);
}
