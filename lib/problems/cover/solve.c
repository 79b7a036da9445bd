/* The order of work: a first plan and bound, then the search. */
#include "problems/cover/cover.h"

void cover_solve(struct worker *worker, struct task *task)
{
    if (task->is_capped || task->model->radio_key) {
        solve_siting(worker, task);
        return;
    }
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
    if (task_has_shares(task))
        meet_shares(worker, task, plan, marginal);
    else
        improve_cover(worker, task, NULL, NULL, plan);
}
