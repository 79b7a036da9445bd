/* Kinds of site and their upgrades, each offered at every candidate place. */
#pragma once

#include "import/networks/import.h"

struct types {
    VEC(rollout_site);
    struct table *table; /* with a row for each */
};

/* A site as the instance gets it. */
struct offer {
    rollout_site site;
    int place; /* among the sites as they are listed */
    int type;  /* or NONE */
};

typedef VEC(struct offer) offer_vec;

struct types read_types(struct import *import, const char *path, role_set more_roles);
/* The type that it upgrades, or NONE. */
int base_type(struct types types, int type);
/* Whether it is no choice what stands there: then it counts as the first type of mast, and takes that one's upgrades.
 */
bool is_settled(const rollout_site *place);
/* Adds what may be built at one place. */
void offer_types(struct arena *arena, struct types types, const rollout_site *place, int index, offer_vec *offers);
