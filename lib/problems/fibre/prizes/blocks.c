#include "problems/fibre/prizes/blocks.h"

struct blocks blocks_new(struct arena *arena, const int *parent, int capacity)
{
    return (struct blocks){parent,
                           NEW(arena, double, capacity),
                           NEW(arena, double, capacity),
                           NEW(arena, double, capacity),
                           NEW(arena, int, capacity),
                           NEW(arena, int, capacity),
                           NEW(arena, int, capacity)};
}

static int meld(const struct blocks *blocks, int one, int other)
{
    int top = NONE, *link = &top;
    while (one != NONE && other != NONE) {
        if (blocks->rate[one] < blocks->rate[other])
            SWAP(int, one, other);
        *link = one;
        link = &blocks->left[one];
        int rest = blocks->right[one];
        blocks->right[one] = blocks->left[one];
        one = rest;
    }
    *link = one == NONE ? other : one;
    return top;
}

void blocks_form(const struct blocks *blocks, const int *positions, int count)
{
    for (int i = 0; i < count; i++)
        blocks->below[positions[i]] = blocks->below[blocks->parent[positions[i]]] = NONE;
    for (int i = count - 1; i >= 0; i--) {
        int at = positions[i], below = blocks->below[at];
        double gain = blocks->gain[at], cost = blocks->cost[at];
        while (below != NONE && blocks->gain[below] > 0 && blocks->gain[below] * cost >= gain * blocks->cost[below]) {
            gain += blocks->gain[below];
            cost += blocks->cost[below];
            below = meld(blocks, blocks->left[below], blocks->right[below]);
        }
        blocks->gain[at] = gain;
        blocks->cost[at] = cost;
        blocks->rate[at] = gain > 0 ? gain / cost : 0;
        blocks->left[at] = blocks->right[at] = NONE;
        int *siblings = &blocks->below[blocks->parent[at]];
        *siblings = meld(blocks, *siblings, meld(blocks, at, below));
    }
}
