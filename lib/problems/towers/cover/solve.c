/* Towers as one weighted set cover. With x[site][stage] for building a site at a stage,
 *
 *     min  price'x   with  sum of x over the sites in reach and the stages up to its own >= 1  for each demand item.
 *
 * The order of work is a first plan and bound, and then the search. */
#include "problems/towers/cover/cover.h"

/* Optional demand cannot be thinned out by dominance, so the set cover has a row for each item and stage. Zones do
 * better where a site has many items, or there are very many. */
enum { ITEMS_A_SITE = 4, FEW_ITEMS = 2000, MANY_ITEMS = 50000 };

bool suits_set_cover(const struct worker *worker, const struct task *task)
{
    int items = task->model->demand_count;
    double size = worker_size(worker, items);
    return !task->has_optional_demand || size <= FEW_ITEMS ||
           (size <= MANY_ITEMS && items / ITEMS_A_SITE <= task->model->object_count);
}

void solve_set_cover(struct worker *worker, struct task *task)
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
    if (task_has_shares(task))
        meet_shares(worker, task, plan, marginal);
    else
        improve_cover(worker, task, NULL, NULL, plan);
}
