/* Where a table's rows lie. */
#pragma once

#include "import/columns/cells.h"

/* For a table without geometry: from its coordinates, in whatever columns they are, if it has any. */
void find_places(const struct import *import, struct table *table, enum geometry geometry);
/* Gives each place its own row. Refuses or skips the rows without one, and drops those outside the area, if any. */
void settle_places(struct table *table, const struct area *within);

/* Where no header names a coordinate, two may do that differ only in that: imb_x and imb_y, or Sitelat and Sitelng. */
void pair_coordinates(const struct import *import, struct table *table);
