/* The straight pieces of a line layer, and the nearest point on them. */
#pragma once

#include "base/space.h"
#include "import/formats/table.h"

struct segment {
    int from, to; /* vertices */
    int line;
};

/* Lines that have a point in common share that vertex. */
struct segments {
    struct arena *arena;
    VEC(rollout_place) vertices;
    VEC(struct segment) all;
    struct kd_tree samples; /* points along the segments, at most `spacing` apart */
    int_vec segment_of;     /* by sample */
    double spacing;
    int *found;
};

/* The point of a segment that is nearest to some place. */
struct foot {
    int segment;
    double along; /* from 0 to 1 */
    double distance;
};

typedef VEC(struct foot) foot_vec;

struct segments segments_new(struct arena *arena, const struct table *layer);
/* The feet on all segments within the distance; one may come more than once. */
void feet_within(const struct segments *segments, rollout_place place, double distance, foot_vec *feet);
/* Among the segments that are allowed, or all for NULL. */
struct foot nearest_foot(const struct segments *segments, rollout_place place, const bool *allowed, foot_vec *scratch);
rollout_place place_along(const struct segments *segments, int segment, double along);
double segment_length(const struct segments *segments, int segment);
