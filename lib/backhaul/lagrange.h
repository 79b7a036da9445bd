/* The caps, crews and shares of a task as prices, for a relaxation that has no rows for them. Any prices of 0 or more
 * give a bound. Each moves against its row's slack, by a step that grows while the sign holds (Riedmiller and Braun).
 */
#pragma once

#include "problems/towers/siting/siting.h"

/* By stage; the last by row of the shares. Work is in the zones' units. */
struct usage {
    double *spent, *worked[CREW_KINDS], *missed;
};

struct lagrange {
    const struct zones *zones;
    struct multipliers prices, steps;
};

/* From the search's own multipliers. */
struct lagrange lagrange_new(struct arena *arena, const struct siting *siting);
struct usage usage_new(struct arena *arena, const struct zones *zones);
/* What the limits are worth at these prices, which comes off the bound. */
double lagrange_credit(const struct lagrange *lagrange);
/* A row that is within `error` of its limit, as a share, takes only that part of its step. False where no price has far
 * to go any more. */
bool lagrange_step(struct lagrange *lagrange, struct usage usage, double error);
