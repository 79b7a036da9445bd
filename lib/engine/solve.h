#pragma once

#include "engine/task.h"

/* The problem's solver, and GLPK where the model is small. */
void task_solve(struct worker *worker, struct task *task, double deadline);
