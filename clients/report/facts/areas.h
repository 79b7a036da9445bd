/* A fibre plan, area by area. */
#pragma once

#include "report/facts/report.h"

struct area_line {
    const char *name;
    double weight, revenue;
    int served_from;     /* the level from which all of it is, or ROLLOUT_NO_LEVEL */
    double metres, cost; /* of the links that it is the first to need */
};

typedef VEC(struct area_line) area_vec;

/* In the order in which they are served. */
area_vec list_areas(struct arena *arena, const struct report *future);
