/* Which sites cover which demand. */
#pragma once

#include "engine/task.h"

/* What the method prepares. */
struct reach {
    struct lists demand_of, sites_of;
};

const void *cover_prepare(struct worker *worker, const struct model *model);
void cover_find_served(struct arena *arena, const struct model *model, const int *plan, int *served);
