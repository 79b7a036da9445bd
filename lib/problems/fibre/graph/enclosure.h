/* Finds the terminals that a growing cut holds. A sink is never reached, but the cut encloses it once all its arcs come
 * from inside: taking it in would then add none to the cut. */
#pragma once

#include "problems/fibre/graph/graph.h"

struct enclosure {
    const struct graph *graph;
    struct lists below; /* by node: those that have a one-way arc from it */
    int *arcs_inside;   /* by node, and NONE once it is inside itself */
    int *touched, touched_count;
};

struct enclosure *enclosure_new(struct arena *arena, const struct graph *graph);
/* Takes the node in. Returns the least rank of what is thereby inside, or INT_MAX where nothing new is. */
int enclose(struct enclosure *enclosure, int node, const int *rank);
/* Empties the cut, and returns the ticks that it has taken. */
int64_t enclosure_clear(struct enclosure *enclosure);
