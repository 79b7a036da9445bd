/* A lower bound for a programme that is too large for GLPK: min c'x over 0 <= x <= u with Ax >= b, its integers
 * relaxed.
 *
 * The method is the primal-dual hybrid gradient with reflected Halpern restarts (Lu and Yang, "Restarted Halpern PDHG
 * for linear programming", 2024). Steps are diagonal (Pock and Chambolle, 2011), and follow the sizes that each dual
 * and each column have reached, as prices span many orders. The bound is the Lagrangian, and holds whatever the duals
 * are. */
#pragma once

#include "adapters/milp.h"

struct first_order;

/* Every row has only a lower side, and every column an upper one. `usual` is by row: about how large its dual may
 * become, and above 0. `start` is by column. */
struct first_order *first_order_new(struct arena *arena, const struct milp *milp, const double *usual,
                                    const double *start);
/* One restart, of so many iterations or until the worker stops. Returns the bound. */
double first_order_run(struct worker *worker, struct first_order *lp, int iterations);
/* By column. */
const float *first_order_values(const struct first_order *lp);
/* Holds the column at this value from now on. The bounds still are those of the programme without that. */
void first_order_fix(struct first_order *lp, int column, float value);
