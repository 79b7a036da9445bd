/* Towers with the radio keys, apart from their search: the exact model, and what a plan loses. */
#pragma once

#include "engine/formulation.h"

/* Adds 1 to the open row, times the coefficient, where the site gives service at the stage. */
typedef void service_term(struct formulation *formulation, void *context, int site, int stage, double coefficient);

void formulate_radio(struct formulation *formulation, service_term *add_service, void *context);
/* As a method's `tally`, where a site gives service only from the stage that `joined` gives it. That may be NULL. */
double tally_radio(struct arena *arena, const struct task *task, const int *plan, const int *joined, double *missed);
/* What a unit of the item's load is worth at the stage, beside others'. INFINITY where it must be served. */
double worth_of_load(const struct task *task, int demand, int stage);
/* How many masts the sites that stand in this list belong to. `counted_in` is by site, and `visit` new to it. */
int count_masts(const struct model *model, const struct lists *sites_of, int item, const double *capacity,
                int *counted_in, int visit);
