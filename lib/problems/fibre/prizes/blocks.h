/* Horn's order for building out a tree: at each moment, the connected block that gains most for its cost. O(n log n).
 */
#pragma once

#include "base/arena.h"

/* By position, where a parent comes before its children. Fill in each node's own `gain` and `cost`; blocks_form() turns
 * them into those of the best block that begins with it. */
struct blocks {
    const int *parent;
    double *gain, *cost, *rate;
    int *left, *right, *below; /* skew heaps of the blocks further down */
};

struct blocks blocks_new(struct arena *arena, const int *parent, int capacity);
/* Over these positions, in rising order. The parent of one may be none of them. */
void blocks_form(const struct blocks *blocks, const int *positions, int count);
