/* The order of work. Coverage shares are relaxed into a price on the weight left out at each stage; every round then
 * gives a bound, and a plan that the greedy rule brings back within the shares. */
#include "cover/cover.h"

enum { PLANNED_ROUNDS = 14, MOST_ROUNDS = 60 };
/* A step in the logarithm of a multiplier. It shrinks when its direction turns. */
#define FIRST_STEP 0.4

static bool has_shares(const struct task *task)
{
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (isfinite(task->allowance[stage]))
            return true;
    }
    return false;
}

static void steer_multipliers(struct arena *arena, const struct task *task, const int *plan, double *multiplier,
                              double *step)
{
    const struct model *model = task->model;
    int *served = new_ints(arena, model->demand_count, NEVER);
    cover_find_served(arena, model, plan, served);
    for (int stage = 0; stage < task->stage_count; stage++) {
        double missed = 0;
        for (int demand = 0; demand < model->demand_count; demand++)
            missed += task->due[demand] <= stage && served[demand] > stage ? model->demand[demand].weight : 0;
        double direction = missed > task->allowance[stage] ? 1 : -1;
        double size = step[stage] == 0 ? FIRST_STEP : fabs(step[stage]) * (step[stage] * direction > 0 ? 1.2 : 0.5);
        step[stage] = direction * fmin(size, 1);
        multiplier[stage] *= exp(step[stage]);
    }
}

/* What bringing the marginal unit forward by one stage costs, or else the average unit. */
static double *first_multipliers(struct arena *arena, struct task *task, const double *marginal)
{
    double *multiplier = NEW(arena, double, task->stage_count), weight = 0;
    for (int demand = 0; demand < task->model->demand_count; demand++)
        weight += task->model->demand[demand].weight;
    for (int stage = 0; stage < task->stage_count; stage++) {
        double price = marginal[stage] > 0 ? marginal[stage] : task_best_price(task) / weight;
        if (isfinite(task->allowance[stage]) && isfinite(price))
            multiplier[stage] = price / (task->stage_count - stage);
    }
    return multiplier;
}

static void meet_shares(struct worker *worker, struct task *task, int *plan, const double *marginal)
{
    double *multiplier = first_multipliers(worker->arena, task, marginal), end = worker->deadline;
    double *step = NEW(worker->arena, double, task->stage_count);
    for (int round = 0; round < MOST_ROUNDS && !worker->stopped && !task_is_solved(task); round++) {
        struct arena *arena = arena_new(worker->arena);
        worker_set_deadline(worker, worker_share(worker, end, 1.0 / MAX(PLANNED_ROUNDS - round, 1.05)));
        double bound = improve_cover(worker, task, multiplier, plan);
        for (int stage = 0; stage < task->stage_count; stage++)
            bound -= multiplier[stage] > 0 ? multiplier[stage] * task->allowance[stage] * (1 + 1e-9) : 0;
        task_raise_price_bound(task, bound);

        int *repaired = CLONE(arena, plan, task->model->object_count);
        greedy_repair(worker, task, repaired, NULL);
        task_offer(worker, task, repaired);
        steer_multipliers(arena, task, plan, multiplier, step);
        worker_set_deadline(worker, end);
        arena_free(arena);
    }
}

void cover_solve(struct worker *worker, struct task *task)
{
    int *plan = new_ints(worker->arena, task->model->object_count, NEVER);
    double *marginal = NEW(worker->arena, double, task->stage_count);
    if (task->start)
        COPY(plan, task->start, task->model->object_count);
    else if (task->has_optional_demand)
        greedy_avoid_penalties(worker, task, plan);
    greedy_repair(worker, task, plan, marginal);
    task_offer(worker, task, plan);
    task_raise_price_bound(task, greedy_bound(worker, task));
    if (worker_poll(worker) || task_is_solved(task))
        return;
    if (has_shares(task))
        meet_shares(worker, task, plan, marginal);
    else
        improve_cover(worker, task, NULL, plan);
}
