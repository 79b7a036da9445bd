/* One trial of a plan for several futures: the common stages are settled, and each future adapts to them. */
#pragma once

#include "scenarios/scenarios.h"

/* A plan of one future or of all, with its designs where there are tiers. */
struct draft {
    int *plan;
    struct design *designs;
};

struct draft best_of(struct arena *arena, struct task *task);
/* For the run of a single future. */
void solve_future(struct worker *worker, struct run *run, double deadline);
/* Settles the common stages as in the best plan of `source`, which is a future's task or the run's; or with NULL, as in
 * the start. The futures start from a joint plan where that is the source, and else from their own. Returns the future
 * that found no way to go on, or NONE. */
int try_common_stages(struct worker *worker, struct run *run, struct task *source, double deadline);
