/* Branch and bound for small graphs: least bound first, with dual ascent below. A branch says whether a node is joined
 * by some stage, and once that is known of all nodes, by which arc. */
#pragma once

#include "problems/fibre/ascent/ascent.h"

struct branching;

struct branching *branching_new(struct arena *arena);
/* Goes on for about this many ticks from the duals of `start`, and improves `best` where it can. Returns a bound.
 * Between calls, arcs of the graph may be fixed. */
double branch_and_bound(struct branching *branching, const struct ascent *start, struct tree *best, int64_t ticks);
