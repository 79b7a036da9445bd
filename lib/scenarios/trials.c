/* For any mixture of keys. Each future is planned on its own, which bounds the whole, as nobody does better than one
 * who knows what will come (the "wait-and-see" bound of Madansky, "Inequalities for stochastic linear programming
 * problems", 1960):
 *
 *     expected price  >=  sum over futures of  probability * the bound on that future alone.
 *
 * The common stages of those plans are tried, with every future adapting to them. Bound and search each have half of
 * the threads. */
#include "objectives/objectives.h"
#include "scenarios/adapt.h"

/* Shares of the time left, while there is no plan: for the start's common stages, for the futures alone, for their
 * trials, and for each further try. Shorter tries are more, but each finds less. */
#define SHARE_OF_THE_START 0.3
#define SHARE_ALONE 0.45
#define SHARE_OF_TRIALS 0.5
#define SHARE_OF_A_TRY 0.5
#define LEAST_SECONDS_OF_A_TRY 0.1
/* Once there is one: for the bound where there is only one thread, for short trials, and for long ones. The best trial
 * gets the rest. */
#define SHARE_OF_THE_BOUND 0.35
#define SHARE_OF_THE_CHOICE 0.1
#define SHARE_OF_LONG_TRIALS 0.7
/* Of a single long trial, for its future alone. */
#define SHARE_OF_THE_LEADER 0.8
/* Short trials are noisy, so a less likely future leads only if its trial is better by this share. */
#define CLEAR_LEAD 0.015
enum { MOST_TRIALS = 5, TICKS_OF_A_TRY = 100000 };

struct trials {
    struct run *run;
    int *order; /* the likeliest futures first */
    double end;
    struct run *bounding; /* by future: the bound's own runs, which the search never touches */
};

static int *order_by_probability(struct arena *arena, const struct futures *futures)
{
    int *order = new_range(arena, futures->count);
    double *unlikelihood = NEW(arena, double, futures->count);
    for (int i = 0; i < futures->count; i++)
        unlikelihood[i] = -futures->at[i].probability;
    sort_by_key(order, futures->count, unlikelihood);
    return order;
}

static bool goes_on(struct worker *worker, struct run *run, double end)
{
    worker_set_deadline(worker, end);
    return !worker->stopped && !run->infeasible && !task_is_solved(run->task);
}

/* From a run for each future. */
static void raise_expected_bound(const struct run *run, const struct run *alone)
{
    double bound = 0;
    for (int i = 0; i < run->futures.count; i++)
        bound += run->futures.at[i].probability * fmin(alone[i].task->bound, alone[i].task->value);
    task_raise_bound(run->task, bound);
}

/* The same question as the future's, with no plan yet. */
static struct run run_alike(struct arena *arena, const struct run *alone)
{
    return (struct run){alone->options, .model = alone->model, .task = task_alike(arena, alone->task, alone->model)};
}

static void pass_on_plan(struct worker *worker, struct task *from, struct task *to)
{
    struct arena *arena = arena_new(worker->arena);
    struct draft best = best_of(arena, from);
    if (isfinite(from->value))
        task_offer_designs(worker, to, best.plan, best.designs);
    arena_free(arena);
}

static void plan_alone(struct worker *worker, struct run *run, double deadline)
{
    for (int i = 0; i < run->futures.count && !run->infeasible; i++) {
        struct run *alone = &run->alone[i];
        alone->message = NULL;
        /* Proofs can wait, where a longer solve follows. */
        alone->task->bound_share = run->task->bound_share * (deadline > 0 || worker_now(worker) >= run->limit);
        solve_future(worker, alone, worker_share(worker, deadline, 1.0 / (run->futures.count - i)));
        if (alone->infeasible)
            blame_future(worker->arena, run, i);
    }
    if (!run->infeasible)
        raise_expected_bound(run, run->alone);
}

/* Until one gives a plan. The time is shared among the first few. */
static void try_likeliest(struct worker *worker, const struct trials *trials, double deadline)
{
    struct run *run = trials->run;
    int count = MIN(run->futures.count, MOST_TRIALS);
    for (int i = 0; i < MIN(run->futures.count, 2 * MOST_TRIALS) && !run->infeasible && !task_has_own_plan(run->task);
         i++) {
        struct task *alone = run->alone[trials->order[i]].task;
        if (isfinite(alone->value) && !task_is_solved(run->task))
            try_common_stages(worker, run, alone, worker_share(worker, deadline, 1.0 / MAX(count - i, 1)));
    }
}

/* The future that could not follow the last common stages chooses the next. It is planned afresh each time, as the
 * common stages of its best plan may have been tried. */
static void keep_trying(struct worker *worker, struct run *run, double end)
{
    for (int future = 0; isinf(run->task->value) && goes_on(worker, run, end);) {
        double deadline =
            fmin(end, fmax(worker_share(worker, end, SHARE_OF_A_TRY), worker_now(worker) + LEAST_SECONDS_OF_A_TRY));
        struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
        struct run fresh = run_alike(arena, &run->alone[future]);
        fresh.task->bound_share = 0;
        fresh.task->wants_any_plan = true;
        solve_future(worker, &fresh, worker_share(worker, deadline, SHARE_ALONE));
        pass_on_plan(worker, fresh.task, run->alone[future].task);
        int stuck = isfinite(fresh.task->value) ? try_common_stages(worker, run, fresh.task, deadline) : NONE;
        future = stuck != NONE ? stuck : (future + 1) % run->futures.count;
        worker_spend(worker, run->model->plan_length + TICKS_OF_A_TRY);
        arena_free(arena);
        worker->arena = outer;
    }
}

static void seek_first_plan(struct worker *worker, const struct trials *trials)
{
    struct run *run = trials->run;
    double end = trials->end;
    if (run->task->start && goes_on(worker, run, end))
        try_common_stages(worker, run, NULL, worker_share(worker, end, SHARE_OF_THE_START));
    if (isinf(run->task->value) && goes_on(worker, run, end))
        plan_alone(worker, run, worker_share(worker, end, SHARE_ALONE));
    if (goes_on(worker, run, end))
        try_likeliest(worker, trials, worker_share(worker, end, SHARE_OF_TRIALS));
    /* GLPK, which comes next, may still prove that there is none. */
    keep_trying(worker, run, solver_for(worker, run->task, EXACT) ? worker_share(worker, end, SHARE_OF_TRIALS) : end);
}

/* First every future's quick bound, so that the whole has one early. */
static void bound_futures(struct worker *worker, const struct trials *trials, double end)
{
    struct run *run = trials->run;
    double left = 0;
    for (int i = 0; i < run->futures.count && goes_on(worker, run, end); i++) {
        solve_future(worker, &trials->bounding[i], 0);
        left += sqrt(run->futures.at[i].probability);
    }
    raise_expected_bound(run, trials->bounding);
    for (int i = 0; i < run->futures.count && goes_on(worker, run, end); i++) {
        double own = sqrt(run->futures.at[trials->order[i]].probability);
        solve_future(worker, &trials->bounding[trials->order[i]],
                     worker_share(worker, end, own < left ? own / left : 1));
        left -= own;
        raise_expected_bound(run, trials->bounding);
    }
}

static void bound_beside_search(struct worker *worker, void *context)
{
    const struct trials *trials = context;
    bound_futures(worker, trials, trials->end);
}

/* Plans the future alone for this share of the time, and tries its common stages. True where they are clearly the best.
 */
static bool lead_with(struct worker *worker, struct run *run, int future, double share, double deadline)
{
    struct run *alone = &run->alone[future];
    double before = run->task->value;
    alone->task->bound_share = 0;
    solve_future(worker, alone, worker_share(worker, deadline, share));
    if (isfinite(alone->task->value) && goes_on(worker, run, INFINITY))
        try_common_stages(worker, run, alone->task, deadline);
    return run->task->value < before * (1 - CLEAR_LEAD);
}

/* The likeliest futures take turns. Returns the one to go on with. */
static int compare_futures(struct worker *worker, const struct trials *trials, double deadline)
{
    int leader = trials->order[0], count = MIN(trials->run->futures.count, MOST_TRIALS);
    for (int i = 0; i < count && goes_on(worker, trials->run, deadline); i++) {
        double until = worker_share(worker, deadline, 1.0 / (count - i));
        leader = lead_with(worker, trials->run, trials->order[i], SHARE_ALONE, until) ? trials->order[i] : leader;
    }
    return leader;
}

/* Sites and hubs gain from a long annealing, so that goes to one future. A tree settles soon, and then it is a matter
 * of luck whose common stages suit the others, so all get another turn. */
static void search(struct worker *worker, void *context)
{
    const struct trials *trials = context;
    struct run *run = trials->run;
    const struct model *model = run->futures.at[0].model;
    int leader = compare_futures(worker, trials, worker_share(worker, trials->end, SHARE_OF_THE_CHOICE));
    double deadline = worker_share(worker, trials->end, SHARE_OF_LONG_TRIALS);
    if (model->site_count == 0 && model->tier_count == 0)
        compare_futures(worker, trials, deadline);
    else if (goes_on(worker, run, trials->end))
        lead_with(worker, run, leader, SHARE_OF_THE_LEADER, deadline);
    if (goes_on(worker, run, trials->end))
        try_common_stages(worker, run, run->task, trials->end);
}

static void improve(struct worker *worker, struct trials *trials)
{
    struct run *run = trials->run;
    if (run->task->bound_share == 0) {
        search(worker, trials);
        return;
    }
    trials->bounding = NEW(worker->arena, struct run, run->futures.count);
    for (int i = 0; i < run->futures.count; i++) {
        struct task *alone = run->alone[i].task,
                    *task = (trials->bounding[i] = run_alike(worker->arena, &run->alone[i])).task;
        struct draft best = best_of(worker->arena, alone);
        task->start = isfinite(alone->value) ? best.plan : NULL;
        task->start_designs = best.designs;
        task_raise_bound(task, alone->bound);
    }
    if (worker_threads(worker) > 1) {
        team_split(worker, search, bound_beside_search, trials);
        return;
    }
    bound_futures(worker, trials, worker_share(worker, trials->end, SHARE_OF_THE_BOUND));
    for (int i = 0; i < run->futures.count; i++) {
        pass_on_plan(worker, trials->bounding[i].task, run->alone[i].task);
        task_raise_bound(run->alone[i].task, trials->bounding[i].task->bound);
    }
    search(worker, trials);
}

void adapt_to_futures(struct worker *worker, struct task *task)
{
    struct run *run = task->plan_context;
    struct trials trials = {run, order_by_probability(worker->arena, &run->futures), worker->deadline};
    if (!task_has_own_plan(task) && !run->has_had_first_trials) {
        run->has_had_first_trials = true;
        plan_alone(worker, run, 0);
        if (run->task->start && !run->infeasible)
            try_common_stages(worker, run, NULL, 0);
        try_likeliest(worker, &trials, 0);
    }
    if (isinf(task->value))
        seek_first_plan(worker, &trials);
    if (isfinite(task->value) && goes_on(worker, run, trials.end))
        improve(worker, &trials);
}
