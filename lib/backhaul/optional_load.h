/* Backhaul where sites fill up and demand is optional. The annealing knows only the load that must be carried, so the
 * choice of whom to serve is made apart from that of the sites and links. */
#pragma once

#include "backhaul/router.h"

/* Also false while there is no plan; and under `served`, where serving the same for less gains nothing. */
bool has_load_to_choose(const struct backhaul *backhaul);
/* Plans the sites as towers, each dearer by a guess at its links, until the worker stops. Offers them with a tree. */
void plan_sites_first(struct router *router);
/* One round of annealing from the loaded plan: first as usual, and then for the service of the best plan at less cost.
 */
void anneal_with_optional_load(struct router *router, struct rounds *rounds, double heat);
