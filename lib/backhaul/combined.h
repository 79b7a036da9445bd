/* Backhaul as one directed Steiner tree: from the root along links to a node, on to a site at its price, and from there
 * to the zones in its reach. */
#pragma once

#include "backhaul/backhaul.h"

/* Its nodes are the links', then the sites, then the zones: once, or once for each stage. */
struct combined_graph {
    const struct backhaul *backhaul;
    struct graph graph;
    int first_site, first_zone;
    double *prize;
    struct branch *guide;
};

bool fits_in_layers(const struct backhaul *backhaul, int copies);
/* The siting and the tree become its guide. With `is_light`, by stage and zone, there is a copy of each zone for each
 * stage, and those are no terminals. */
struct combined_graph combined_new(struct arena *arena, const struct backhaul *backhaul, const struct siting *siting,
                                   const struct tree *tree, const bool *is_light);
/* What is built can be used at any later stage, so no price rises with the stage. A link's is raised by the prices of
 * the resources, and a site's is the least of those beside its options. */
void combined_write_prices(const struct combined_graph *combined, struct usage resources, const double *option_price,
                           double *price);
