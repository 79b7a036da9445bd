#include "problems/fibre/prizes/subtrees.h"

struct subtrees subtrees_new(struct arena *arena, const int *parent, int capacity)
{
    return (struct subtrees){parent,
                             NEW(arena, double, capacity),
                             NEW(arena, double, capacity),
                             NEW(arena, double, capacity),
                             NEW(arena, int, capacity),
                             NEW(arena, int, capacity),
                             NEW(arena, int, capacity)};
}

static int meld(const struct subtrees *subtrees, int one, int other)
{
    int top = NONE, *link = &top;
    while (one != NONE && other != NONE) {
        if (subtrees->rate[one] < subtrees->rate[other])
            SWAP(int, one, other);
        *link = one;
        link = &subtrees->left[one];
        int rest = subtrees->right[one];
        subtrees->right[one] = subtrees->left[one];
        one = rest;
    }
    *link = one == NONE ? other : one;
    return top;
}

void subtrees_form(const struct subtrees *subtrees, const int *positions, int count)
{
    for (int i = 0; i < count; i++)
        subtrees->below[positions[i]] = subtrees->below[subtrees->parent[positions[i]]] = NONE;
    for (int i = count - 1; i >= 0; i--) {
        int at = positions[i], below = subtrees->below[at];
        double gain = subtrees->gain[at], cost = subtrees->cost[at];
        while (below != NONE && subtrees->gain[below] > 0 &&
               subtrees->gain[below] * cost >= gain * subtrees->cost[below]) {
            gain += subtrees->gain[below];
            cost += subtrees->cost[below];
            below = meld(subtrees, subtrees->left[below], subtrees->right[below]);
        }
        subtrees->gain[at] = gain;
        subtrees->cost[at] = cost;
        subtrees->rate[at] = gain > 0 ? gain / cost : 0;
        subtrees->left[at] = subtrees->right[at] = NONE;
        int *siblings = &subtrees->below[subtrees->parent[at]];
        *siblings = meld(subtrees, *siblings, meld(subtrees, at, below));
    }
}
