/* Planning without a forecast: each level adds the cheapest set that serves it, given what stands. */
#include "objectives/objectives.h"

static void extend(struct worker *worker, const struct task *whole, int stage, int *plan, double deadline)
{
    int object_count = whole->model->object_count;
    struct arena *arena = arena_new(worker->arena);
    struct task *task = task_standalone(arena, whole, stage);
    double *cost = CLONE(arena, whole->cost, object_count), *opex = CLONE(arena, whole->opex, object_count);
    for (int object = 0; object < object_count; object++) {
        if (plan[object] != NEVER)
            cost[object] = opex[object] = 0;
    }
    task->cost = cost;
    task->opex = opex;
    /* Not knowing of later years, it weighs a build against this year's opex and penalties. */
    task->running[0] = whole->running[stage] > 0 ? 1 : 0;
    task->penalty_weight[0] = 1;
    task_solve(worker, task, deadline);
    for (int object = 0; object < object_count; object++) {
        if (task->plan[object] != NEVER)
            plan[object] = MIN(plan[object], stage);
    }
    arena_free(arena);
}

void solve_online(struct worker *worker, struct run *run, double deadline)
{
    int count = run->model->stage_count, *plan = new_ints(worker->arena, run->model->object_count, NEVER);
    for (int stage = 0; stage < count; stage++)
        extend(worker, run->task, stage, plan, worker_share(worker, deadline, 1.0 / (count - stage)));
    task_offer(worker, run->task, plan);
}
