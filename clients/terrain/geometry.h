/* What P.1812 takes from a profile, in a few passes over it. */
#pragma once

#include "terrain/p1812.h"

/* All pairs are for the transmitter and the receiver. */
struct geometry {
    double length, wavelength, radius; /* the last is the earth's, with the median refraction */
    double antenna[2];                 /* above the sea */
    double horizon[2], elevation[2];
    bool is_in_sight;
    double over_smooth[2]; /* the antennas above the smooth earth, for diffraction (37) */
    double effective[2];   /* and for ducting (92) */
    double roughness;
};

struct geometry measure_profile(const struct profile *profile, const struct radio_path *path, bool portable);

/* Bullington's diffraction parameter ν (15, 19), with an earth of this radius: over the profile with its clutter, and
 * over the smooth earth. */
struct edges {
    double real, smooth;
};

struct edges find_edges(const struct profile *profile, const struct geometry *geometry, double radius, bool portable);
