/* From a file of any format to a table whose columns have roles. */
#pragma once

#include "import/columns/account.h"
#include "import/columns/cells.h"
#include "import/formats/ledger.h"

/* Reads the file, finds the columns for these roles and any geometry, and says so in a note. */
struct table *table_read(struct import *import, const char *path, role_set roles, enum geometry geometry);
/* The same, with a place for every row or for none, and perhaps only the rows --within the area. There may be none. */
struct table *table_read_points(struct import *import, const char *path, role_set roles, enum geometry geometry,
                                bool is_clipped);
/* For text that is in memory. */
struct table *table_from_text(struct import *import, const char *path, char_vec bytes, role_set roles);
/* Accounts for the rows of a table of areas, and returns its outlines, or NULL. */
const struct table *use_polygons(const struct table *table);
/* That of --within, or NULL. */
const struct area *import_area(struct import *import);
/* Arguments that have it read each file once. It lasts as long as the owner's arena. */
struct shelf *shelf_new(const struct settings *owner);
