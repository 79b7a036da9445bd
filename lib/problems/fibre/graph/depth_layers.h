/* `max_route` as a plain directed Steiner problem, where routes have few links: a copy of each node for each depth
 * (Gouveia, Simonetti and Uchoa, "Modeling hop-constrained and diameter-constrained minimum spanning tree problems as
 * Steiner tree problems over layered graphs"). Lengths are rounded down to multiples of the least, so it is a
 * relaxation. It is only for the ascent. */
#pragma once

#include "problems/fibre/graph/graph.h"

/* The graph's own nodes keep their numbers, and can be entered from any of their copies for nothing. */
struct depth_layers {
    struct graph graph;
    int *origin; /* by arc: the graph's, or NONE */
};

/* Without prices. NULL where there would be too many layers. */
struct depth_layers *depth_layers_new(struct arena *arena, const struct graph *graph);
void depth_layers_price(const struct depth_layers *layers, const double *price);
