/* Between trees on the reduced graph and plans of the model. */
#pragma once

#include "problems/fibre/graph/tree.h"

/* A branch at the spare stage is not built. */
int *plan_of_branches(struct arena *arena, const struct task *task, const struct graph *graph,
                      const struct branch *branches);
void offer_branches(struct worker *worker, struct task *task, const struct graph *graph, const struct branch *branches);
/* A guide for tree_construct(), under which what the plan builds by a stage is free then. */
double *guide_from_plan(struct arena *arena, const struct graph *graph, const int *plan, int link_count);
