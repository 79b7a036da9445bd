/* The blocks of a graph: what lies between its cut nodes. A tree enters each through the node nearest the root, and
 * must reach another cut node when the earliest terminal beyond it is due. So each block is a problem of its own. */
#pragma once

#include "problems/fibre/graph/tree.h"

struct subgraph {
    struct graph graph;            /* with prices of its own, and nothing of the model */
    int *node_origin, *arc_origin; /* in the whole graph */
};

/* Leaves out links that may not be built either way, and blocks that lead to no terminal. */
struct split {
    struct lists nodes; /* by block: its root, and then the rest in rising order */
    int *block_of;      /* by node: the block that it is in, other than as the root; or NONE */
    int *position;      /* by node: in that block's list */
    int *due;           /* by node: with all that is beyond it */
    int *arc_number;    /* by arc: scratch for subgraph_of_block() */
    int most_arcs;      /* in any one block */
};

struct split split_at_cut_nodes(struct arena *arena, const struct graph *graph);
/* `parent` is what was split. Its origins may be NULL, where it is the whole graph. */
struct subgraph subgraph_of_block(struct arena *arena, const struct subgraph *parent, const struct split *split,
                                  int block);
/* All of the graph, with prices of its own. The rest stays shared. */
struct subgraph subgraph_of_whole(struct arena *arena, const struct graph *graph);

/* A relaxation with fewer stages: each stands for several, and has the prices of the last of them. It has only what
 * the ascent needs. Moves the stages of `at` to match. */
struct graph *graph_with_fewer_stages(struct arena *arena, const struct graph *graph, int stage_count,
                                      struct branch *at);
