/* Places as points in three dimensions, and a k-d tree over them. Places on the globe become points on its surface, in
 * metres, so the poles and the date line need no care. */
#pragma once

#include "base/kernels.h"

#define EARTH_RADIUS 6371008.8
#define DEGREE (M_PI / 180)

struct point {
    double axis[3];
};

struct point point_at(rollout_place place);
/* The straight line between two places that lie `distance` apart. */
double chord_length(rollout_metric metric, double distance);
/* Great-circle metres on the globe, else Euclidean. */
double place_distance(rollout_place a, rollout_place b);

struct kd_tree {
    const struct kernels *kernels;
    int count;
    int *index;      /* the points in tree order: each range splits at its middle */
    double *axes[3]; /* their coordinates, in that order */
    unsigned char *split_axis;
};

struct kd_tree kd_build(struct arena *arena, const struct kernels *kernels, const struct point *points, int count);
/* `found` needs room for every point. Returns how many it holds. */
int kd_within(const struct kd_tree *tree, struct point centre, double radius, int *found);
/* The nearest point that `accepts`, or NONE. */
int kd_nearest(const struct kd_tree *tree, struct point centre, bool (*accepts)(void *context, int point),
               void *context);

/* A division of the points, for searches that leave one group out. */
struct kd_groups {
    int *of_point;
    int *of_range; /* by the position of its middle: the group of all its points, or NONE */
};

/* Fills of_range. */
void kd_mark_groups(const struct kd_tree *tree, const struct kd_groups *groups);
/* The nearest point of another group that is nearer than *squared_distance, which it lowers; or NONE. */
int kd_nearest_outside(const struct kd_tree *tree, struct point centre, const struct kd_groups *groups, int group,
                       double *squared_distance);
