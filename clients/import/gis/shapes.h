/* From geometries to a table's places and lines, in the file's own coordinates. */
#pragma once

#include "import/formats/table.h"

/* NULL where it has none, or an empty one. */
void *shape_of(const struct table *table, void *feature);
/* For LINES, the outline of an area is a line too. Otherwise an area or line counts as its centre. `shape` may be NULL.
 */
void add_shape(struct table *table, int row, void *shape, enum geometry geometry);
/* From well-known text, which may be NULL. Only a single point needs no GDAL. */
void add_wkt(struct table *table, int row, const char *text, enum geometry geometry);
bool looks_like_wkt(const char *text);
