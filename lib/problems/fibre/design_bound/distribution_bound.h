/* The links that hold cables above the first tier join a root to a node within reach of each home. That is a group
 * Steiner tree, which dual ascent bounds once each home is a sink that the nodes in its reach lead to. */
#pragma once

#include "problems/fibre/layout/layout.h"

/* At what those cables' base price is above the least. The layout guides it. */
double bound_distribution(struct worker *worker, const struct plant *plant, const struct layout *layout);
