/* A project's forecast. Once rows are added, it is one table in Rollout's own words, whatever the files were like. */
#pragma once

#include "project/rebuild.h"

/* Adds the rows of a file, which is read with the command's options; or puts them in the place of those years' rows.
 * Returns their years. */
int_vec add_to_forecast(struct rebuild *rebuild, const char *path, bool replaces, int *count);
