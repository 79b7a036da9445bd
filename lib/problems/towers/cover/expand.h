#pragma once

#include "engine/task.h"
#include "set_cover/matrix.h"

/* The task as a set cover. The first columns each pay for leaving one demand item out at a stage. The rest each build a
 * site at a stage. */
struct expansion {
    struct matrix matrix;
    int penalty_count;
    int *item, *stage; /* by column: its demand item or site */
    double step;       /* divides every price, or is 0 */
};

/* About what expanding and reducing takes. */
int64_t expansion_ticks(const struct task *task);
/* False where the worker stopped first, or the matrix would not fit in memory. */
bool expand_task(struct worker *worker, const struct task *task, const double *multiplier, const int *plan,
                 struct expansion *expansion);
