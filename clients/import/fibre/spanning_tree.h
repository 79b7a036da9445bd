#pragma once

#include "base/space.h"

/* The Euclidean minimum spanning tree of the k-d tree's points, as count - 1 pairs. */
int *spanning_tree(struct arena *arena, const struct kd_tree *tree, const struct point *points);
