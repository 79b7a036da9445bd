/* A demand item is implied if it is in reach of all the sites of another, which must be served no later. Every valid
 * plan then serves it, so a search need not look at it. Among dense homes, most are. */
#pragma once

#include "problems/towers/reach/reach.h"

/* By demand item. NULL where there can be none, as under capacities. Once the worker has stopped, it finds no more. */
const bool *find_implied_demand(struct worker *worker, struct arena *arena, const struct task *task);
/* The same reach, but no site's list has the implied items. `is_implied` may be NULL. */
struct reach reach_without(struct arena *arena, const struct reach *whole, const bool *is_implied);
