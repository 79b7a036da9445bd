/* Fixing by reduced price. A tree costs at least the bound and the slack of its arcs, so an arc that lies on no
 * cheap way from the root to a terminal is in no tree that is cheaper than a known one. See Polzin and Vahdati
 * Daneshmand, "Improved algorithms for the Steiner problem in networks", 2001. */
#pragma once

#include "problems/fibre/ascent/ascent.h"

/* Closes each arc at its first stages, as far as it is there in no tree that costs less than `upper`. Spares the tree
 * `kept`, which may be NULL. */
void fix_arcs(struct worker *worker, struct ascent *ascent, double upper, const struct branch *kept);
/* Up to and at this stage, both in the slack and in the graph's own prices. */
void close_arc(struct ascent *ascent, int arc, int stage);
