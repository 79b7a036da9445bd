/* The bound of a tree whose terminals are all required, step by step up to a proof. The graph falls into blocks, and
 * these into smaller ones as their arcs are fixed. A step works on one block, and may find a better tree on the way. */
#pragma once

#include "problems/fibre/branch/proof_block.h"

struct turn {
    struct block *block;
};

struct proof {
    struct arena *arena;
    const struct graph *graph;
    struct branch *at; /* the best tree of each block, which together are one tree */
    double price;
    double bound;        /* the highest that `block_bounds` has been */
    double block_bounds; /* their sum, which falls where a block splits */
    /* Another tree, worth annealing, that the last step came across. Its price is INFINITY where there is none. */
    struct branch *candidate;
    double candidate_price;

    struct block_limits limits;
    int depth; /* the divisions that it is a side of */
    VEC(struct turn) blocks;
    struct heap turns; /* the open blocks, by the time they have had for their gap */
};

/* A thorough one may take several times the memory of the graph. */
struct proof *proof_new(const struct worker *worker, struct arena *arena, const struct graph *graph, bool is_thorough);
/* Learns from `best`, which is a tree of the whole graph. */
void proof_step(struct proof *proof, const struct tree *best);

static inline bool proof_is_over(const struct proof *proof)
{
    return isfinite(proof->price) && proof->turns.count == 0;
}
