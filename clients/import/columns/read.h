/* From a file of any format to a table whose columns have roles. */
#pragma once

#include "import/columns/cells.h"
#include "import/formats/gis.h"

/* Reads the file, finds the columns for these roles and the rows' places, and says so on stderr. */
struct table *table_read(struct import *import, const char *path, role_set roles, enum geometry geometry);
/* The same for text that is in memory. */
struct table *table_from_text(struct import *import, const char *path, char_vec bytes, role_set roles);
