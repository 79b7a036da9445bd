/* Shortest routes from the root, in metres. */
#pragma once

#include "problems/fibre/graph/graph.h"

/* By node of the model, over the links that the plan has by this stage; INFINITY where there is none. Where `last_link`
 * is not NULL, it receives the link on which each route arrives. */
double *measure_routes(struct arena *arena, const struct model *model, const int *plan, int stage, int *last_link);
/* The same from several nodes at once: lowers each node's metres to those of any other, plus the way from there. */
void extend_routes(struct arena *arena, const struct model *model, const int *plan, int stage, double *metres,
                   int *last_link);
/* Fills graph->shortest. */
void graph_measure(struct arena *arena, struct graph *graph);

/* With half of the verifier's allowance for rounding. */
static inline double lenient_metres(double limit)
{
    return limit * (1 + 5e-10) + 5e-10;
}
