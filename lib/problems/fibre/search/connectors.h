/* Where links cost about the same and terminals outnumber the bare nodes that join them, a tree's price goes by how
 * many of those connectors it uses. Choosing few is a set cover, at which row weighting far outdoes moves of paths. */
#pragma once

#include "problems/fibre/graph/tree.h"

struct connectors {
    const struct graph *graph;
    double unit;  /* the most that a link of the usual price costs */
    bool *chosen; /* by node: the fewest found that give every terminal a connector */
    double effort;
};

/* NULL where this tree shows that the graph is of another kind. */
struct connectors *connectors_new(struct arena *arena, const struct tree *tree);
/* Searches on for fewer connectors, and grows the tree through them. False where the worker stopped first. */
bool connectors_propose(struct connectors *connectors, struct tree *tree);
