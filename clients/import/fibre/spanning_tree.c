/* Borůvka's algorithm: in each of O(log n) rounds, every cluster finds its nearest outside point. A search skips the
 * subtrees that lie within its own cluster, and goes no further than the cluster's best so far. */
#include "import/fibre/spanning_tree.h"

#include "base/sets.h"

struct gap {
    double squared_length;
    int inside, outside;
};

int *spanning_tree(struct arena *arena, const struct kd_tree *tree, const struct point *points)
{
    int count = tree->count, found = 0, *pairs = NEW(arena, int, 2 * count), *leader = new_range(arena, count);
    struct kd_groups clusters = {NEW(arena, int, count), NEW(arena, int, count)};
    struct gap *shortest = NEW(arena, struct gap, count);
    while (found < count - 1) {
        for (int point = 0; point < count; point++) {
            clusters.of_point[point] = set_find(leader, point);
            shortest[point].squared_length = INFINITY;
        }
        kd_mark_groups(tree, &clusters);
        for (int i = 0; i < count; i++) {
            int point = tree->index[i];
            struct gap *gap = &shortest[clusters.of_point[point]];
            int other =
                kd_nearest_outside(tree, points[point], &clusters, clusters.of_point[point], &gap->squared_length);
            if (other != NONE)
                *gap = (struct gap){gap->squared_length, point, other};
        }
        FOR_EACH_ITEM (gap, shortest, count) {
            if (isfinite(gap->squared_length) && set_join(leader, gap->inside, gap->outside)) {
                pairs[2 * found] = gap->inside;
                pairs[2 * found++ + 1] = gap->outside;
            }
        }
    }
    return pairs;
}
