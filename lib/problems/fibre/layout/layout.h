/* A design in the form that the search changes: a forest over all nodes that can be reached, the stage from which each
 * home is served, and each client's hub. All else follows from these, and is kept up to date: the fibres in each link,
 * the ports at each hub, and the cheapest trenches, boxes, splitters and cables for them. A link that carries nothing
 * costs nothing. Every change is journalled, so that it can be undone. */
#pragma once

#include "base/sets.h"
#include "problems/fibre/layout/plant.h"

/* What the search adds to the task's prices, to steer towards the caps and shares. All but the last go by stage. */
struct steering {
    double *money;                  /* for a unit that is spent then, on top of the task's price */
    double *weight;                 /* by row of the shares: for a unit of weight that is left out */
    double *digging, *most_dug;     /* for a metre that is dug then; and the most that may be by then */
    double overdigging;             /* for each metre beyond that */
    double *total;                  /* the most that may be spent by then, beyond what is committed or frozen */
    double overspending, shortfall; /* for each unit beyond a cap, and beyond an allowance */
    double fault;                   /* for each broken limit */
};

/* What the cables of a tier cost for one sequence of needs. */
struct known_cables {
    uint64_t key;
    double price; /* for a metre */
};

struct layout_mark {
    int ints, doubles, additions, amounts;
};

struct layout {
    const struct plant *plant;
    struct arena *arena;
    const struct steering *steering;
    bool counts_money; /* by stage, as there are caps */
    double *weight;    /* by stage: the whole price of money */
    int64_t ticks;     /* of work, since the caller last took them */

    /* By node. */
    int *up, *parent; /* NONE for a root, and for what cannot be reached */
    int *level;       /* the links to its root, or NONE */
    int *since;       /* the stage from which its home is served, or NEVER */

    /* By slot of a client. */
    int *hub;             /* or NONE */
    int *next, *previous; /* among that hub's clients */
    int *sent;            /* and by stage: the fibres that its connection carries */
    double *length, *client_fault;
    /* By slot of a hub. */
    int *first;    /* of its clients */
    int *ports;    /* and by stage: in use */
    double *route; /* the longest from a home, under `max_route` */
    double *hub_price, *hub_fault;
    /* By tier and link. */
    int *load; /* and by stage */
    double *cable_price;
    /* By link. */
    int *dug; /* the first stage at which it carries a fibre, or NEVER */
    /* By slot of a hub or by tier and link, and by stage: the money. NULL unless that is counted. */
    double *hub_outlay, *cable_outlay;

    double price;           /* of all that is bought and lost, with the steering's prices */
    double faults;          /* 1 and a little more for each broken limit */
    double *spent, *metres; /* by stage */
    double *missed;         /* by row of the shares: the weight that is left out */
    double beyond_shares;   /* the sum of what passes the allowances */
    int *waiting;           /* by area and stage: its homes that are due and not connected */

    /* What layout_settle() has yet to bring up to date. */
    struct subset stale_clients[ROLLOUT_MAX_TIERS + 1], stale_links[ROLLOUT_MAX_TIERS];

    VEC(struct int_entry {
        int *at;
        int old;
    }) ints;
    VEC(struct double_entry {
        double *at;
        double old;
    }) doubles;
    VEC(struct addition {
        int *at;
        int amounts;
    }) additions; /* of a vector in `amounts` */
    int_vec amounts;

    struct nearest nearest;
    struct known_cables *known;
    struct lot *lots;
    int *need, *asked; /* by stage */
    double *outlay;    /* likewise */
};

/* With this forest, and nobody served. */
struct layout *layout_new(struct arena *arena, const struct plant *plant, const struct steering *steering,
                          const int *up);
/* With the same forest and connections. */
struct layout *layout_copy(struct arena *arena, const struct layout *original);
/* After the steering has changed. It forgets the journal. */
void layout_reprice(struct layout *layout);
/* What the search minimises. */
double layout_energy(const struct layout *layout);

/* These take effect at the next layout_settle(). A client that is left without a hub gets the nearest. */
void layout_serve(struct layout *layout, int home, int stage);
void layout_connect(struct layout *layout, int tier, int client, int hub);
void layout_settle_tier(struct layout *layout, int tier);
void layout_settle(struct layout *layout);
/* Takes a client's fibres out of the links, so that the forest may change under it. */
void layout_lift(struct layout *layout, int tier, int client);
void layout_set(struct layout *layout, int *at, int value);

struct layout_mark layout_mark(const struct layout *layout);
void layout_undo(struct layout *layout, struct layout_mark mark);
void layout_forget(struct layout *layout);

/* Along the forest; INFINITY where they are in different trees. */
double layout_distance(struct layout *layout, int from, int to);
int layout_root_of(const struct layout *layout, int node);
/* What the hub must add at each stage, and how many of the link's units it must. */
void layout_count_boxes(const struct layout *layout, int slot, enum equipment kind, int *added);
void layout_count_units(const struct layout *layout, int tier, int link, int *need);

static inline int layout_hub_of(const struct layout *layout, int tier, int client)
{
    return layout->hub[plant_slot(layout->plant, tier, client)];
}

static inline bool layout_has_hub(const struct layout *layout, int tier, int node)
{
    return layout->first[plant_slot(layout->plant, tier, node)] != NONE;
}

static inline int *by_stage(const struct layout *layout, int *table, int row)
{
    return table + (size_t)row * (size_t)layout->plant->stage_count;
}

#define FOR_EACH_CLIENT(client, layout, tier, node)                                                \
    for (int(client) = (layout)->first[plant_slot((layout)->plant, tier, node)]; (client) != NONE; \
         (client) = (layout)->next[plant_slot((layout)->plant, tier, client)])
