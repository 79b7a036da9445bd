/* The task's network after reductions. The root is node 0, and nodes are numbered so that neighbours stay close. */
#pragma once

#include "engine/task.h"

enum { ROOT = 0 };

struct arc {
    int head;
    int twin; /* the same link, the other way; NONE in a graph that is only for the ascent, where there is none */
};

struct graph {
    int node_count, arc_count, stage_count;
    bool has_sinks; /* no cut can reach its terminals */
    int *first_arc; /* node_count + 1 offsets */
    struct arc *arcs;
    double *price; /* by arc, then stage; INFINITY before a link may be built */
    int *due;      /* by node: NEVER but for terminals, and 0 for the root */
    int_vec terminals;
    double forced_price; /* of the links that every plan has, which are not in the graph */
    double step;         /* divides every plain price, or is 0 */

    /* Only where the solver chooses whom to serve when. Then no link is forced, `due` is when a terminal must be
     * served, and there is one more stage: a spare one, for the terminals that are not. */
    int *demand;  /* by node: its item, or NONE */
    double *cost; /* by arc: what it takes of the caps */
    double *work; /* likewise of `max_metres`, or NULL */

    /* Only under `max_route`; otherwise `metres` is NULL. */
    double *metres;    /* by arc */
    double *limit;     /* by node: the longest route that it may have, if it is a terminal that is served */
    double *shortest;  /* by node and stage: its shortest route over the arcs that are open then */
    int served_stages; /* all but the spare one */

    /* By link of the model. */
    int *arc_of; /* one of the two arcs that it is part of, or NONE */
    int *forced; /* the stage at which every plan builds it, or NEVER */
};

#define FOR_EACH_ARC(arc, graph, node) \
    for (int(arc) = (graph)->first_arc[node], arc##_end = (graph)->first_arc[(node) + 1]; (arc) < arc##_end; (arc)++)

static inline size_t graph_slot(const struct graph *graph, int item, int stage)
{
    return (size_t)item * (size_t)graph->stage_count + (size_t)stage;
}

static inline double arc_price(const struct graph *graph, int arc, int stage)
{
    return graph->price[graph_slot(graph, arc, stage)];
}

static inline bool chooses_demand(const struct task *task)
{
    return task->has_optional_demand || task->is_capped;
}

/* Whether the links must form a forest, as none stands in any case. */
static inline bool has_forest_rule(const struct task *task)
{
    for (int link = 0; link < task->model->link_count; link++) {
        if (task->fixed[link] != NEVER)
            return false;
    }
    return true;
}

struct graph *graph_new(struct worker *worker, const struct task *task);
/* With only those reductions that hold at any prices. Every demand item stays a terminal, and the prices mean nothing.
 */
struct graph *graph_outline(struct worker *worker, const struct model *model);
