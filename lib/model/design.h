/* What a plan adds to its links where there are tiers: what it buys, and what it connects. Nodes go by their symbols.
 */
#pragma once

#include "model/tiers.h"

enum equipment { BOX, SPLITTER, CABLE };

struct purchase {
    int stage, tier;
    enum equipment kind;
    int place; /* a node, or for a cable its link */
    int cable; /* its position in the tier */
    int count;
};

/* In the first tier the client is a demand item, and above it a hub of the tier below. */
struct connection {
    int stage, tier, client, hub;
};

/* All zero is empty. */
struct design {
    VEC(struct purchase) purchases;
    VEC(struct connection) connections;
};

double purchase_cost(const struct model *model, const struct purchase *purchase);
/* Adds what `other` has before this stage. It may be NULL. */
void design_add(struct arena *arena, struct design *design, const struct design *other, int before);
/* The same for what it has from this stage on. */
void design_add_from(struct arena *arena, struct design *design, const struct design *other, int first);
/* With their entries in the same order. */
bool design_is_same(const struct design *a, const struct design *b);
/* By demand item: the stage at which it is connected, or NEVER. */
int *design_served(struct arena *arena, const struct model *model, const struct design *design);

/* Of a schedule's levels. An entry that the model has no place for is left out, unless it is of a level up to
 * `strict_through`: then it fails with that kind. */
struct design design_read(struct arena *arena, const struct model *model, const rollout_schedule *schedule,
                          int strict_through, rollout_result kind);
/* Fills in the hubs and cables of a step for each stage, and adds what they cost. */
void design_write(struct arena *arena, const struct model *model, const struct design *design, rollout_step *steps);

/* How many of the purchases of either are not the other's too. */
int count_other_purchases(struct arena *arena, const struct design *one, const struct design *other);
