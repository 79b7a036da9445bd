#pragma once

#include "problems/fibre/ascent/ascent.h"

/* For one stage and few terminals with prizes. Where it can finish within these ticks, it returns the least price, with
 * the prizes forgone, and gives `tree` a guide to that tree and the terminals' due stages. Otherwise NAN.
 * The ascent must be complete, and `upper` the price of some plan. */
double solve_by_subsets(struct tree *tree, const struct ascent *ascent, double upper, double ticks, double *guide);
