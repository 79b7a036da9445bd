/* A planner's edits to an instance: a table whose rows name sites, links or demand, and say what changes. */
#pragma once

#include "import/columns/read.h"

struct table *read_edits(struct import *import, const char *path);
/* Whether it does more than change the values of sites and links. */
bool removes_or_requires(const struct table *edits);
/* The same table as CSV that needs no options to be read. */
const char *edits_as_text(struct arena *arena, struct table *edits);
/* Returns the instance, or a copy in its place. A row that names nothing is refused; or only noted, where the table was
 * made for an earlier network. */
rollout_instance *apply_edits(struct arena *arena, rollout_instance *instance, struct table *edits, bool is_earlier);
