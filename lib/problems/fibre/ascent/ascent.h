/* Dual ascent on the layered graph, which has one copy of the network for each stage, and a free arc from each node
 * to itself in the next copy. The layers are implicit. A cut W is a set of nodes with a terminal and without the
 * root, and any tree enters it. So
 *
 *     max  sum of y[W]   with  y >= 0  and, for each arc,  sum of y[W] over the cuts that it enters <= its price
 *
 * bounds every tree. What an arc has left of its price is its slack (Wong, "A dual ascent approach for Steiner tree
 * problems on a directed graph", 1984). */
#pragma once

#include "problems/fibre/graph/tree.h"

/* A node's part in a terminal's cuts: the sum of the duals of those that hold it. */
struct node_dual {
    int node;
    double height;
};

typedef VEC(struct node_dual) node_dual_vec;

struct ascent {
    const struct graph *graph;
    /* Laid out like the prices. The slot of an arc holds what is left of its price for coming the other way, from the
     * root's side. */
    double *slack;
    double bound; /* holds at every moment, also after an ascent that was cut short; INFINITY where there is no tree */
    struct reached *reached;
    int64_t search;
    /* By node and stage, or NULL where every terminal must be served: the price of going without, and what is left of
     * it to raise cuts with. */
    const double *prize;
    double *prize_left;
    /* Optional, by node and stage: the slot whose prize it draws on, as all of an area share one prize. */
    const int *prize_slot;
    int64_t *opened; /* by slot: the search that has counted its prize */
                     /* Optional. Hears, after each turn, what it added in the terminal's own layer. */
    void (*on_turn)(void *context, int terminal, const node_dual_vec *duals);
    void *context;
};

/* For a tree that the slack guides: this share of the price breaks the ties among the arcs that are used up. */
#define GUIDED_PRICE_SHARE 0.01
/* The ascent keeps two more numbers for each arc and stage, so it is left out beyond this many. */
#define LARGEST_LAYERED_GRAPH 1e8

struct ascent ascent_new(struct arena *arena, const struct graph *graph, const double *prize);
/* Scales all duals down to this share, which makes room to ascend in another way. */
void ascent_relax(struct ascent *ascent, double share);
/* Ascends until every terminal is joined or has spent its prize, or the worker has stopped and `least_ticks` are spent.
 * Prefers cuts that the tree crosses only once. True where it finished. */
bool ascend(struct worker *worker, struct ascent *ascent, const struct branch *tree, int64_t least_ticks);
