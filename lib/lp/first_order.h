/* A lower bound for a programme that is too large for GLPK: min c'x over 0 <= x <= 1 with Ax >= b, by lp/halpern.h. The
 * rates follow the sizes that each dual and each column have reached, as prices span many orders. The bound is the
 * Lagrangian, b'y + sum of min(0, c - A'y), and holds whatever the duals y are. */
#pragma once

#include "adapters/milp.h"
#include "lp/halpern.h"

struct first_order;

/* Every row has only a lower side, and every column an upper one of 1. `usual` is by row: about how large its dual may
 * become, and above 0. `start` is by column. */
struct first_order *first_order_new(struct arena *arena, const struct milp *milp, const double *usual,
                                    const double *start);
/* The model is a `struct first_order`. */
bounding_run first_order_run;
/* The Lagrangian with the duals of only some rows, or with NULL of all. Returns its constant part, and writes each
 * column's reduced price. */
double first_order_price_rows(const struct first_order *lp, const bool *is_priced, double *reduced);
/* By column. */
const float *first_order_values(const struct first_order *lp);
/* Holds the column at this value from now on. The bounds still are those of the programme without that. */
void first_order_fix(struct first_order *lp, int column, float value);
