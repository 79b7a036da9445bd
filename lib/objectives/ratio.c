/* The least worst ratio of a stage's total to its standalone optimum.
 *
 * A schedule of ratio r has sum(m * total) <= r * sum(m * best) for any multipliers m, so a bound on a weighted solve,
 * divided by sum(m * best), is a bound on r. */
#include "engine/formulation.h"
#include "objectives/objectives.h"

/* For the ratio's denominators. More makes them truer, and leaves less time for the plan. */
#define STANDALONE_TIME_SHARE 0.35

/* The exact model measures against the bounds, so it proves a ratio only where they are the optima. */
static void close_exactly(struct worker *worker, struct run *run, double deadline)
{
    for (int stage = 0; stage < run->model->stage_count; stage++) {
        if (!bound_meets(run->standalone_bound[stage], run->standalone_best[stage]))
            return;
    }
    task_solve_exactly(worker, run->task, deadline);
}

void solve_ratio(struct worker *worker, struct run *run)
{
    solve_standalone(worker, run, 0);
    run_give_incumbents(worker, run);
    offer_theorems(worker, run);
    struct balance balance = balance_new(worker->arena, run, run->standalone_best);
    /* Where the time is up already, this round is still part of the first plan. */
    if (worker_now(worker) < run->limit)
        worker->abandon_at = run->limit;
    balance_round(worker, &balance, balance.multiplier, 0, 0);

    bool is_small = formulation_is_small(worker, run->task), has_one_stage = balance.stage_count == 1;
    solve_standalone(worker, run, worker_share(worker, run->limit, has_one_stage ? 1 : STANDALONE_TIME_SHARE));
    offer_theorems(worker, run);
    run_give_incumbents(worker, run);
    if (is_small)
        close_exactly(worker, run, worker_share(worker, run->limit, 0.5));

    balance = balance_new(worker->arena, run, run->standalone_bound);
    for (double deadline = 0; !isnan(deadline = balance_next_deadline(worker, &balance));) {
        balance_round(worker, &balance, balance.multiplier, 0, deadline);
        double best = 0;
        for (int stage = 0; stage < balance.stage_count; stage++)
            best += balance.multiplier[stage] * run->standalone_best[stage];
        if (best > 0)
            task_raise_bound(run->task, balance.bound / best);
        balance_adjust(&balance);
    }
    close_exactly(worker, run, run->limit);
}
