/* The outer loop of ratio and budget. Each round is a weighted solve from the last round's plan. Between rounds, a
 * stage whose total is high against its reference gains weight.  */
#include "lp/step_rule.h"
#include "objectives/objectives.h"

/* The time is divided into this many rounds. Rounds that end in a proof leave time for more, up to the most. */
enum { PLANNED_ROUNDS = 20, MOST_ROUNDS = 80 };
/* Steps in the logarithm of a share. */
static const struct step_rule STEPS = {.first = 0.5, .least = 0.02, .most = 1, .growth = 1.2, .cut = 0.55};
/* No stage is ever without weight, or its plan would be arbitrary. */
#define LEAST_SHARE 1e-4

static void set_multipliers(struct balance *balance)
{
    double sum = 0;
    for (int stage = 0; stage < balance->stage_count; stage++)
        sum += isinf(balance->reference[stage]) ? 0 : balance->share[stage];
    for (int stage = 0; stage < balance->stage_count; stage++) {
        balance->share[stage] = isinf(balance->reference[stage]) ? 0 : fmax(balance->share[stage] / sum, LEAST_SHARE);
        balance->multiplier[stage] = balance->share[stage] / balance->reference[stage];
    }
}

struct balance balance_new(struct arena *arena, struct run *run, const double *reference)
{
    const struct model *model = run->model;
    int count = model->stage_count;
    struct balance balance = {run, count, CLONE(arena, reference, count), new_doubles(arena, (size_t)count, 1)};
    balance.step = NEW(arena, double, count);
    balance.multiplier = NEW(arena, double, count);
    balance.totals = NEW(arena, double, count);
    balance.plan = NEW(arena, int, model->object_count);

    /* Any reference below the cheapest object means the same: build only what is free. */
    double cheapest = INFINITY;
    for (int object = 0; object < model->object_count; object++)
        cheapest = model->cost[object] > 0 ? fmin(cheapest, model->cost[object]) : cheapest;
    for (int stage = 0; stage < count; stage++)
        balance.reference[stage] = fmax(reference[stage], isinf(cheapest) ? 1 : cheapest / 16);
    set_multipliers(&balance);
    return balance;
}

void balance_round(struct worker *worker, struct balance *balance, const double *weight, double penalty_scale,
                   double deadline)
{
    struct task *whole = balance->run->task;
    struct arena *arena = arena_new(worker->arena);
    struct task *task = task_weighted(arena, whole, weight, penalty_scale);
    task->parent = whole;
    task->start = balance->round > 0 ? balance->plan : whole->start;
    task->close_to = whole->close_to;
    task_solve(worker, task, deadline);

    COPY(balance->plan, task->plan, whole->model->object_count);
    COPY(balance->totals, task->totals, balance->stage_count);
    balance->value = task->value;
    balance->bound = task->bound;
    balance->is_exact = task_is_solved(task);
    balance->round++;
    worker->abandon_at = balance->run->limit;
    arena_free(arena);
}

double balance_next_deadline(struct worker *worker, const struct balance *balance)
{
    struct run *run = balance->run;
    worker_set_deadline(worker, run->limit);
    if (worker->stopped || task_is_solved(run->task) || balance->round >= MOST_ROUNDS)
        return NAN;
    return worker_share(worker, run->limit, 1.0 / MAX(PLANNED_ROUNDS - balance->round, 1));
}

void balance_adjust(struct balance *balance)
{
    double mean = 0, sum = 0;
    for (int stage = 0; stage < balance->stage_count; stage++) {
        mean += balance->multiplier[stage] * balance->totals[stage];
        sum += balance->share[stage];
    }
    for (int stage = 0; stage < balance->stage_count; stage++)
        scale_multiplier(STEPS, &balance->share[stage], &balance->step[stage],
                         balance->totals[stage] / balance->reference[stage] > mean / sum);
    set_multipliers(balance);
}
