/* Workbooks and GIS layers, through GDAL: local files only, each with the one driver that its ending names. */
#pragma once

#include "import/formats/table.h"

enum geometry { POINTS, LINES };

bool is_gis_file(const char *path);
struct table *read_gis_table(const struct arguments *arguments, const char *path, enum geometry geometry);
/* From the system of --crs to degrees. */
void reproject_places(struct table *table);
