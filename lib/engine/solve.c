#include "engine/solve.h"

#include "engine/formulation.h"

/* The solver gets this long with a small model before GLPK takes over, and fifty times as long with a middling one. */
#define HEAD_START_SECONDS 0.01

static void search(struct worker *worker, struct task *task, double deadline)
{
    worker_set_deadline(worker, deadline);
    if ((isinf(task->value) || !worker->stopped) && !task_is_solved(task))
        task->method->solve(worker, task);
}

void task_solve(struct worker *worker, struct task *task, double deadline)
{
    struct arena *outer = worker->arena;
    const int *start = task->start;
    worker->arena = arena_new(outer);
    if (formulation_is_small(task)) {
        search(worker, task, fmin(deadline, worker_now(worker) + HEAD_START_SECONDS));
        formulation_solve(worker, task, worker_share(worker, deadline, 0.5));
    } else if (formulation_fits(task) && !task->method->proves_parts && !task->parent && !task->has_optional_demand) {
        search(worker, task, fmin(worker_share(worker, deadline, 0.1), worker_now(worker) + 50 * HEAD_START_SECONDS));
        formulation_solve(worker, task, worker_share(worker, deadline, task->wants_proof ? 0.8 : 0.3));
    }
    if (isfinite(task->value))
        task->start = CLONE(worker->arena, task->plan, task->model->plan_length);
    search(worker, task, deadline);
    formulation_solve(worker, task, deadline);
    task->start = start;
    arena_free(worker->arena);
    worker->arena = outer;
}
