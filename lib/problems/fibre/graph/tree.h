/* A forest over the graph, as parent arcs, with a journal to undo changes. Between moves it is one tree that joins
 * every terminal to the root. */
#pragma once

#include "base/heap.h"
#include "problems/fibre/graph/graph.h"

struct branch {
    int up;    /* the arc to the parent, or NONE */
    int stage; /* the earliest of the terminals from here down; NEVER off the forest */
};

struct change {
    int node;
    struct branch branch;
};

typedef VEC(struct change) change_vec;

struct tree {
    const struct graph *graph;
    struct worker *worker;
    struct branch *at;
    int *due; /* the graph's, but for a waypoint during a move */
    double price, kept_price;
    change_vec journal;

    /* Scratch for walks towards the root. */
    int64_t *verdict, epoch;
    /* A node hangs from the root where its `trunk` is `trunk_epoch`, which changes when such a node gets another
     * parent. */
    int64_t *trunk, trunk_epoch;
    int_vec old_parents;

    /* Under `max_route`, for tree_room(); otherwise NULL. All above a node whose room is stale is stale too. */
    double *room;
    bool *is_stale;
    int_vec stack;
    double depth_price; /* what tree_construct() counts for each metre from a terminal to the root */
};

struct tree tree_new(struct worker *worker, const struct graph *graph);
/* Replaces the whole tree. */
void tree_load(struct tree *tree, const struct branch *branches, double price);
void tree_keep(struct tree *tree);
void tree_undo(struct tree *tree);
/* Undoes, and lists the branches that were different. A node may be listed twice. */
void tree_take_back(struct tree *tree, change_vec *changes);

/* The longest route that the node may have, so that every terminal from there down is within its limit. For the root,
 * it is below 0 where some terminal is not. */
double tree_room(struct tree *tree, int node);
/* After a change to the node's children or its due stage; with NONE, after any changes at all. */
void tree_outdate(struct tree *tree, int node);

static inline bool tree_is_within_limits(struct tree *tree)
{
    return !tree->room || tree_room(tree, ROOT) >= 0;
}

/* Sets a branch, and neither the price nor the journal. */
static inline void tree_put(struct tree *tree, int node, struct branch branch)
{
    int before = tree->at[node].up;
    tree->trunk_epoch += tree->trunk[node] == tree->trunk_epoch && branch.up != before;
    tree->at[node] = branch;
    if (tree->room && before != NONE && before != branch.up)
        tree_outdate(tree, tree->graph->arcs[before].head);
    if (tree->room && branch.up != NONE && before != branch.up)
        tree_outdate(tree, tree->graph->arcs[branch.up].head);
}

static inline double branch_price(const struct graph *graph, struct branch branch)
{
    return branch.up == NONE || branch.stage == NEVER ? 0 : arc_price(graph, branch.up, branch.stage);
}

static inline int tree_parent(const struct tree *tree, int node)
{
    return tree->at[node].up == NONE ? NONE : tree->graph->arcs[tree->at[node].up].head;
}

/* Whether the arc leads from a node to one of its children. */
static inline bool leads_down(const struct tree *tree, int arc)
{
    return tree->at[tree->graph->arcs[arc].head].up == tree->graph->arcs[arc].twin;
}

/* Parts a node from its parent, and drops what then leads to no terminal. */
void tree_cut(struct tree *tree, int node);
/* Sets the stages from this node up, after its children or its due stage changed. */
void tree_refresh(struct tree *tree, int node);
/* Gives each node its new parent arc, and sets all stages. With `check`, it is false where that would close a cycle,
 * hang a node from nothing or pass a limit; then undo. */
bool tree_rehang(struct tree *tree, const struct change *changes, int count, bool check);
/* Answers are remembered until tree->epoch changes. */
bool tree_reaches_root(struct tree *tree, int node);
/* Becomes the tree `before`, with those parts of the step from there to this tree that do not raise its price. */
void tree_merge(struct tree *tree, const struct branch *before, double price_before);

/* The shortest path heuristic (Takahashi and Matsuyama), stage by stage. It goes by `guide`, laid out like the graph's
 * prices, plus this share of the price. */
void tree_construct(struct tree *tree, const double *guide, double price_share);
