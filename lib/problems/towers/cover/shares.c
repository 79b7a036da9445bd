/* Coverage shares, relaxed into a price on the weight left out at each stage. The linear relaxation settles those
 * multipliers and gives the bound. Then the search runs at them, and greedy repair brings its plans within the shares.
 */
#include "lp/step_rule.h"
#include "problems/towers/cover/cover.h"
#include "problems/towers/cover/expand.h"
#include "set_cover/relaxation.h"

/* The relaxation's part of the time, and the most steps that the multipliers take in it. */
#define RELAXATION_SHARE 0.35
enum { MOST_STEPS = 150, ITERATIONS_PER_STEP = 50, PLANNED_ROUNDS = 5, MOST_ROUNDS = 30 };
/* A round has to be this many times longer than expanding the task for its search to get anywhere. */
enum { EXPANSIONS_PER_ROUND = 20 };
/* Steps in the logarithm of a multiplier. The search's plans are noisier than the relaxation, so its steps stay larger.
 */
static const struct step_rule IN_THE_RELAXATION = {
    .first = 0.2, .least = 0.005, .most = 0.4, .growth = 1.15, .cut = 0.5};
static const struct step_rule BETWEEN_ROUNDS = {.first = 0.2, .least = 0.03, .most = 0.4, .growth = 1.15, .cut = 0.5};

struct shares {
    struct task *task;
    double *multiplier, *step, *missed; /* by stage */
    double shortest_round;
};

static void steer(struct shares *shares, struct step_rule rule)
{
    for (int stage = 0; stage < shares->task->stage_count; stage++)
        scale_multiplier(rule, &shares->multiplier[stage], &shares->step[stage],
                         shares->missed[stage] > shares->task->allowance[stage]);
}

static void report_bound(const struct shares *shares, double bound)
{
    for (int stage = 0; stage < shares->task->stage_count; stage++)
        bound -=
            shares->multiplier[stage] > 0 ? shares->multiplier[stage] * shares->task->allowance[stage] * (1 + 1e-9) : 0;
    task_raise_price_bound(shares->task, bound);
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

static void take_step(struct worker *worker, struct shares *shares, const struct expansion *expansion,
                      struct relaxation *relaxation, struct working_set working_set)
{
    struct arena *arena = arena_new(worker->arena);
    const struct matrix *matrix = &expansion->matrix;
    for (int column = 0; column < expansion->penalty_count; column++)
        matrix->price[column] =
            price_of_leaving_out(shares->task, shares->multiplier, expansion->item[column], expansion->stage[column]);
    struct pricing pricing = pricing_new(arena, matrix);
    if (!relaxation->is_warm)
        relaxation_run(worker, matrix, relaxation, ITERATIONS_PER_STEP);
    pricing_update(worker, &pricing, matrix, relaxation->dual, SIFTING_DEPTH);
    relaxation_sift(worker, matrix, relaxation, &pricing, working_set, ITERATIONS_PER_STEP);
    pricing_update(worker, &pricing, matrix, relaxation->dual, 1);
    report_bound(shares,
                 polished_bound(worker, &pricing, matrix, relaxation->dual, NEW(arena, double, matrix->column_count)));
    arena_free(arena);
    FILL(shares->missed, shares->task->stage_count, 0);
    for (int column = 0; column < expansion->penalty_count; column++)
        shares->missed[expansion->stage[column]] +=
            relaxation->primal[column] * shares->task->model->demand[expansion->item[column]].weight;
    steer(shares, IN_THE_RELAXATION);
}

/* Multipliers that are not 0 stay so, and with that every later expansion has this one's rows and columns. */
static struct relaxation settle_multipliers(struct worker *worker, struct shares *shares, const int *plan)
{
    struct expansion expansion;
    double began = worker_now(worker);
    shares->shortest_round = INFINITY;
    if (!expand_task(worker, shares->task, shares->multiplier, plan, &expansion) || expansion.matrix.row_count == 0)
        return (struct relaxation){0};
    shares->shortest_round = EXPANSIONS_PER_ROUND * (worker_now(worker) - began);
    struct relaxation relaxation = relaxation_new(worker->arena, &expansion.matrix);
    struct working_set working_set = working_set_new(worker->arena, &expansion.matrix);
    for (int step = 0; step < MOST_STEPS && !worker_poll(worker); step++)
        take_step(worker, shares, &expansion, &relaxation, working_set);
    return relaxation;
}

void meet_shares(struct worker *worker, struct task *task, int *plan, const double *marginal)
{
    struct shares shares = {task, first_multipliers(worker->arena, task, marginal),
                            NEW(worker->arena, double, task->stage_count),
                            NEW(worker->arena, double, task->stage_count)};
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, RELAXATION_SHARE));
    struct relaxation relaxation = settle_multipliers(worker, &shares, plan);
    worker_set_deadline(worker, end);
    for (int round = 0; round < MOST_ROUNDS && !worker->stopped && !task_is_solved(task); round++) {
        struct arena *arena = arena_new(worker->arena);
        double planned = worker_share(worker, end, 1.0 / MAX(PLANNED_ROUNDS - round, 1));
        worker_set_deadline(
            worker, fmin(fmax(planned, worker_now(worker) + shares.shortest_round), worker_share(worker, end, 0.95)));
        report_bound(&shares, improve_cover(worker, task, shares.multiplier, &relaxation, plan));
        int *repaired = CLONE(arena, plan, task->model->object_count);
        greedy_repair(worker, task, repaired, NULL);
        task_offer(worker, task, repaired);
        task_tally_unserved(arena, task, plan, shares.missed);
        steer(&shares, BETWEEN_ROUNDS);
        worker_set_deadline(worker, end);
        arena_free(arena);
    }
}
