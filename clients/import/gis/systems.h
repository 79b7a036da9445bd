/* Coordinate systems, through GDAL. */
#pragma once

#include "import/formats/table.h"

/* Such as EPSG:25832. */
void *system_named(struct arena *arena, const char *code);
/* Turns the table's places and outlines into degrees, from this system. */
void to_degrees(struct table *table, void *system);
/* The same from the one that --crs names. */
void reproject_places(struct table *table);
/* From the one that the file names, or NULL; or else from --crs. */
void locate(struct table *table, void *system);
