/* What the model knows of a problem. How it is solved is a struct method, further up. */
#pragma once

#include "keys/keys.h"

struct model;

struct problem {
    const char *name;
    enum problem_set bit;    /* as the table of keys calls it */
    const char *unreachable; /* why a demand item can never be served */
    bool builds_sites;       /* otherwise links */
    bool demands_links;      /* otherwise points or nodes */

    /* Lowers served[demand] to the stage from which the plan serves it, without model->prepared or any solver's code.
     * Fails on a plan of an illegal form. */
    void (*verify)(struct arena *arena, const struct model *model, const int *plan, int *served);
    /* Says more where there are radio keys: the share of each item that the stage serves, with the best
     * assignment of load, and each site's load. Both start as zeros. */
    void (*carry)(struct arena *arena, const struct model *model, const int *plan, int stage, double *share,
                  double *load);
};

static inline bool problem_is(const struct problem *problem, enum problem_set set)
{
    return (problem->bit & set) != 0;
}
