/* The incremental Steiner tree: one tree from the root, in which a link is built at the earliest stage of any terminal
 * beyond it. */
#pragma once

#include "engine/formulation.h"

extern const struct method steiner_method;

void steiner_solve(struct worker *worker, struct task *task);
struct graph;
/* Where the solver chooses whom to serve when. */
void collect_prizes(struct worker *worker, struct task *task, const struct graph *graph);
void steiner_verify(struct arena *arena, const struct model *model, const int *plan, int *served);
void steiner_formulate(struct worker *worker, struct formulation *formulation);
double steiner_model_size(const struct task *task);
