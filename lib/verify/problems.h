/* What each problem's plans serve. These fill in struct problem, and share no code with the solvers. */
#pragma once

#include "model/model.h"

void cover_verify(struct arena *arena, const struct model *model, const int *plan, int *served);
void cover_carry(struct arena *arena, const struct model *model, const int *plan, int stage, double *share,
                 double *load);
/* The demand in reach of the wanted sites, perhaps twice; and cover_carry() for any sites. */
struct lists measure_reach(struct arena *arena, const struct model *model, const bool *is_wanted);
void carry_load(struct arena *arena, const struct model *model, const bool *serves, int stage, double *share,
                double *load);

/* By node: the stage from which the plan's links join it to a root, within `max_route`. */
int *find_joined_nodes(struct arena *arena, const struct model *model, const int *plan, bool checks_form);
void steiner_verify(struct arena *arena, const struct model *model, const int *plan, int *served);

void backhaul_verify(struct arena *arena, const struct model *model, const int *plan, int *served);
void backhaul_carry(struct arena *arena, const struct model *model, const int *plan, int stage, double *share,
                    double *load);
