/* The repair of a plan that passes a yearly cap: what a year cannot pay for, or has no crews for, is built earlier. */
#pragma once

#include "engine/task.h"

/* False where it moves nothing. The plan may still pass a cap, above all the first stage's. */
bool build_ahead(struct arena *arena, const struct task *task, int *plan);
