/* Why a plan leaves a point out, and what it would take to serve it at the last stage. */
#pragma once

#include "engine/run.h"

struct explainer {
    struct worker *worker;
    const struct task *task;     /* of the objective, without its caps */
    const int *plan;             /* with what stands anyway */
    const struct design *design; /* or NULL */
    int last;                    /* stage */
    const double *share;         /* by demand item: how much of it is served then */
    struct routes *routes;       /* where links are built */
};

/* What the last stage would add. */
struct remedy {
    bool exists;
    int_vec builds;
    struct design design; /* where there are tiers: the whole, with the additions */
};

/* The cheapest way of joining each node, within any `max_route`. */
struct routes *routes_new(struct arena *arena, const struct model *model, const int *plan);
/* INFINITY where there is none. */
double route_cost(const struct routes *routes, int node);
void add_route_links(struct arena *arena, const struct routes *routes, int node, int_vec *builds);

struct remedy find_remedy(struct arena *arena, const struct explainer *explainer, int demand);

struct listener {
    const char *const *ids; /* or none, for every point that is left out */
    size_t id_count;
    void (*tell)(void *context, const rollout_explanation *explanation);
    void *context;
};

/* The plan is the run's start. */
void explain_plan(struct worker *worker, const struct run *run, const struct listener *listener);
