/* The order of work for several futures. */
#include "engine/formulation.h"
#include "objectives/objectives.h"
#include "problems/fibre/steiner/steiner.h"
#include "problems/towers/towers.h"
#include "scenarios/scenarios.h"

/* Kept back from the limit, to verify and write up the schedule. */
#define WRITE_UP_SECONDS_PER_ENTRY 4e-7
/* GLPK's share of the time, where the model is small and where it only fits. */
#define SHARE_OF_A_SMALL_MODEL 0.5
#define SHARE_OF_A_MODEL 0.25
/* The same for the question without its caps, where they leave a plan at once and where they do not. */
#define SHARE_WITHOUT_CAPS 0.15
#define SHARE_WITHOUT_CAPS_OR_PLAN 0.25

static void search_until(struct worker *worker, struct run *run, double deadline)
{
    struct task *task = run->task;
    const int *start = task->start;
    worker_set_deadline(worker, deadline);
    if (run->infeasible || task_is_solved(task) || (worker->stopped && task_has_own_plan(task)))
        return;
    if (task_has_own_plan(task))
        task->start = CLONE(worker->arena, task->plan, run->model->plan_length);
    task_search(worker, task);
    task->start = start;
}

/* Without the caps, a solver may apply that sees all futures at once. Its bound holds, and its plan may fit once some
 * of it is built ahead. Otherwise its common stages are the first to be tried. */
static void solve_without_caps(struct worker *worker, struct run *run)
{
    struct task *task = run->task;
    struct run *uncapped = scenarios_uncapped(worker->arena, run);
    bool sees_all = solver_for(worker, uncapped->task, SEARCH)->solve != adapt_to_futures;
    if (!task_has_own_plan(task))
        search_until(worker, sees_all ? uncapped : run, 0);
    bool has_plan = isfinite(task->value);
    if (!run->infeasible && !task_is_solved(task) && (sees_all || !has_plan)) {
        uncapped->limit = worker_share(worker, run->limit, has_plan ? SHARE_WITHOUT_CAPS : SHARE_WITHOUT_CAPS_OR_PLAN);
        uncapped->task->bound_share = sees_all;
        search_until(worker, uncapped, uncapped->limit);
    }
    task_raise_bound(task, uncapped->task->bound);
    if (isinf(task->value) && isfinite(uncapped->task->value))
        task->start = uncapped->task->plan;
}

static void solve(struct worker *worker, struct run *run)
{
    struct task *task = run->task;
    run_give_incumbents(worker, run);
    /* The set cover calls GLPK on parts, which beats a model of the whole. */
    bool is_small = formulation_is_small(worker, task),
         proves_parts = solver_for(worker, task, SEARCH)->solve == cover_futures;
    if (solver_for(worker, task, EXACT) && (is_small || !proves_parts)) {
        search_until(worker, run, is_small ? 0 : worker_share(worker, run->limit, SHARE_OF_A_MODEL / 4));
        double share = is_small || task->wants_proof ? SHARE_OF_A_SMALL_MODEL : SHARE_OF_A_MODEL;
        if (!run->infeasible)
            task_solve_exactly(worker, task, worker_share(worker, run->limit, share));
    }
    if (isfinite(task->bound) && (task->features_of_futures & (CAPS | TIERS)) == CAPS && !task->is_maximised)
        solve_without_caps(worker, run);
    if (isfinite(task->bound))
        search_until(worker, run, run->limit);
    if (!run->infeasible)
        task_solve_exactly(worker, task, run->limit);
    if (isfinite(task->value) || run->infeasible)
        return;
    run->infeasible = isinf(task->bound);
    run->message = run->infeasible ? "no choice for the common levels lets every scenario serve what it must"
                                   : "found no choice for the common levels that lets every scenario serve what it "
                                     "must, and no proof that there is none";
}

void scenarios_solve(struct worker *worker, struct run *run)
{
    if (run->options.algorithm > ROLLOUT_EXACT)
        refuse("algorithm", "golden, doubling and online take no \"scenarios\"; use auto or exact");
    run->limit = fmax(run->limit - WRITE_UP_SECONDS_PER_ENTRY * run->model->plan_length, run->limit / 2);
    if (scenarios_can_serve(worker->arena, run))
        solve(worker, run);
}
