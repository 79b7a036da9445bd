/* GIS layers, OpenStreetMap extracts and rasters, through GDAL: local files only, each with the drivers that its ending
 * names. Places come in degrees. */
#pragma once

#include "import/formats/source.h"

bool is_layer_file(const char *path);
struct table *read_layer_file(const struct source *source);

bool is_osm_file(const char *path);
/* Its highways as lines; as points, its places or its buildings. */
struct table *read_osm_file(const struct source *source);
bool names_buildings(const struct source *source);

/* Ways that lack a node; and those among them that lack one between two that the extract has. */
struct broken_ways {
    int in_all, with_gaps;
};

/* Of those that have a tag with this key. */
struct broken_ways count_broken_ways(struct arena *arena, const char *path, const char *key);

bool is_raster_file(const char *path);
/* A row for each cell with people. */
struct table *read_raster_file(const struct source *source);
