/* Fibre with tiers: trenches, hubs and cables together. */
#pragma once

#include "engine/formulation.h"
#include "engine/method.h"

extern const struct method design_method;

void solve_design(struct worker *worker, struct task *task);
/* The stage before which these links can serve no item, whatever the hubs. It may be too early, never too late. */
void design_find_servable(struct arena *arena, const struct model *model, const int *plan, int *servable);

/* What it prepares is the number of paths in its exact model, or INFINITY where there are too many. */
const void *design_prepare(struct worker *worker, const struct model *model);
void design_formulate(struct worker *worker, struct formulation *formulation);
struct design design_of_solution(const struct formulation *formulation, const double *solution, int *plan);
double design_model_size(const struct task *task);
