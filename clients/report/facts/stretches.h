/* Builds as a builder counts them: a street between two junctions is one, however many bends and drops it has. */
#pragma once

#include "report/facts/report.h"

struct stretch {
    const struct build *first; /* which has all that they share */
    const char *from, *to;     /* the ids of its ends; NULL for a site */
    const char *id;            /* that stands for all its links */
    int links;
    double cost, opex, length;
    VEC(rollout_place) path; /* one place for a site, and none where any is unknown */
};

typedef VEC(struct stretch) stretch_vec;

/* In the order of the future's builds. */
stretch_vec list_stretches(struct arena *arena, const struct report *future);
/* What people would call it. */
const char *stretch_name(const struct stretch *stretch);
const char *stretch_kind(const struct stretch *stretch);
