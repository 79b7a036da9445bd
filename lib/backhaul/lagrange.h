/* The caps, crews and shares of a task as prices, for a relaxation that has no rows for them. Any prices of 0 or more
 * give a bound. Each moves against its row's slack, by lp/step_rule.h.
 */
#pragma once

#include "problems/towers/siting/siting.h"

struct lagrange {
    const struct zones *zones;
    struct multipliers prices, steps;
    const double *taken; /* by stage and zone: of its prize, by the duals of the radio keys; or NULL */
};

/* From the search's own multipliers. */
struct lagrange lagrange_new(struct arena *arena, const struct siting *siting);

/* `missed` is by row of the shares. A row that is within `error` of its limit, as a share, takes only that part of its
 * step. False where no price has far to go any more. */
bool lagrange_step(struct lagrange *lagrange, struct usage usage, const double *missed, double error);
