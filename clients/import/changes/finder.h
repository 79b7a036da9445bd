/* From what a planner calls something to the items of an instance. */
#pragma once

#include "base/span.h"
#include "import/columns/area.h"

struct finder {
    struct arena *arena;
    const rollout_instance *instance;
    struct id_table sites;
    struct span_index links;
    struct id_table corners;
    struct lists streets_at; /* by corner: the ends of street links, as 2 * link + side */
    int *corner_of;          /* by end */
};

/* Sites and links go by their positions in the instance. */
struct found {
    int_vec sites, links;
    text_vec demand;
};

struct finder finder_new(struct arena *arena, const rollout_instance *instance);
/* By an id, which may be that of a link that has been cut since, of a whole stretch, or of a place with types; or else
 * by a name. */
struct found find_builds(struct finder *finder, const char *key);
/* Those that lie wholly inside it, or else those that touch it. */
struct found find_builds_in(const struct finder *finder, const struct area *area, bool wholly);
struct found find_demand(const struct finder *finder, const char *key);
struct found find_demand_in(const struct finder *finder, const struct area *area);
/* In metres, or NAN. */
double metres_of(const rollout_instance *instance, const rollout_link *link);
