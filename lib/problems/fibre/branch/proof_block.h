/* One block of a proof. It gets a few dual ascents, then the flow relaxation if there is time for that to pay, and
 * beside it branch and bound if the block is small. */
#pragma once

#include "problems/fibre/branch/branching.h"
#include "problems/fibre/flow_lp/flows.h"
#include "problems/fibre/graph/subgraphs.h"

struct block_limits {
    /* In arcs times terminals. In larger blocks, the gaps of dual ascent add up to more than branching can close. */
    double small_size;
    int most_flows;
};

struct block {
    struct arena *arena;
    struct subgraph subgraph;
    struct ascent ascent;
    struct flows *flows;         /* or NULL */
    struct branching *branching; /* or NULL */
    bool is_small;
    bool has_all_arcs; /* of its part of the whole graph */
    int most_flows;
    double bound;
    double learnt_price; /* of the whole tree that it last learnt from */
    int steps;
    int64_t ticks, branching_ticks;

    /* Where it is divided by an arc, each side has a proof of its own; or NULL, if it has no tree. */
    bool is_divided;
    struct proof *sides[2];
};

struct block *block_new(struct arena *arena, struct subgraph subgraph, struct block_limits limits);

/* Between a tree of the block and its part of a whole one. */
void block_load(const struct block *block, struct tree *tree, const struct branch *whole);
void block_store(const struct block *block, const struct tree *tree, struct branch *whole);
/* Takes into `tree` what is better in `best`, a tree of the whole graph. */
void block_learn(struct block *block, struct tree *tree, const struct tree *best);
/* Raises the bound, and improves `tree`. Returns another tree that it has tried, in the worker's arena; or NULL. */
const struct tree *block_work(struct block *block, struct tree *tree);
