/* A line layer on its way to becoming links. */
#pragma once

#include "base/sets.h"
#include "import/fibre/fibre.h"
#include "import/networks/segments.h"

/* In metres: a drop longer than this is worth a warning. */
#define LONG_DROP 100.0

/* A point in a segment at which it is cut. From most, a short link leads to a line's end or to a premise. */
struct tap {
    struct foot foot;
    int vertex, premise; /* at most one is not NONE */
    const char *drop;    /* the id of a premise's link */
};

/* A feature of the streets or the ducts. */
struct street {
    const struct table *table;
    int row;
    rollout_terms terms; /* for a metre */
    bool takes_drops;
    const char *class; /* or NULL */
    bool is_sketch;    /* from --more-streets, so its ends are only near the others */
};

struct streets {
    const struct fibre *fibre;
    struct arena *arena;
    struct table *layer; /* the lines that may be used; their rows index `features` */
    VEC(struct street) features;
    struct segments segments;
    int *leader;        /* by vertex */
    bool *is_connected; /* by segment */
    VEC(rollout_node) premises;
    VEC(struct tap) taps;
    foot_vec feet;
    double drop_surcharge;
};

static inline const struct segment *segment_at(const struct streets *streets, int segment)
{
    return &streets->segments.all.at[segment];
}

static inline const struct street *street_of(const struct streets *streets, int segment)
{
    return &streets->features.at[streets->layer->lines.at[segment_at(streets, segment)->line].row];
}

static inline int network_of(const struct streets *streets, int segment)
{
    return set_find(streets->leader, segment_at(streets, segment)->from);
}

/* Reads the streets and the ducts, and prices them. */
void read_streets(struct streets *streets);
/* Gives each premise one drop. */
void tap_premises(struct streets *streets);
/* Cuts the connected segments at their taps, and where frozen links end. */
void add_street_links(struct streets *streets);
