/* What is known of the signal beyond the instance, which only says who covers whom. */
#pragma once

#include "base/id_table.h"
#include "terrain/paths.h"

typedef VEC(struct antenna) antenna_vec;

struct hearing {
    int point;
    float signal; /* in dBm */
};

struct station {
    antenna_vec antennas; /* none where the signals come from a table */
    double radius;
    VEC(struct hearing) hearings; /* of the points that it covers */
};

struct survey {
    const struct ground *ground; /* or NULL */
    double receiver_height, weakest;
    struct id_table points, sites;
    struct station *stations; /* beside the sites; NULL where no signal is known */
};

/* NULL where there is none. */
static inline const struct station *station_of(const struct survey *survey, const char *site)
{
    int index = survey && survey->stations ? id_find(&survey->sites, site) : NONE;
    return index == NONE ? NULL : &survey->stations[index];
}
