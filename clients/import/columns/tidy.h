/* Undoes what spreadsheets add to a table: rows that are not data, and number formats on ids. */
#pragma once

#include "import/formats/table.h"

/* Drops comments, repeated headers and a total, and refuses rows that spill past the header. */
void tidy_rows(struct table *table);
/* Reads a column that is all like 1200.0 or 1,200,300 as plain digits, so that it matches other files. */
void tidy_ids(struct table *table, int column, const char *noun);
