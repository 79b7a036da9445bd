/* A line layer on its way to becoming links. */
#pragma once

#include "import/networks/fibre.h"
#include "import/networks/segments.h"

/* A point in a segment at which it is cut. From most, a short link leads to a line's end or to a premise. */
struct tap {
    struct foot foot;
    int vertex, premise; /* at most one is not NONE */
    const char *drop;    /* the id of a premise's link */
};

struct streets {
    const struct fibre *fibre;
    struct arena *arena;
    struct table *layer;
    struct segments segments;
    int *leader;        /* by vertex */
    bool *is_connected; /* by segment */
    VEC(rollout_node) premises;
    VEC(struct tap) taps;
    foot_vec feet;
};

static inline const struct segment *segment_at(const struct streets *streets, int segment)
{
    return &streets->segments.all.at[segment];
}

/* Cuts the connected segments at their taps, and where frozen links end. */
void add_street_links(struct streets *streets);
