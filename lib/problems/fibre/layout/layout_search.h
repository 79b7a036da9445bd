/* Simulated annealing of a layout by several threads. Each has a copy, anneals a region of it for a while, and writes
 * what came of that to a log, from which the others follow. */
#pragma once

#include "problems/fibre/layout/layout_moves.h"
#include "problems/fibre/layout/steering.h"

/* Until the worker stops, and offers the layout on the way. A `heat` of 1 forgets most of what the layout was. */
void anneal_layout(struct worker *worker, struct task *task, struct layout *layout,
                   const struct neighbourhood *neighbourhood, struct cap_control *cap_control, double heat);
