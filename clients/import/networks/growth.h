/* A forecast with a row for each place and year. An instance's item never changes, so what a later row adds to its
 * point becomes an item of its own, ID@YEAR, at the same place. */
#pragma once

#include "import/networks/import.h"

/* Links the rows of each point, and renames those that add to it. */
void find_growth(struct points *points);
/* What the row adds in this scenario, or in the common forecast for NULL. False where it adds nothing. */
bool growth_in_row(const struct points *points, int row, const char *scenario, rollout_demand *demand);
