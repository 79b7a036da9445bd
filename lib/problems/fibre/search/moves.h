/* Ruin and recreate: cut a few key paths near one place, and join the pieces to the root again. With one path this
 * is key-path exchange; with all at a node, key-vertex elimination; with a waypoint, vertex insertion. See Uchoa and
 * Werneck, "Fast local search for the Steiner problem in graphs", 2012. */
#pragma once

#include "problems/fibre/graph/tree.h"

struct label {
    double distance;
    int64_t search; /* the rest is stale unless this is the current one */
    int back;       /* the arc towards where the search began */
};

/* Beside a label, under `max_route`. */
struct route_label {
    double room;  /* the longest route that the node may have on this way */
    double price; /* without the metres' */
    int stage;    /* by which the rest of the way must stand */
    double depth; /* of the node in the tree, or INFINITY; stale unless `depth_epoch` is the tree's */
    int64_t depth_epoch;
};

struct mover {
    struct tree tree;
    struct label *labels;
    struct route_label *routes; /* or NULL */
    double metre_price;         /* of a typical metre at the first stage */
    int64_t search;
    struct heap heap;
    int_vec tops, queue;
    change_vec path;
};

/* How one search sees the prices. */
struct view {
    int stage;
    uint32_t salt;
    double noise;
    int discounts; /* arcs of the forest that it may still use at what they cost more; this keeps it local */
    /* Under `max_route`: what it adds for each metre, and how far it lets the piece pass its limit. */
    double metre_price, excess;
};

struct mover mover_new(struct worker *worker, const struct graph *graph);
/* One move around a node of the tree. True where it raises the price by no more than `tolerance`: then it stands, in
 * the tree's journal. */
bool try_move(struct mover *mover, int centre, double tolerance);
/* The nodes nearest to `centre` by hops, up to this many terminals, in mover->queue. */
void gather_region(struct mover *mover, int centre, int terminals);

/* What it would add to join the node to the root by this stage, or INFINITY beyond the limit. */
double price_of_joining(struct mover *mover, int node, int stage, double limit);
/* Makes the node due at this stage, which may be NEVER, and joins it anew if that is sooner than it is. False
 * where `max_route` leaves no way; then undo. */
bool set_due(struct mover *mover, int node, int stage);

/* For the searches: what it adds to go along an arc from this node; and to take the way that was found. */
double step_price(const struct tree *tree, struct view *view, int node, int arc);
void follow_way(struct mover *mover, int target);
