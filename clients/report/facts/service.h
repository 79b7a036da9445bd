/* From where each point is served, in the first year in which it is. */
#pragma once

#include "report/facts/report.h"

struct supply {
    rollout_demand demand;
    int served_from;    /* ROLLOUT_NO_LEVEL for never */
    const char *server; /* the id of the strongest or else the nearest site in reach, or of the root; or NULL */
    const char *name;   /* the server's, or NULL */
    double distance;    /* to that site, or NAN */
    double route;       /* metres of link from the root to the point or its site, or NAN */
    double signal;      /* in dBm, or NAN */
    rollout_place server_place;
};

typedef VEC(struct supply) supply_vec;

supply_vec list_supplies(struct arena *arena, const struct report *future);
/* By build: the level from which a site stands and has its backhaul, or INT_MAX for never. */
int *list_on_air(struct arena *arena, const struct report *future);

/* How many hops there are, and which places only relay them; or NULL. */
const char *hops_in_words(const struct report *future);
