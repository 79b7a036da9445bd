/* Keeps a search within the caps and shares. Each has a Lagrange multiplier, which rises while the layout passes it and
 * falls while there is room, and a penalty for passing it that makes it all but a wall. */
#pragma once

#include "problems/fibre/layout/layout.h"

struct cap_control {
    struct steering steering;
    const struct plant *plant;
    double *total_multiplier;         /* by stage: on all that is spent by then */
    double *cap;                      /* by stage: steering.total, without the margin */
    double margin;                    /* the share of the caps that is kept back, as purchases come in lumps */
    double money_scale, weight_scale; /* what a unit of each is roughly worth */
    double severity;                  /* of the penalties, as a multiple of those */
    double *dig_multiplier, *dig_cap, metre_scale; /* the same for `max_metres` */
};

struct cap_control *cap_control_new(struct arena *arena, const struct plant *plant);
/* Sets the scales, from a first layout. */
void cap_control_calibrate(struct cap_control *cap_control, struct layout *layout);
/* True where the prices have changed. */
bool cap_control_adjust(struct cap_control *cap_control, const struct layout *layout, bool fits_spend);
