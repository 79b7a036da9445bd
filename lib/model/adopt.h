#pragma once

#include "model/futures.h"

/* The part of a schedule that still fits the model, as a plan. Fixes what it builds up to the frozen level. `scenario`
 * names the future that the model is of, or is NULL. */
int *model_adopt(struct arena *arena, struct model *model, const rollout_schedule *schedule, const char *scenario,
                 int freeze_through);

/* The same for its hubs, cables and connections; NULL without tiers. */
const struct design *model_adopt_design(struct arena *arena, struct model *model, const rollout_schedule *schedule,
                                        const char *scenario, int freeze_through);
