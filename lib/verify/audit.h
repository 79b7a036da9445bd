/* What the two halves of the verifier share: one checks the builds and the money, the other who is served. */
#pragma once

#include "model/model.h"

#define WRONG(...) fail(ROLLOUT_WRONG_SCHEDULE, __VA_ARGS__)

struct audit {
    struct arena *arena;
    const struct model *model;
    const rollout_schedule *schedule;
    int *plan;
    int *served;       /* by demand item, without radio keys */
    double *equipment; /* by stage: what its hubs and cables cost */
};

static inline bool agrees(double stated, double actual)
{
    return fabs(stated - actual) <= 1e-6 + 1e-7 * fabs(actual);
}

/* What a level serves, and what it leaves out. */
struct service {
    double weight, revenue, penalties;
    double earned; /* today's value, where there is take-up */
};

/* Fails where it leaves out more than it may. */
struct service check_service(const struct audit *audit, int stage);
