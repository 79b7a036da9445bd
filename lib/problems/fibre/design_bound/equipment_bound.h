/* What a design must cost beyond the relaxation to trenches, where all demand is required. With n fibres of tier t, a
 * metre of link costs at least base(t) + price(t) * n. The trenches have the least base. This adds, stage by stage:
 *
 * - the boxes and splitters, by counting ports;
 * - the fibres' metres. With rate(t) for a home's fibre in tier t, they cost at least the sum over t of
 *   (rate(t) - rate(t + 1)) times the shortest way from the home to its hub of tier t. With the boxes, that makes a
 *   facility location problem for each tier;
 * - the higher base of the cables above the first tier, on a tree that comes within reach of every home. */
#pragma once

#include "problems/fibre/layout/layout.h"

/* Quickly, without the last two. */
double bound_by_counting(struct arena *arena, const struct plant *plant);
/* With what it can add until the worker stops. The layout guides it. */
double bound_equipment(struct worker *worker, const struct plant *plant, const struct layout *layout);
