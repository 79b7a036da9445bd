/* The search for tasks in which regions hardly depend on each other: without caps, shares or radio keys. */
#pragma once

#include "backhaul/router.h"

/* What the threads share. */
struct regions;

/* From the router's plan, which must be feasible. */
struct regions *regions_new(struct arena *arena, const struct router *router);
/* Until the worker stops. */
void anneal_regions(struct regions *regions, struct router *router);
