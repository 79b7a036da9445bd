/* A dual of the flow relaxation, in a form that can be changed terminal by terminal. Each terminal has a moat: heights
 * on the nodes around it, and 0 at the root. An arc is charged, at every stage up to the terminal's, for what it
 * climbs. Any tree climbs each moat to the terminal, so the sum of those heights is a bound if no arc is overcharged.
 *
 * The terminals are ranked. A cut belongs to the first terminal in it, so no moat needs to hold or enclose an earlier
 * one.
 *
 * Where the terminals are sinks, each may have a prize at its stage, which its moat cannot pass. One that has reached
 * it is spent, and no longer stands in the way of later ones. */
#pragma once

#include "problems/fibre/ascent/ascent.h"
#include "problems/fibre/graph/enclosure.h"

struct moat {
    int terminal;
    node_dual_vec duals;
    int last_turn; /* of the ascent */
};

struct moats {
    struct arena *arena;
    struct ascent *ascent; /* holds the slack that the moats leave, and their bound */
    const struct graph *graph;
    int count;
    struct moat *at; /* by rank */
    int *rank;       /* by node: NONE for the root, and `count` where there is no terminal */

    int *barrier; /* likewise, with `count` also for a terminal that is spent */
    /* Optional, by node: an earlier terminal with the same arcs, or NONE. Until that is spent, this needs no moat. */
    const int *elder;

    /* By node, and 0 and INFINITY between calls. */
    double *height, *distance;
    struct heap heap;
    int_vec seen;
    int turns;
    struct enclosure *enclosure; /* NULL unless the terminals are sinks */
};

static inline double moat_prize(const struct moats *moats, int rank)
{
    int terminal = moats->at[rank].terminal;
    return moats->ascent->prize ? moats->ascent->prize[graph_slot(moats->graph, terminal, moats->graph->due[terminal])]
                                : INFINITY;
}

static inline bool moat_is_idle(const struct moats *moats, int rank)
{
    int elder = moats->elder ? moats->elder[moats->at[rank].terminal] : NONE;
    return elder != NONE && moats->barrier[elder] < moats->count;
}

/* From a fresh ascent. Terminals rank by stage, then by their prizes, and then by how long their cuts went on rising.
 */
struct moats moats_new(struct arena *arena, const struct tree *tree, struct ascent *ascent);
struct moats moats_copy(struct arena *arena, const struct moats *moats, struct ascent *ascent);
/* Sets the slack from the heights, which may be any. Then digs every moat again, within what the others leave, so that
 * no arc is overcharged and none can rise. The bound also holds where the worker stops first. */
void moats_settle(struct worker *worker, struct moats *moats);
/* The sum of the terminals' heights. */
double moats_height(const struct moats *moats);
/* Adds the moat's nodes to the open list, and a margin of those that it would reach next. */
void moats_surround(struct worker *worker, struct moats *moats, int rank, struct lists_builder *nodes);
/* By node: where the tree loses against the bound, by the slack of its arcs and by climbing a moat more than once. */
double *moats_blame(struct arena *arena, struct moats *moats, const struct tree *tree);
