/* Each level planned on its own: the denominators of the ratio, and the input to the paper's algorithms. */
#include "objectives/objectives.h"

/* A ratio is computed from the bounds, so they get more of the effort than usual. */
#define BOUND_SHARE_FOR_RATIO 4
/* Beyond this many stages, the first pass solves only those whose numbers grow by this factor. */
enum { MOST_STAGES_WITHOUT_SAMPLING = 30 };
#define SAMPLE_GROWTH 1.6

/* Every schedule's total at a stage is at least that stage's standalone bound. */
static void publish(struct run *run)
{
    struct task *task = run->task;
    double bound = 0;
    bool has_all = true;
    for (int stage = 0; stage < task->stage_count; stage++) {
        bound += (task->capital[stage] - task->capital[stage + 1]) * fmax(0, run->standalone_bound[stage]);
        has_all &= !isnan(run->standalone_bound[stage]);
    }
    if (!task->divisor)
        task_raise_bound(task, bound);
    else if (has_all)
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

/* Then no stage alone costs less than the one before, and a stage's plan serves all earlier ones. */
static bool stages_only_grow(const struct task *task)
{
    bool only_grow = !task->has_optional_demand;
    for (int object = 0; object < task->model->object_count; object++)
        only_grow &= task->opens[object] == 0 && (task->fixed[object] == 0 || task->fixed[object] == NEVER);
    return only_grow;
}

/* The stages between two that are solved take the bound of the earlier one, and the plan of the later. */
static void fill_in(struct worker *worker, struct run *run, int earlier, int later)
{
    pthread_mutex_lock(&run->task->lock);
    for (int stage = earlier + 1; stage < later; stage++) {
        run->standalone_best[stage] = run->standalone_best[later];
        run->standalone_bound[stage] = fmin(run->standalone_bound[earlier], run->standalone_best[later]);
    }
    pthread_mutex_unlock(&run->task->lock);
    for (int stage = earlier + 1; stage < later; stage++)
        run->standalone_plan[stage] = CLONE(worker->arena, run->standalone_plan[later], run->model->object_count);
}

/* A first pass that solves only a few of many stages, and more where a bound is still 0. */
static void solve_sample(struct worker *worker, struct run *run)
{
    int count = run->model->stage_count;
    solve_standalone_stage(worker, run, 0, 0);
    for (int stage = 0, next = 0; stage < count - 1; stage = next) {
        next = MIN(run->standalone_bound[stage] > 0 ? (int)ceil((stage + 1) * SAMPLE_GROWTH) : stage + 1, count - 1);
        solve_standalone_stage(worker, run, next, 0);
        fill_in(worker, run, stage, next);
    }
    publish(run);
}

void solve_standalone(struct worker *worker, struct run *run, double deadline)
{
    int count = run->model->stage_count;
    if (worker_size(worker, count) > MOST_STAGES_WITHOUT_SAMPLING && isnan(run->standalone_best[0]) &&
        stages_only_grow(run->task))
        solve_sample(worker, run);
    for (int stage = 0; stage < count; stage++) {
        /* Later stages are larger, and get more of the time. */
        double share = 2.0 * (stage + 1) / ((count + stage + 1.0) * (count - stage));
        solve_standalone_stage(worker, run, stage, worker_share(worker, deadline, share));
    }
}
