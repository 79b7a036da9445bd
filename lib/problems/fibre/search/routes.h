/* Keeping a tree within `max_route`. */
#pragma once

#include "problems/fibre/search/moves.h"

/* The price of a metre of a typical arc. */
double typical_metre_price(const struct graph *graph);
/* A random price for the metres of a way, from none to so much that it is nearly the shortest. */
double draw_metre_price(struct mover *mover);
/* A node of the root's tree that the piece below `top` can hang from within its limits, for at most this price; or
 * NONE. The mover's labels hold the way. */
int search_within_limits(struct mover *mover, int top, struct view view, double limit);
/* Shortens routes until all are within their limits, each time by the best of this many tries. False where it is stuck,
 * which takes links that open late. It keeps its changes. */
bool shorten_routes(struct mover *mover, int tries);
/* As tree_construct(), and then within the limits if it can. */
bool grow_within_limits(struct mover *mover, const double *guide, double price_share);
