/* A task with tiers, numbered for the search. Unlike the model, it keeps the roots apart. A *slot* is a tier at a node:
 * a hub of that tier, or a client of one. The clients of the first tier are homes, and above it the hubs below. */
#pragma once

#include "base/heap.h"
#include "engine/task.h"
#include "problems/fibre/layout/cables.h"

struct plant {
    const struct task *task;
    const struct model *model;
    int tier_count, stage_count, node_count, link_count;
    int *symbol, *node_of; /* by node, and by symbol */
    int *end;              /* as in the model */
    struct lists ends_at;
    int root_count;             /* the first nodes */
    int *demand;                /* by node: its item, or NONE */
    int_vec homes;              /* the nodes that have one */
    struct cable_table *cables; /* by tier */

    /* What costs nothing more: built or frozen. Each entry is NULL, or has the sum so far at each stage. */
    int **boxes, **splitters; /* by slot */
    int **fibres;             /* by tier and link */
    bool *has_frozen_cable;   /* by link */
    int *frozen_hub;          /* by slot of a client, or NONE */
    int *frozen_since;        /* likewise: the stage of that connection */
    double *frozen_spent;     /* by stage */
};

struct plant *plant_new(struct arena *arena, const struct task *task);

static inline int plant_slot(const struct plant *plant, int tier, int node)
{
    return tier * plant->node_count + node;
}

static inline bool plant_is_site(const struct plant *plant, int tier, int node)
{
    return tier_may_stand(&plant->model->tiers[tier], plant->symbol[node]);
}

static inline bool plant_is_dead_end(const struct plant *plant, int node)
{
    return node >= plant->root_count && list_length(&plant->ends_at, node) == 1;
}

/* A dead end's only neighbour; any other node is its own. */
static inline int plant_street_node(const struct plant *plant, int node)
{
    return plant_is_dead_end(plant, node) ? plant->end[plant->ends_at.item[plant->ends_at.start[node]] ^ 1] : node;
}

/* The metres to there. */
static inline double plant_drop(const struct plant *plant, int node)
{
    return plant_is_dead_end(plant, node) ? plant->model->metres[plant->ends_at.item[plant->ends_at.start[node]] / 2]
                                          : 0;
}

/* A search for the nearest nodes, by metres over all links. It can be begun again at no cost. */
struct nearest {
    const struct plant *plant;
    struct heap heap;
    double *metres;
    int *search, number; /* a node's metres are stale unless its search is the current one */
    const int *up;       /* by node: the link to its parent, to keep to a forest; or NULL */
    bool skips_dead_ends;
};

struct nearest nearest_new(struct arena *arena, const struct plant *plant);
void nearest_begin(struct nearest *nearest);
void nearest_add(struct nearest *nearest, int node, double metres);
/* The next node, or NONE once the rest are further than this. */
int nearest_next(struct nearest *nearest, double furthest);
