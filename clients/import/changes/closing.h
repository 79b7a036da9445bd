/* Closed years. What they have built is committed at no cost, so its capex is sunk and its opex goes on; all else must
 * wait. */
#pragma once

#include "import/columns/read.h"

struct actuals {
    struct table *table;
};

typedef VEC(struct actuals) actuals_vec;

struct table *read_actuals(struct import *import, const char *path);
rollout_instance *close_years(struct arena *arena, rollout_instance *instance, actuals_vec actuals, int last,
                              rollout_objective objective);
