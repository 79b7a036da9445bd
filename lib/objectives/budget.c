/* The least sum within the budgets: the paper's demand objective.
 *
 * With multipliers m, a bound on the solve at weights w + m, less sum(m * budget), is a bound on the sum. At weights m
 * alone, a bound above sum(m * budget) proves that no schedule fits. */
#include "engine/formulation.h"
#include "lp/step_rule.h"
#include "objectives/objectives.h"

/* Of the time left: to see whether the budgets bind at all, and whether one stage alone breaks its own. */
#define UNCONSTRAINED_TIME_SHARE 0.1
#define STANDALONE_TIME_SHARE 0.15
/* In the logarithm of the multipliers' size. */
static const struct step_rule SIZE_STEPS = {.first = 0.7, .most = 1.5, .growth = 1.25, .cut = 0.5};
/* A proof of infeasibility must clear the rounding in the bounds. */
#define MARGIN (1 + 1e-9)

static bool has_plan(const struct run *run)
{
    return isfinite(run->task->value);
}

static void report_overrun(struct arena *arena, struct run *run, int stage, double excess)
{
    const struct level *level = &run->model->levels[stage];
    PUSH(arena, run->over_budget, (rollout_overrun){level->level, level->budget, excess});
}

static void report_conflict(struct arena *arena, struct run *run, const double *budget, double excess)
{
    for (int stage = 0; stage < run->model->stage_count; stage++) {
        if (isfinite(budget[stage]))
            report_overrun(arena, run, stage, excess);
    }
    run->infeasible = true;
    run->message = "no schedule fits these levels' budgets together: every schedule is over at least one of them, by "
                   "at least the excess shown";
}

void explain_nearest_miss(struct arena *arena, struct run *run)
{
    const struct task *task = run->task;
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (task->miss_totals[stage] > task->budget[stage])
            report_overrun(arena, run, stage, task->miss_totals[stage] - run->model->levels[stage].budget);
    }
    if (run->over_budget.count > 0)
        run->message =
            "found no schedule within the budgets, and no proof that there is none; the nearest miss is over "
            "by the excess shown";
}

/* Looks for stages that cost more than their budgets even on their own. */
static void test_stages_alone(struct worker *worker, struct run *run, const double *totals)
{
    int count = run->model->stage_count;
    double deadline = worker_share(worker, run->limit, STANDALONE_TIME_SHARE);
    for (int stage = 0; stage < count; stage++) {
        if (totals[stage] <= run->task->budget[stage])
            continue;
        solve_standalone_stage(worker, run, stage, worker_share(worker, deadline, 1.0 / (count - stage)));
        if (run->standalone_bound[stage] > run->task->budget[stage] * MARGIN) {
            report_overrun(worker->arena, run, stage, run->standalone_bound[stage] - run->model->levels[stage].budget);
            run->infeasible = true;
            run->message =
                "each of these levels, even planned on its own, is over its budget by at least the excess shown";
        }
    }
}

/* Where GLPK finds that nothing fits, narrows the report to budgets that cannot be spared from the conflict. */
static void close_exactly(struct worker *worker, struct run *run, double deadline)
{
    struct task *task = run->task;
    task_solve_exactly(worker, task, deadline);
    if (isfinite(task->bound))
        return;
    double *budget = NEW(worker->arena, double, task->stage_count);
    for (int stage = 0; stage < task->stage_count; stage++)
        budget[stage] = isinf(task->budget[stage]) ? INFINITY : run->model->levels[stage].budget;
    double excess = formulation_least_excess(worker, task, budget);
    for (int stage = 0; stage < task->stage_count; stage++) {
        double kept = budget[stage];
        budget[stage] = INFINITY;
        double without = isinf(kept) ? 0 : formulation_least_excess(worker, task, budget);
        if (without > 0)
            excess = without;
        else
            budget[stage] = kept;
    }
    report_conflict(worker->arena, run, budget, excess);
}

static double weighted_sum(const struct balance *balance, const double *amounts)
{
    double sum = 0;
    for (int stage = 0; stage < balance->stage_count; stage++)
        sum += balance->multiplier[stage] > 0 ? balance->multiplier[stage] * amounts[stage] : 0;
    return sum;
}

static void find_first_fit(struct worker *worker, struct run *run, struct balance *balance)
{
    const double *ones = new_doubles(worker->arena, (size_t)balance->stage_count, 1);
    /* One round is part of the first schedule. */
    for (double deadline = fmax(0, balance_next_deadline(worker, balance)); !isnan(deadline) && !has_plan(run);
         deadline = balance_next_deadline(worker, balance)) {
        balance_round(worker, balance, balance->multiplier, 0, deadline);
        double allowed = weighted_sum(balance, run->task->budget);
        if (balance->bound > allowed * MARGIN) {
            report_conflict(worker->arena, run, run->task->budget,
                            (balance->bound - allowed) / weighted_sum(balance, ones));
            return;
        }
        balance_adjust(balance);
    }
}

static bool fits(const struct run *run, const double *totals)
{
    for (int stage = 0; stage < run->model->stage_count; stage++) {
        if (totals[stage] > run->task->budget[stage])
            return false;
    }
    return true;
}

/* The balance sets the direction of the multipliers. Their size rises after a miss and falls after a fit. */
static void cheapen(struct worker *worker, struct run *run, struct balance *balance, double size)
{
    struct task *task = run->task;
    double *weight = NEW(worker->arena, double, task->stage_count), step = 0;
    for (double deadline = 0; !isnan(deadline = balance_next_deadline(worker, balance));) {
        for (int stage = 0; stage < task->stage_count; stage++)
            weight[stage] = run->model->levels[stage].weight + size * balance->multiplier[stage];
        balance_round(worker, balance, weight, 1, deadline);
        task_raise_bound(task, balance->bound / MARGIN - size * weighted_sum(balance, task->budget));
        scale_multiplier(SIZE_STEPS, &size, &step, !fits(run, balance->totals));
        balance_adjust(balance);
    }
}

/* As if there were no budgets. True where that is all that it takes. */
static bool solve_unconstrained(struct worker *worker, struct run *run, struct balance *balance)
{
    double *weight = NEW(worker->arena, double, balance->stage_count);
    for (int stage = 0; stage < balance->stage_count; stage++)
        weight[stage] = run->model->levels[stage].weight;
    double deadline = worker_share(worker, run->limit, UNCONSTRAINED_TIME_SHARE);
    do {
        balance_round(worker, balance, weight, 1, deadline);
        task_raise_bound(run->task, balance->bound);
        deadline = worker_share(worker, run->limit, 0.5 + 0.25 * (balance->round - 1));
    } while (fits(run, balance->totals) && !isnan(balance_next_deadline(worker, balance)) && balance->round < 4);
    return fits(run, balance->totals);
}

void solve_budget(struct worker *worker, struct run *run)
{
    struct balance balance = balance_new(worker->arena, run, run->task->budget);
    if (solve_unconstrained(worker, run, &balance))
        return;
    double free_value = balance.value, *free_totals = CLONE(worker->arena, balance.totals, balance.stage_count);
    if (!has_plan(run)) {
        worker->abandon_at = run->limit > 0 ? run->limit : INFINITY;
        test_stages_alone(worker, run, free_totals);
    }
    if (!run->infeasible && formulation_is_small(worker, run->task))
        close_exactly(worker, run, worker_share(worker, run->limit, 0.5));
    if (!run->infeasible)
        find_first_fit(worker, run, &balance);
    if (has_plan(run)) {
        /* The slope between the free plan and the one that fits is a first guess at the size of the multipliers. */
        double saved = weighted_sum(&balance, free_totals) - weighted_sum(&balance, run->task->totals);
        cheapen(worker, run, &balance,
                fmax(run->task->value - free_value, 1e-3 * run->task->value) / fmax(saved, 1e-2));
    }
    if (!run->infeasible)
        close_exactly(worker, run, run->limit);
}
