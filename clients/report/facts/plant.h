/* The hubs and cables of a plan, as a contractor needs them. */
#pragma once

#include "report/facts/report.h"

/* All the boxes of one tier at one node. */
struct hub {
    int tier, level;  /* the first at which the plan does anything there */
    const char *name; /* such as "cabinet 3" */
    rollout_node node;
    int boxes, standing, splitters, ports; /* bought, there already, bought, and in use, all by the last level */
    int above;                             /* the hub that serves it, or NONE */
    double metres;                         /* to that hub */
    double homes, cost;
};

/* A home, or a hub, and the hub that serves it. */
struct drop {
    int tier, hub, level;
    const char *from;
    int fibres;
    double metres;
};

/* One cable, as far as it goes. */
struct run {
    const rollout_cable *cable;
    int tier, level;
    const char *from, *to, *cabinet;
    double metres;
    VEC(rollout_place) path; /* none where any place is unknown */
};

/* The links that hold cables, as trees from the roots. */
struct forest {
    struct id_table nodes, links; /* the links are numbered like the report's builds */
    int *parent, *build, *depth;  /* by node: NONE at a root */
};

struct plant {
    const rollout_tier *tiers;
    int tier_count;
    struct forest forest;
    VEC(struct hub) hubs;
    struct id_table hub_keys, homes; /* numbered like the hubs, and like the drops of the first tier */
    int_vec drop_of_home;
    VEC(struct drop) drops;
    const char **cabinet_of; /* by build and tier: the first area that needs a cable there, or NULL */
};

/* The area of what belongs to no cabinet. */
#define FEEDER "feeder"

/* Also tells the report's builds whether they are used, and by which cabinet. */
const struct plant *survey_plant(struct report *report);
/* NULL where there is none. */
const struct hub *find_hub(struct arena *scratch, const struct plant *plant, const char *tier, const char *node);
int tier_of(const struct plant *plant, const char *name);
const rollout_cable *cable_of(const struct plant *plant, const rollout_laid_cable *laid);
/* The name of the cabinet that it is or hangs on. */
const char *cabinet_above(const struct plant *plant, const struct hub *hub);
const char *cabinet_at(const struct plant *plant, int build, int tier);
/* Fills in the nodes from the client to its hub. */
void trace_drop(struct arena *arena, const struct plant *plant, const struct drop *drop, int_vec *nodes);
/* The build between two nodes, of which one is the other's parent. */
int build_between(const struct forest *forest, int one, int other);

/* How a home is connected. */
struct line_to_home {
    const char *terminal, *cabinet; /* NULL where it is not */
    double metres, loss;            /* of fibre to the exchange; NAN where it is not */
};

struct line_to_home line_to(const struct report *future, const char *home);

typedef VEC(struct run) run_vec;
run_vec list_runs(struct arena *arena, const struct report *future);

/* A line of the bill of quantities. */
struct quantity_line {
    int level;
    const char *cabinet, *item, *unit;
    double quantity, cost;
};

typedef VEC(struct quantity_line) bill_vec;
/* By level, cabinet and item; or by item alone. */
bill_vec list_quantities(struct arena *arena, const struct report *future, bool is_in_detail);
