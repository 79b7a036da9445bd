/* A layout to begin from. */
#pragma once

#include "problems/fibre/layout/layout_moves.h"

/* By node, the link to its parent. The forest has the frozen cables, then as far as possible those of the design, then
 * the links of the plan, and then the cheapest ways to all other nodes. The design may be NULL. */
int *span_forest(struct arena *arena, const struct plant *plant, const int *plan, const struct design *design);
/* Serves each demand item from about this stage. It keeps the design's connections, and packs the other clients into
 * boxes from the leaves up. */
void fill_layout(struct layout *layout, const struct neighbourhood *neighbourhood, const int *served,
                 const struct design *design);
