/* Prize collecting: what the search, the timetable and the bound share. */
#pragma once

#include "engine/caps.h"
#include "problems/fibre/ascent/ascent.h"
#include "problems/fibre/graph/tree.h"

struct limit {
    struct caps caps;
    const double *size; /* by arc */
};

struct prizes {
    struct task *task;
    const struct graph *graph;
    int spare;    /* the stage of what is not built, which is also the task's stage count */
    double *loss; /* by node and stage, as in the graph */
    double *weight;
    int *first; /* by node: the first stage at which its item counts and can be reached, or the spare one */
    bool has_late_arcs;
    /* Money and metres, with the one that is scarcer first. That one orders the builds, and has multipliers. */
    struct limit limits[2];
    int limit_count;
    double out_of_reach; /* the losses by demand that no link leads to */
    double *allowance;   /* the task's, less that demand */
    /* Only where there are areas: the terminals of each, and then every other one by itself. */
    struct lists lots;
};

struct prizes prizes_new(struct arena *arena, struct task *task, const struct graph *graph);
/* By node, the first stage at which the root reaches it over arcs whose length is at most this; or the last one. */
int *find_reachable(struct arena *arena, const struct graph *graph, const double *length, double most);

static inline int region_at(const struct prizes *prizes, int node)
{
    return prizes->graph->demand[node] == NONE ? 0 : model_region(prizes->task->model, prizes->graph->demand[node]);
}

/* Lagrange multipliers: by stage, on all that is used of the first limit by then; and by row, on the weight that is
 * left out. */
struct prize_multipliers {
    double *money, *weight;
};

struct prize_multipliers prize_multipliers_new(struct arena *arena, const struct task *task);
/* Writes the graph's prices with those of the money. At the spare stage, they are this share of the last. */
void price_with_multipliers(const struct prizes *prizes, const double *money, double spare_share, double *price);

/* How far the first ascent goes on after the worker's deadline: until then, and for at least these ticks. */
struct first_ascent {
    double first_by;
    int64_t least_ticks;
    bool has_layers; /* it may run on the depth layers */
};

/* Raises the task's bound until the worker stops, and improves the multipliers in place. True where it has also made
 * the tree that the bound suggests. */
bool bound_prizes(const struct prizes *prizes, struct tree *tree, struct prize_multipliers multipliers,
                  struct first_ascent effort);

/* What going without costs, at a stage and under these multipliers: INFINITY where the node must be joined. Each
 * terminal that draws on its area's prize has 0, but for the first, which has all. Both tables have one entry in
 * `stride`. */
void write_prizes(const struct prizes *prizes, struct prize_multipliers multipliers, int stage, double *prize,
                  int stride);
/* By node and stage, for so many stages from the first: whose entry of such a table it draws on. NULL without areas. */
const int *share_prizes(struct arena *arena, const struct prizes *prizes, int first, int count);
/* What the multipliers give back for the caps and allowances at a stage. */
double credit_at(const struct prizes *prizes, struct prize_multipliers multipliers, int stage);

/* Bounds each stage on its own, until the worker stops. Improves the multipliers in place, and leaves their duals in
 * `whole`, an ascent on all layers. */
void ascend_by_stage(const struct prizes *prizes, const struct tree *tree, struct prize_multipliers multipliers,
                     struct ascent *whole);

/* Where the solver chooses whom to serve when. */
void collect_prizes(struct worker *worker, struct task *task, const struct graph *graph);
