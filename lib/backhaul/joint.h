/* Backhaul as one directed Steiner tree: from the root along links to a node, on to a site at its price, and from there
 * to the zones in its reach. */
#pragma once

#include "backhaul/backhaul.h"

/* Its nodes are the links', then the sites, then the zones. */
struct joint {
    const struct backhaul *backhaul;
    struct graph graph;
    int first_site, first_zone;
    double *prize;
    struct branch *guide;
};

bool fits_in_layers(const struct backhaul *backhaul);
/* The siting and the tree become its guide. */
struct joint joint_new(struct arena *arena, const struct backhaul *backhaul, const struct siting *siting,
                       const struct tree *tree);
/* What is built can be used at any later stage, so no price rises with the stage. The residual may be NULL. */
void joint_write_prices(const struct joint *joint, const struct residual *residual, double *price);
