/* The kinds of hub and cable: checking them, copying them, and numbering them for a model. */
#pragma once

#include "model/model.h"

/* A tier with its defaults filled in. Nodes go by their symbols here, as several roots must stay apart. */
struct tier {
    const char *name;
    double cost, splitter_cost, reach; /* the reach is INFINITY for no limit */
    int ports, split;                  /* the ports are INT_MAX for no limit */
    bool *takes_boxes;                 /* by symbol */
    int *built;                        /* by symbol: the boxes that stand already */
    const rollout_cable *cables;
    int cable_count;
};

void validate_tiers(const struct problem *problem, const rollout_network *network);
const rollout_tier *tiers_copy(struct arena *arena, const rollout_network *network);
/* Sets the model's `max_route`, `metres` and tiers. */
void read_fibre_keys(struct arena *arena, struct model *model);
/* NONE where there is none of this name. */
int tier_named(const struct model *model, const char *name);
int cable_named(const struct tier *tier, const char *name);

static inline int divide_up(int count, int size)
{
    return count <= 0 ? 0 : (count - 1) / size + 1;
}

static inline bool tier_may_stand(const struct tier *tier, int symbol)
{
    return tier->takes_boxes[symbol] || tier->built[symbol] > 0;
}
