/* Each level planned on its own: the denominators of the ratio, and the input to the paper's algorithms. */
#include "objectives/objectives.h"

/* A ratio is computed from the bounds, so they get more of the effort than usual. */
#define BOUND_SHARE_FOR_RATIO 4

/* Every schedule's total at a stage is at least that stage's standalone bound. */
static void publish(struct run *run)
{
    struct task *task = run->task;
    double bound = 0;
    for (int stage = 0; stage < task->stage_count; stage++)
        bound += (task->capital[stage] - task->capital[stage + 1]) * fmax(0, run->standalone_bound[stage]);
    if (!task->divisor)
        task_raise_bound(task, bound);
    else if (!isnan(run->standalone_bound[task->stage_count - 1]))
        task_set_divisors(task, run->standalone_bound);
}

void solve_standalone_stage(struct worker *worker, struct run *run, int stage, double deadline)
{
    int object_count = run->model->object_count;
    bool is_first = isnan(run->standalone_best[stage]);
    if (!is_first &&
        (bound_meets(run->standalone_bound[stage], run->standalone_best[stage]) || worker_now(worker) >= deadline))
        return;
    if (is_first)
        run->standalone_plan[stage] = NEW(worker->arena, int, object_count);
    struct arena *arena = arena_new(worker->arena);
    struct task *task = task_standalone(arena, run->task, stage);
    task->bound_share = run->task->divisor ? BOUND_SHARE_FOR_RATIO : 1;
    if (!is_first)
        task_offer(worker, task, run->standalone_plan[stage]);
    task_solve(worker, task, deadline);

    COPY(run->standalone_plan[stage], task->plan, object_count);
    pthread_mutex_lock(&run->task->lock);
    run->standalone_best[stage] = task->value;
    run->standalone_bound[stage] = fmin(task->value, fmax(task->bound, run->standalone_bound[stage]));
    pthread_mutex_unlock(&run->task->lock);
    publish(run);
    arena_free(arena);
}

void solve_standalone(struct worker *worker, struct run *run, double deadline)
{
    int count = run->model->stage_count;
    for (int stage = 0; stage < count; stage++) {
        /* Later stages are larger, and get more of the time. */
        double share = 2.0 * (stage + 1) / ((count + stage + 1.0) * (count - stage));
        solve_standalone_stage(worker, run, stage, worker_share(worker, deadline, share));
    }
}
