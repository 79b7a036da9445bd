/* Ruin and recreate: cut a few key paths near one place, and join the pieces to the root again. With one path this is
 * key-path exchange; with all at a node, key-vertex elimination; with a waypoint, vertex insertion. */
#pragma once

#include "problems/fibre/graph/tree.h"

struct label {
    double distance;
    int64_t search; /* the rest is stale unless this is the current one */
    int back;       /* the arc towards where the search began */
};

struct mover {
    struct tree tree;
    struct label *labels;
    int64_t search;
    struct heap heap;
    int_vec tops, queue;
    change_vec path;
};

struct mover mover_new(struct worker *worker, const struct graph *graph);
/* One move around a node of the tree. True where it raises the price by no more than `tolerance`: then it stands, in
 * the tree's journal. */
bool try_move(struct mover *mover, int centre, double tolerance);
/* The nodes nearest to `centre` by hops, up to this many terminals, in mover->queue. */
void gather_region(struct mover *mover, int centre, int terminals);

/* What it would add to join the node to the root by this stage, or INFINITY beyond the limit. */
double price_of_joining(struct mover *mover, int node, int stage, double limit);
/* Makes the node due at this stage, which may be NEVER, and joins it anew if that is sooner than it is. */
void set_due(struct mover *mover, int node, int stage);
