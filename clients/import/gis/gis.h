/* GIS layers, OpenStreetMap extracts and rasters, through GDAL, from sources that are identified. Places come in
 * degrees. */
#pragma once

#include "import/formats/source.h"

struct table *read_layer_file(const struct source *source);

/* Its highways as lines; as points, its places, its buildings or its masts. */
struct table *read_osm_file(const struct source *source);
/* Whether it is an extract whose buildings are asked for. It need not be identified yet. */
bool names_buildings(const struct source *source);

/* What GDAL does not say about an extract. */
struct osm_census {
    int broken;              /* ways that lack a node */
    int with_gaps;           /* those among them that lack one between two that the extract has */
    struct id_table deleted; /* as "way/9" or "node/1": an editor keeps them in its file */
};

/* The broken ways are of those that have a tag with this key. */
struct osm_census take_census(struct arena *arena, const struct source *source, const char *key);

/* A row for each cell with people. */
struct table *read_raster_file(const struct source *source);
