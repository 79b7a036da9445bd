/* A greedy rule for towers with the radio keys, which gives the first plan and mends later ones. */
#pragma once

#include "problems/towers/siting/zones.h"

/* Makes a plan serve what it must under the radio keys, and what else pays within the caps: stage by stage, by a greedy
 * rule on the load that a flow leaves over. Each price is seen as off by up to `noise` times itself. It may fail, where
 * sites exclude each other. */
void complete_plan(struct worker *worker, const struct zones *zones, int *plan, double noise);

/* The same zones, but what the plan serves is required, with this share of the optional load that it carries. Nothing
 * else is wanted. In the worker's arena. */
struct zones zones_with_service_required(struct worker *worker, const struct zones *zones, int *plan, double share);
