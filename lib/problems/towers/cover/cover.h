/* Towers without caps or radio keys, as one weighted set cover. */
#pragma once

#include "problems/towers/reach/reach.h"

bool suits_set_cover(const struct worker *worker, const struct task *task);
void solve_set_cover(struct worker *worker, struct task *task);

/* Completes the plan, and puts off what it does not need. Where `marginal` is not NULL, it receives for each stage what
 * the last unit of weight cost that its coverage share asked for. */
void greedy_repair(struct worker *worker, const struct task *task, int *plan, double *marginal);
/* Builds for the demand that has a penalty. A repair then drops what is not worth it. */
void greedy_avoid_penalties(struct worker *worker, const struct task *task, int *plan);
double greedy_bound(struct worker *worker, const struct task *task);

struct relaxation;

/* Improves a plan that serves the required demand, and returns a bound on its price. With `multiplier`, each unit of
 * weight left out at a stage costs that much more, and the task hears nothing; without, it is offered every gain.
 * `start` is NULL, or a relaxation of the same expansion. */
double improve_cover(struct worker *worker, struct task *task, const double *multiplier, const struct relaxation *start,
                     int *plan);
void meet_shares(struct worker *worker, struct task *task, int *plan, const double *marginal);

static inline double price_of_leaving_out(const struct task *task, const double *multiplier, int demand, int stage)
{
    return task_loss(task, demand, stage) + (multiplier ? multiplier[stage] * task->model->demand[demand].weight : 0);
}
