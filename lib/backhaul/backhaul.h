/* Towers with their backhaul: a site serves only while its node is joined to a root. Both solvers work on it, each on
 * its own view of the task. */
#pragma once

#include "problems/fibre/graph/plans.h"
#include "problems/towers/siting/siting.h"

extern const struct method backhaul_method;

/* The links alone, as a Steiner model whose demand items are the sites, at their nodes. */
struct model *link_model(struct arena *arena, const struct model *model);
/* On that model. Each site is optional from the first stage, and worth joining. */
struct task *link_task(struct arena *arena, const struct task *task);
/* By site: the stage from which the plan joins it to a root. */
int *find_joined(struct arena *arena, const struct model *model, const int *plan);
/* A plan's entries for the sites, and for their removals. */
int *without_links(struct arena *arena, const struct model *model, const int *plan);
/* The sites alone, each from when links can reach it. One that stands in any case is free, but need not be used. */
struct task *site_task(struct arena *arena, const struct task *task);

/* What the search and the bound share. */
struct backhaul {
    struct task *task, *sites, *links;
    struct zones zones;
    const struct graph *graph;
    int *node_of; /* by site: in the graph, or NONE */
    struct lists sites_at;
    int *opens; /* by node: the first stage at which it can be joined */
    int *first_sites;
    struct multipliers first_multipliers;
};

/* Plans go to `task`. They are sought among what `priced` allows, and at its prices. */
struct backhaul *backhaul_new(struct worker *worker, struct task *task, const struct task *priced);
/* With only what the best plan builds, or combined_flows_use() has in use. Full use takes `discount` off a price. */
struct backhaul *core_new(struct worker *worker, struct task *task, const double *use, double discount);

void backhaul_solve(struct worker *worker, struct task *task);
/* Raises the task's bound, at most until the worker stops and these ticks are spent. The tree and the siting guide it.
 */
void backhaul_bound(const struct backhaul *backhaul, const struct siting *siting, const struct tree *tree,
                    int64_t least_ticks);
