/* The incremental Steiner tree: one tree from the root, in which a link is built at the earliest stage of any terminal
 * beyond it. */
#pragma once

#include "engine/formulation.h"

extern const struct method steiner_method;

void solve_steiner_tree(struct worker *worker, struct task *task);
void solve_prize_collecting(struct worker *worker, struct task *task);
struct graph;
/* Where all demand is required. An arc and its twin may differ in price. */
void join_terminals(struct worker *worker, struct task *task, const struct graph *graph);

void steiner_find_served(struct arena *arena, const struct model *model, const int *plan, int *served);
void explain_long_routes(struct arena *arena, const struct model *model, const char **reasons);
void steiner_legalise(struct arena *arena, const struct task *task, int *plan);
void steiner_formulate(struct worker *worker, struct formulation *formulation);
double steiner_model_size(const struct task *task);
