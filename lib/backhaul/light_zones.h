/* Most zones that a good plan leaves out are so light that any site in their reach can pay for all of them. They need
 * no flows: each loses its prize, and the sites that reach it are that much cheaper. */
#pragma once

#include "backhaul/lagrange.h"

/* What leaving the zone out at that stage costs, with its part of the shares. */
double zone_prize(const struct lagrange *lagrange, int stage, int zone);
/* A prize is never below 0. This is the sum of what that has added to them, which comes off a bound. */
double lift_of_prizes(const struct lagrange *lagrange);
/* By stage and zone. `option_price` is beside the zones' options. */
bool *find_light_zones(struct arena *arena, const struct siting *siting, const struct lagrange *lagrange,
                       const double *option_price);
/* Takes their prizes off the prices, which stay at least 0. Returns what that adds to a bound. */
double charge_light_zones(struct arena *arena, const struct lagrange *lagrange, const bool *is_light,
                          double *option_price);
