/* For any mixture of keys. Each future is planned on its own, which bounds the whole: nobody does better than one who
 * knows what will come. Then the common stages of those plans are tried in turn, with every future adapting to them. */
#include "objectives/objectives.h"
#include "scenarios/scenarios.h"

/* Shares of the time left: for the futures alone, and then for the trials. The best trial gets the rest. */
#define SHARE_ALONE 0.45
#define SHARE_OF_TRIALS 0.5
enum { MOST_TRIALS = 5 };

static void solve_until(struct worker *worker, struct run *run, double deadline)
{
    run->limit = deadline;
    if (isinf(run->task->value))
        run_give_incumbents(worker, run);
    if (run->task->is_capped || model_special_key(run->model))
        solve_capped(worker, run);
    else
        task_solve(worker, run->task, deadline);
}

static void plan_alone(struct worker *worker, struct run *run, double deadline)
{
    double bound = 0;
    for (int i = 0; i < run->futures.count && !run->infeasible; i++) {
        struct run *alone = &run->alone[i];
        alone->message = NULL;
        solve_until(worker, alone, worker_share(worker, deadline, 1.0 / (run->futures.count - i)));
        if (alone->infeasible)
            blame_future(worker->arena, run, i);
        bound += run->futures.at[i].probability * fmin(alone->task->bound, alone->task->value);
    }
    if (!run->infeasible)
        task_raise_bound(run->task, bound);
}

/* The model in which the common stages are settled, as in this plan. */
static struct model *settle(struct arena *arena, const struct model *open, const int *plan, int common_stages)
{
    struct model *model = CLONE(arena, open, 1);
    model->opens = CLONE(arena, open->opens, 2 * open->object_count);
    model->fixed = CLONE(arena, open->fixed, 2 * open->object_count);
    for (int entry = 0; entry < model->plan_length; entry++) {
        if (plan[entry] < common_stages)
            model->opens[entry] = model->fixed[entry] = plan[entry];
        else if (model->opens[entry] < common_stages)
            model->opens[entry] = common_stages < model->stage_count ? common_stages : NEVER;
    }
    return model;
}

/* Writes the future's part of the joint plan, of which `common` is a start. False where it finds no way to go on. */
static bool adapt(struct worker *worker, const struct run *run, int future, const int *common, int *joint,
                  double deadline)
{
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    const struct task *alone = run->alone[future].task;
    struct run settled = {run->options};
    run_begin(arena, &settled, settle(arena, alone->model, common, run->futures.common_stages), alone->method);
    struct task *task = settled.task;
    task->is_capped = alone->is_capped;
    task->close_to = alone->close_to;
    task->bound_share = 0;
    int *start = plan_in_future(arena, run, joint, future);
    for (int entry = 0; entry < task->model->plan_length; entry++)
        start[entry] = task->fixed[entry] != NEVER ? task->fixed[entry] : MAX(start[entry], task->opens[entry]);
    task->start = start;
    if (run_can_serve(arena, &settled))
        solve_until(worker, &settled, deadline);
    bool has_plan = isfinite(task->value);
    if (has_plan)
        joint_plan_take(run, joint, future, task->plan);
    arena_free(arena);
    worker->arena = outer;
    return has_plan;
}

/* Settles the common stages as in `common`. The futures start from the best joint plan, or else from their own. */
static void try_common_stages(struct worker *worker, struct run *run, const int *common, double deadline)
{
    struct arena *arena = arena_new(worker->arena);
    int *joint = CLONE(arena, run->task->plan, run->model->plan_length), length = run->futures.at[0].model->plan_length;
    bool is_best = common == run->task->plan, fits = true;
    common = CLONE(arena, common, length);
    for (int i = 0; i < run->futures.count && !is_best; i++)
        joint_plan_take(run, joint, i, run->alone[i].task->plan);
    FILL(joint, length, NEVER);
    for (int i = 0; i < run->futures.count && fits; i++)
        fits = adapt(worker, run, i, common, joint, worker_share(worker, deadline, 1.0 / (run->futures.count - i)));
    if (fits)
        task_offer(worker, run->task, joint);
    arena_free(arena);
}

/* The likeliest futures first. Those beyond this many are tried only while there is no plan. */
static void run_trials(struct worker *worker, struct run *run, int count, double deadline)
{
    int *order = new_range(worker->arena, run->futures.count);
    double *unlikelihood = NEW(worker->arena, double, run->futures.count);
    for (int i = 0; i < run->futures.count; i++)
        unlikelihood[i] = -run->futures.at[i].probability;
    sort_by_key(order, run->futures.count, unlikelihood);
    for (int i = 0; i < run->futures.count && !run->infeasible && !task_is_solved(run->task); i++) {
        const struct task *alone = run->alone[order[i]].task;
        bool is_due = i < count && worker_now(worker) < deadline && !worker->control->cancelled;
        if (isfinite(alone->value) && (is_due || (!task_has_own_plan(run->task) && i < 2 * MOST_TRIALS)))
            try_common_stages(worker, run, alone->plan, worker_share(worker, deadline, 1.0 / MAX(count - i, 1)));
    }
}

static bool goes_on(struct worker *worker, struct run *run, double end)
{
    worker_set_deadline(worker, end);
    return !worker->stopped && !run->infeasible && !task_is_solved(run->task);
}

void adapt_to_futures(struct worker *worker, struct task *task)
{
    struct run *run = task->plan_context;
    double end = worker->deadline;
    if (!task_has_own_plan(task)) {
        plan_alone(worker, run, 0);
        if (run->task->start && !run->infeasible)
            try_common_stages(worker, run, run->task->start, 0);
        run_trials(worker, run, 1, 0);
    }
    if (goes_on(worker, run, end))
        plan_alone(worker, run, worker_share(worker, end, SHARE_ALONE));
    if (goes_on(worker, run, end))
        run_trials(worker, run, MIN(run->futures.count, MOST_TRIALS), worker_share(worker, end, SHARE_OF_TRIALS));
    if (goes_on(worker, run, end) && isfinite(run->task->value))
        try_common_stages(worker, run, run->task->plan, end);
}
