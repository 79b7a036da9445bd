/* Horn's order for building out a tree: at each moment, the connected subtree that gains most for its cost. O(n log
 * n). See Horn, "Single-machine job sequencing with treelike precedence ordering and linear delay penalties", 1972. */
#pragma once

#include "base/arena.h"

/* By position, where a parent comes before its children. Fill in each node's own `gain` and `cost`; subtrees_form()
 * turns them into those of the best subtree that begins with it. */
struct subtrees {
    const int *parent;
    double *gain, *cost, *rate;
    int *left, *right, *below; /* skew heaps of the subtrees further down */
};

struct subtrees subtrees_new(struct arena *arena, const int *parent, int capacity);
/* Over these positions, in rising order. The parent of one may be none of them. */
void subtrees_form(const struct subtrees *subtrees, const int *positions, int count);
