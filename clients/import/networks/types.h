/* A catalogue of kinds of site, each offered at every candidate place. */
#pragma once

#include "import/networks/import.h"

typedef VEC(rollout_site) site_vec;

/* Each type is a site without a place, whose `base` is the id of the type that it upgrades. */
site_vec read_types(struct import *import, const char *path);
/* Adds to `sites` what the place becomes. Its own cost and opex add to those of the masts. A place that is built or
 * committed stays as it is, counts as the first type of mast, and is offered only that type's upgrades. */
void offer_types(struct arena *arena, site_vec types, const rollout_site *place, site_vec *sites);
