/* Where the heights and flows of one round lie in memory. A node has an entry for each terminal in whose region it is,
 * and each of its arcs that may be built has a flow for each entry. */
#pragma once

#include "base/lanes.h"
#include "problems/fibre/flow_lp/moats.h"

/* Flows from beyond their regions come from spare entries, whose height is 0. With only one, each flow would wait for
 * the last to have written to it. */
enum { SPARE_ENTRIES = 64 };

/* Arcs of one node, whose flows lie side by side. */
struct bundle {
    int node, first_row;
    int arcs[LANES]; /* NONE in a lane that is left over */
};

struct flow_layout {
    struct lists ranks_at; /* by node: the entries */
    float *height;         /* by entry, with the spare ones */
    VEC(struct bundle) bundles;
    int row_count;
    floats *flow; /* by row: a bundle has one for each entry of its node */
    int *place;   /* by arc: of its first flow, counted in lanes; or NONE */
};

/* Around the moats, with their heights in this unit and no flow. NULL where that takes more lanes than these, or the
 * worker stops. */
struct flow_layout *flow_layout_new(struct worker *worker, struct arena *arena, struct moats *moats, double unit,
                                    double most_lanes);
/* Takes over those flows that both have. */
void flow_layout_inherit(struct arena *arena, struct flow_layout *layout, const struct flow_layout *old,
                         const struct moats *moats);
/* NONE where the node is not in that region. */
int entry_of(const struct flow_layout *layout, int node, int rank);
/* For each of a node's entries, that of the same rank at another node, or NONE. */
void match_entries(const struct lists *ranks_at, int node, const struct lists *others, int other, int *found);

/* How many the arc of this node has. */
static inline int flow_count(const struct flow_layout *layout, int node, int arc)
{
    return layout->place[arc] == NONE ? 0 : list_length(&layout->ranks_at, node);
}

/* For the i-th entry of the arc's node. */
static inline float *flow_on(const struct flow_layout *layout, int arc, int i)
{
    return (float *)(layout->flow + i) + layout->place[arc];
}
