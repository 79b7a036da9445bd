/* The signal on many paths at once, on several threads. */
#pragma once

#include "settings/settings.h"
#include "terrain/ground.h"

struct sector {
    double azimuth, beamwidth; /* in degrees, clockwise from north */
};

struct antenna {
    rollout_place place;
    double height, power, frequency; /* in metres, dBm of EIRP, and GHz */
    const struct sector *sectors;    /* or none, for all round */
    int sector_count;
};

/* In dB, by the best sector: 12 times the square of the angle off its axis in beamwidths, and at most 25. */
double antenna_loss(const struct antenna *antenna, rollout_place towards);

struct path {
    const struct antenna *antenna;
    rollout_place to;
    double height; /* of the receiver */
    /* What is found: the length, and then either the first two or the last. */
    double metres, loss, signal, clearance;
};

struct tracer {
    const struct ground *ground;
    int threads;
    bool portable;
    double weakest; /* where even free space would give less, the loss is left at INFINITY */
    struct sampler *samplers;
};

/* 0 threads for all cores. */
struct tracer tracer_new(struct arena *arena, const struct ground *ground, int threads, bool portable);
/* By --threads and --portable. */
struct tracer tracer_as_asked(struct arena *arena, const struct settings *settings, const struct ground *ground);
void trace_signals(const struct tracer *tracer, struct path *paths, int count);
/* Finds the share of the first Fresnel zone that is clear. */
void trace_clearances(const struct tracer *tracer, struct path *paths, int count);
