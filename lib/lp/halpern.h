/* The one driver of the first-order relaxations. For min c'x over x in X with Ax >= b, the primal-dual hybrid gradient
 * takes the step T from z = (x, y):
 *
 *     x' = project(x - tau (c - A'y)),    y' = max(0, y + sigma (b - A (2x' - x))).
 *
 * In its reflected Halpern form, the k-th iteration from an anchor z0 goes to
 *
 *     z <- (1 - w) (2 T(z) - z) + w z0,    with w = 1 / (k + 2),
 *
 * and a restart makes T(z) the new anchor (Lu and Yang, "Restarted Halpern PDHG for linear programming", 2024). The
 * rates tau and sigma are diagonal (Pock and Chambolle, "Diagonal preconditioning for first order primal-dual
 * algorithms", 2011). A model supplies its products with A, its projection and its rates. */
#pragma once

#include "engine/task.h"

/* All zero. */
struct halpern_side halpern_side_new(struct arena *arena, int count, float ceiling);
void halpern_restart(const struct halpern_side *side);

/* For a model with a projection of its own, in place of the kernel: takes T(z) for one entry, and returns 2 T(z) - z.
 */
static inline float halpern_reflect(const struct halpern_side *side, size_t at, float stepped, float anchor_weight)
{
    float reflected = 2 * stepped - side->point[at];
    side->stepped[at] = stepped;
    side->point[at] = reflected + anchor_weight * (side->anchor[at] - reflected);
    return reflected;
}

struct halpern_step {
    float anchor_weight; /* w */
    bool is_last;        /* unless the worker stops first */
};

/* Steps both sides, and spends its ticks. */
typedef void halpern_iteration(struct worker *worker, void *model, struct halpern_step step);

/* From the anchor, for so many iterations, or until that moment or the worker's stop. Returns how many it has done. */
int halpern_run(struct worker *worker, halpern_iteration *iterate, void *model, int iterations, double until);

/* When runs, which grow in length, no longer pay. */
struct stopping_rule {
    int longest_run;
    double least_gain; /* as a share of the gap; a run of the longest that gains less has stalled */
    int most_stalled_runs;
};

/* Restarts, iterates so many times, and returns a bound on the task's price. */
typedef double bounding_run(struct worker *worker, void *model, int iterations);

/* Raises the task's bound run by run, until the worker stops or the runs stall. `step` divides every price, or is 0. */
void halpern_raise_bound(struct worker *worker, struct task *task, bounding_run *run, void *model,
                         struct stopping_rule rule, double step);
