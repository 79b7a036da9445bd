/* A table of boxes, splitters and cables, as tiers. */
#pragma once

#include "import/columns/roles.h"

typedef VEC(rollout_tier) tier_vec;

/* In the order of their first rows, which is from the homes up. What --spare keeps free is taken off. */
tier_vec read_catalogue(struct import *import, const char *path);
/* In any case; NONE where there is none. */
int find_tier(tier_vec tiers, const char *name);
