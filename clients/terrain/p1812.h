/* The basic transmission loss of Recommendation ITU-R P.1812-6, at half of all places. Numbers in brackets are its
 * equations. Distances are in kilometres, heights in metres and angles in milliradians, as there. */
#pragma once

#include <stdbool.h>

/* The model's range, in GHz, kilometres and metres above the ground. */
#define LEAST_FREQUENCY 0.03
#define GREATEST_FREQUENCY 6.0
#define LEAST_DISTANCE 0.25
#define LEAST_HEIGHT 1.0
#define GREATEST_HEIGHT 3000.0

enum zone { SEA = 1, COAST = 3, INLAND = 4 };

/* At least three samples, from the transmitter at 0 to the receiver. */
struct profile {
    int count;
    const double *distance, *height;
    const double *clutter; /* or NULL */
    const enum zone *zone; /* or NULL for inland */
    double *room;          /* for 2 * count numbers */
};

struct radio_path {
    double frequency;
    double above_ground[2]; /* the transmitter, and the receiver */
    double latitude;        /* of the middle, in degrees */
    double percent;         /* of the time, from 1 to 50, for which the loss is not exceeded */
    bool is_vertical;
    double lapse_rate, refractivity; /* ΔN and N₀ */
    double to_coast[2];
};

/* Half the time, vertical, far from the sea, with ΔN 45 and N₀ 325. */
struct radio_path usual_path(double frequency, double transmitter, double receiver, double latitude);

/* In dB. */
struct losses {
    double free_space, diffraction, scatter, ducting; /* the second is on top of the first */
    double basic;
    bool is_in_sight;
};

/* Below the least distance, the loss is that of free space. `portable` keeps to plain instructions. */
struct losses p1812_losses(const struct profile *profile, const struct radio_path *path, bool portable);
double free_space_loss(double frequency, double distance);
