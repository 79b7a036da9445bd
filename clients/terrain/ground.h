/* Heights on a grid of longitudes and latitudes, and profiles across it. */
#pragma once

#include "base/arena.h"
#include "rollout.h"
#include "terrain/p1812.h"

enum footing { OFF_TERRAIN, VOID, MEASURED };

struct ground {
    int columns, rows;    /* at least two of each */
    double west, south;   /* of the first sample, in degrees */
    double across, up;    /* between samples */
    float *height;        /* row by row from the south; NAN for a void, until they are filled */
    unsigned char *holds; /* likewise: an enum footing */
    float *clutter;       /* likewise, or NULL */
};

static inline size_t ground_cell(const struct ground *ground, int column, int row)
{
    return (size_t)row * (size_t)ground->columns + (size_t)column;
}

static inline rollout_place ground_place(const struct ground *ground, double column, double row)
{
    return (rollout_place){ROLLOUT_GEO, ground->west + column * ground->across, ground->south + row * ground->up};
}

/* Gives each void the mean of its known neighbours, from the rim inward. */
void ground_fill(struct arena *arena, const struct ground *ground);
enum footing ground_footing(const struct ground *ground, rollout_place place);
double ground_height(const struct ground *ground, rollout_place place);
/* The highest sample within so many metres east or west and north or south, or the place itself if that is higher. */
rollout_place highest_near(const struct ground *ground, rollout_place place, double metres);

/* Where a thread keeps its profile, with room for any across this ground. */
struct sampler {
    const struct ground *ground;
    double *distance, *height, *clutter, *room;
    int density; /* samples for each cell */
    bool portable;
};

/* A hop fails by a metre, so its profile may not step over a crest. */
enum { HOP_DENSITY = 4 };

/* With a density of 1, which may be raised to that of a hop. */
struct sampler sampler_new(struct arena *arena, const struct ground *ground);
/* Along the great circle, which is so many metres long: bilinear, and at least once a cell. It lasts until the next. */
struct profile sample_profile(const struct sampler *sampler, rollout_place from, rollout_place to, double metres);

/* In metres, with k = 4/3: how far the ray between antennas at these heights passes above a sample and its clutter, and
 * the radius of the first Fresnel zone there. */
struct clearance {
    double metres, fresnel;
};

struct clearance clearance_at(const struct profile *profile, const struct radio_path *path, int sample);
/* The least share of the first Fresnel zone that is clear. */
double least_clearance(const struct profile *profile, const struct radio_path *path);
