/* How a task finds its solver: by what it asks for, in one table. */
#pragma once

#include "engine/task.h"

/* What a task asks of a solver, beyond serving all demand at the least price. */
enum feature {
    OPTIONAL_DEMAND = 1 << 0, /* penalties, revenue, or anything else that lets demand go unserved */
    SHARES = 1 << 1,          /* `coverage` */
    CAPS = 1 << 2,            /* `spend`, or a `budget` that no outer loop sees to */
    RADIO = 1 << 3,           /* `capacity`, `redundancy`, `requires`, `location` or `removal` */
    SCENARIOS = 1 << 4,
    MAX_ROUTE = 1 << 5,
    TIERS = 1 << 6,
    REGIONS = 1 << 7, /* `region_coverage` */
    CREWS = 1 << 8,   /* `max_sites` or `max_metres` */
    AREAS = 1 << 9,
    FEATURE_COUNT = 10
};

enum solver_kind {
    /* Offers plans and raises the bound until they meet, the worker stops, or it has nothing left to try. It offers one
     * plan however late it is, unless limits keep it from finding any. */
    SEARCH,
    /* Solves an integer programme, until the worker stops. */
    EXACT
};

/* A row of the table, which ends in one without a name. Of the rows of one kind that fit a task, the first counts. */
struct solver {
    const char *name;
    enum solver_kind kind;
    const struct method *method;                                         /* NULL for every problem */
    unsigned needs, supports;                                            /* features */
    bool (*suits)(const struct worker *worker, const struct task *task); /* by its size and shape; NULL for always */
    void (*solve)(struct worker *worker, struct task *task);
};

unsigned task_features(const struct task *task);
/* NULL where no row fits. */
const struct solver *solver_for(const struct worker *worker, const struct task *task, enum solver_kind kind);
/* Until the worker stops. A task that no search supports is an error. */
void task_search(struct worker *worker, struct task *task);
/* Does nothing where the task is solved, or too large. Where no plan meets the limits, the bound becomes INFINITY. */
void task_solve_exactly(struct worker *worker, struct task *task, double deadline);
/* Shares the time between the two. */
void task_solve(struct worker *worker, struct task *task, double deadline);
