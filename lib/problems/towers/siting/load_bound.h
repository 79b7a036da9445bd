/* Capacity with optional demand, as an assignment of load to masts. For each stage:
 *
 *     what is carried of a zone, by masts m, and what is left out      sum a[m] + u >= 1
 *     the load on a mast is within the capacity of what stands of it    sum load * a[m] <= sum capacity * stands[site]
 *     what is not left out is in reach                                  sum stands[site] + need * u >= need
 *
 * with the caps, the shares, and the ties between sites. A mast that can carry all that it reaches needs no a[m]. */
#pragma once

#include "problems/towers/siting/siting.h"

struct load_relaxation {
    const struct zones *zones;
    struct worker *worker;
    struct first_order *lp;
    const int *stands; /* by stage and site: its column, or NONE */
    const struct assignment *assignment;
};

/* NULL where there is not the time or the memory for it. */
struct load_relaxation *load_relaxation_new(struct arena *arena, const struct siting *siting);
/* Raises the task's bound, until the worker stops or the gains do. */
void load_bound(const struct load_relaxation *relaxation, struct task *task);
/* From the duals that it has reached, as siting_bound_radio() does. */
void load_residual(struct arena *arena, const struct load_relaxation *relaxation, struct residual *residual);
/* Rounds the relaxation step by step into a plan, and offers that. It ends by when the worker stops. */
void load_dive(const struct load_relaxation *relaxation, struct task *task);
