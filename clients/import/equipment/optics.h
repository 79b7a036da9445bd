/* How much light a route loses, and how long it may therefore be. */
#pragma once

#include "rollout.h"
#include "settings/settings.h"

/* In dB. Where the tier gives none, it is the most that ITU-T G.671 allows a splitter of its size. */
double hub_loss(const rollout_tier *tier);
/* In dB, from the exchange to a home that is so many metres away. */
double route_loss(const struct settings *settings, const rollout_tier *tiers, size_t count, double metres);
/* By --max-route and --optics, whichever is shorter. */
rollout_optional longest_route(const struct settings *settings, const rollout_tier *tiers, size_t count);
