/* The incremental cut: at every stage, the links cut so far part the source from the sink among those that exist. */
#pragma once

#include "engine/task.h"

extern const struct method cut_method;

/* For each link, the stage at which it appears, or NEVER. */
int *cut_appearances(struct arena *arena, const struct model *model, const int *due);
void cut_solve(struct worker *worker, struct task *task);
