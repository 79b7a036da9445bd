/* One thread's sites and tree. A site's price includes its way to the tree, lifting
 * it saves its own branch, and in between the tree makes its own moves at the same temperature. */
#pragma once

#include "backhaul/backhaul.h"
#include "problems/fibre/search/moves.h"

struct router {
    struct backhaul_tree backhaul_tree;
    const struct backhaul *backhaul;
    struct siting siting;
    struct graph graph; /* at its own prices of money */
    struct mover mover;
    int lifted, lifted_due; /* a node, or NONE */
    struct branch *kept;
    int *best; /* a copy of the task's plan */
    int accounts;

    /* Under caps. */
    struct usage prices, move; /* in its graph's prices; and what the move in hand uses */
    bool *is_counted;          /* by node; false between moves */
};

struct router *router_new(struct worker *worker, const struct backhaul *backhaul);
/* The first stage at which one of the node's sites stands and can be joined, leaving out one site or NONE. */
int due_at(const struct router *router, int node, int without);
/* Grows a tree for the siting, along these links of an earlier plan. They may be NULL. */
void grow_tree(struct router *router, const int *links);
/* The task's best plan, or else the first try. */
void load_best(struct router *router);
/* Offers the task the sites and the tree as they are. */
void offer_routed(struct router *router);
/* Adds sites with their links while the caps allow, and sets the multipliers from those that they turn down. */
void fill_within_caps(struct router *router);
