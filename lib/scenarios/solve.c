/* Chooses how to plan for several futures. */
#include "engine/formulation.h"
#include "objectives/objectives.h"
#include "problems/cover/cover.h"
#include "problems/steiner/steiner.h"
#include "scenarios/scenarios.h"

/* Kept back from the limit, to verify and write up the schedule. */
#define WRITE_UP_SECONDS_PER_ENTRY 4e-7
/* GLPK's share of the time, where the model is small and where it only fits. */
#define SHARE_OF_A_SMALL_MODEL 0.5
#define SHARE_OF_A_MODEL 0.25

typedef void search(struct worker *worker, struct run *run);

static search *choose_search(const struct run *run)
{
    bool is_cover = run->task->method == &cover_method, is_tree = run->task->method == &steiner_method;
    for (int i = 0; i < run->futures.count; i++) {
        const struct task *task = run->alone[i].task;
        const struct model *model = task->model;
        is_cover &= !task->is_capped && !model->radio_key && !task_has_shares(task);
        is_tree &= !task->is_capped && !task->has_optional_demand && model->root != NONE &&
                   model->root == run->futures.at[0].model->root && list_length(&model->ends_at, model->root) > 0;
    }
    return is_cover ? cover_futures : is_tree ? join_futures : adapt_to_futures;
}

static void search_until(struct worker *worker, struct run *run, double deadline)
{
    struct task *task = run->task;
    const int *start = task->start;
    worker_set_deadline(worker, deadline);
    if (run->infeasible || task_is_solved(task) || (worker->stopped && isfinite(task->value)))
        return;
    if (isfinite(task->value))
        task->start = CLONE(worker->arena, task->plan, run->model->plan_length);
    choose_search(run)(worker, run);
    task->start = start;
}

static void solve(struct worker *worker, struct run *run)
{
    struct task *task = run->task;
    if (formulation_is_small(task) || (formulation_fits(task) && choose_search(run) != cover_futures)) {
        search_until(worker, run,
                     formulation_is_small(task) ? 0 : worker_share(worker, run->limit, SHARE_OF_A_MODEL / 4));
        double share = formulation_is_small(task) || task->wants_proof ? SHARE_OF_A_SMALL_MODEL : SHARE_OF_A_MODEL;
        if (!run->infeasible)
            solve_joint_model(worker, run, worker_share(worker, run->limit, share));
    }
    if (isfinite(task->bound))
        search_until(worker, run, run->limit);
    if (!run->infeasible)
        solve_joint_model(worker, run, run->limit);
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
