/* The solver's flow of load from items to sites. Items that the same sites reach and that are worth the same form a
 * group, so the network is small where few sites stand. Groups are routed in falling order of worth. */
#pragma once

#include "base/lists.h"

struct traffic_question {
    int count;
    const struct lists *items_of; /* by site */
    const double *load, *worth;   /* by item; a load of 0 takes no part */
    const double *capacity;       /* by site; NAN where it does not stand */
};

struct traffic {
    int *group_of;         /* by item, or NONE */
    struct lists sites_of; /* by group */
    double *load, *left;   /* by group: all, and what is not carried */
    bool *is_blocked;      /* by site: it is full, and so is every site that could relieve it */
    int64_t ticks;
};

struct traffic route_traffic(struct arena *arena, const struct traffic_question *question);

/* The share of the item that is not carried. */
static inline double traffic_lost(const struct traffic *traffic, int item)
{
    int group = traffic->group_of[item];
    return group == NONE || traffic->left[group] <= 1e-11 * traffic->load[group]
               ? 0
               : traffic->left[group] / traffic->load[group];
}
