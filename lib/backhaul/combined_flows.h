/* The flow relaxation of sites and links together. It gives a far stronger bound than dual ascent, and shows the search
 * where to look. Optional demand is a prize for each zone and stage. The caps, crews and shares are Lagrangian prices,
 * which move between the rounds. It drops `max_route`, and knows the radio keys only by what their duals leave of the
 * sites' prices. */
#pragma once

#include "backhaul/combined.h"
#include "backhaul/lagrange.h"
#include "problems/fibre/flow_lp/flows.h"

struct combined_flows {
    struct combined_graph combined;
    struct ascent ascent;
    struct flows *flows;
    struct lagrange lagrange;
    const bool *is_light;         /* by stage and zone; NULL without optional demand */
    int priced_round;             /* the last before which the prices have moved */
    double offset;                /* of the bound, at the present prices */
    double *option_price;         /* beside the zones' options, with the prices of the limits */
    double bound;                 /* the best so far */
    const struct residual *radio; /* or NULL */
    bool is_over;                 /* it has settled, or grown too large */
};

/* NULL where there is not the time or the memory for it, or no plan yet. `radio` is from siting_bound_radio() or
 * load_residual(), or NULL.
 */
struct combined_flows *combined_flows_new(struct arena *arena, const struct backhaul *backhaul,
                                          const struct siting *siting, const struct tree *tree,
                                          const struct residual *radio);
/* Raises the task's bound, until there have been this many rounds in all, or the worker stops. */
void combined_flows_run(struct worker *worker, struct combined_flows *relaxation, int rounds);

/* By stage and object of the model: how far the flows have built it by then, from 0 to 1. */
double *combined_flows_use(struct arena *arena, const struct combined_flows *relaxation);
