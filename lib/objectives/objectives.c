/* Chooses the sequence of tasks for an objective and an algorithm. */
#include "objectives/objectives.h"

/* Kept back from the limit, to verify and write up the schedule. */
#define WRITE_UP_SECONDS_PER_ITEM 1e-6
/* The paper's algorithms get this share of the limit, or this long where only a first plan is asked for. */
#define FLOOR_SHARE 0.015
#define FIRST_FLOOR_SECONDS 0.1

void objectives_check(const struct run *run)
{
    rollout_algorithm algorithm = run->options.algorithm;
    if (algorithm == ROLLOUT_GOLDEN && run->model->stage_count > 2)
        refuse("algorithm", "golden is for two levels, and this instance has %d; use doubling",
               run->model->stage_count);
    if (algorithm > ROLLOUT_EXACT && run->model->obligation_key)
        refuse("algorithm", "golden, doubling and online take no \"%s\"; use auto or exact",
               run->model->obligation_key);
    if (algorithm > ROLLOUT_EXACT && (run->model->has_yearly_caps || run->task->is_maximised))
        refuse("algorithm", "golden, doubling and online take no %s; use auto or exact",
               run->model->has_yearly_caps ? "\"spend\"" : "objective served or profit");
    if (algorithm > ROLLOUT_EXACT && model_special_key(run->model))
        refuse("algorithm", "golden, doubling and online take no \"%s\"; use auto or exact",
               model_special_key(run->model));
    if ((algorithm == ROLLOUT_GOLDEN || algorithm == ROLLOUT_DOUBLING) && run->model->has_optional_demand)
        refuse("algorithm", "golden and doubling serve all demand; they take no \"coverage\" or \"penalty\"");
}

/* The paper's algorithms run last, as a floor under the solver's plan. */
static void solve_total_price(struct worker *worker, struct run *run)
{
    struct task *task = run->task;
    bool has_floor = task->stage_count > 1 && !task->has_optional_demand;
    task_solve(worker, task, has_floor ? run->limit * (1 - FLOOR_SHARE) : run->limit);
    /* They take longer than the first plan did. */
    bool has_time = run->limit > 0 || worker_now(worker) < 2 * FIRST_FLOOR_SECONDS;
    if (!has_floor || !has_time || task_is_solved(task))
        return;
    worker->abandon_at = run->limit > 0 ? run->limit : worker_now(worker) + FIRST_FLOOR_SECONDS;
    solve_standalone(worker, run, 0);
    offer_theorems(worker, run);
}

static void solve_by_rule(struct worker *worker, struct run *run)
{
    bool is_online = run->options.algorithm == ROLLOUT_ONLINE;
    /* Quickly first, so that a cancel finds a schedule. Online needs the standalone plans only for its bound. */
    solve_standalone(worker, run, 0);
    if (is_online) {
        solve_online(worker, run, worker_share(worker, run->limit, 0.75));
        worker->abandon_at = run->limit;
        solve_standalone(worker, run, run->limit);
        return;
    }
    void (*offer)(struct worker *, struct run *) =
        run->options.algorithm == ROLLOUT_GOLDEN ? offer_golden : offer_doubling;
    offer(worker, run);
    worker->abandon_at = run->limit;
    solve_standalone(worker, run, worker_share(worker, run->limit, 0.95));
    /* The theorem's answer is the one on the final single-level plans, even where the quick one was cheaper. */
    pthread_mutex_lock(&run->task->lock);
    run->task->value = INFINITY;
    pthread_mutex_unlock(&run->task->lock);
    offer(worker, run);
}

static void dispatch(struct worker *worker, struct run *run)
{
    if (run->options.algorithm > ROLLOUT_EXACT) {
        solve_by_rule(worker, run);
        return;
    }
    /* A plan has no ratio until the levels have been planned on their own. */
    if (run->options.objective != ROLLOUT_RATIO)
        run_give_incumbents(worker, run);
    if (run->task->is_capped || model_special_key(run->model))
        solve_capped(worker, run);
    else if (run->options.objective == ROLLOUT_RATIO)
        solve_ratio(worker, run);
    else if (run->options.objective == ROLLOUT_BUDGET)
        solve_budget(worker, run);
    else
        solve_total_price(worker, run);
}

void objectives_solve(struct worker *worker, struct run *run)
{
    double write_up = WRITE_UP_SECONDS_PER_ITEM * (run->model->object_count + run->model->demand_count);
    run->limit = fmax(run->limit - write_up, run->limit / 2);
    rollout_error error;
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        dispatch(worker, run);
        trap_leave(&trap);
    } else if (error.kind != ROLLOUT_CANCELLED) {
        fail_with(&error);
    }
    if (run->task->budget && !run->task->is_capped && isinf(run->task->value) && !run->infeasible)
        explain_nearest_miss(worker->arena, run);
}
