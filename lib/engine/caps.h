/* What `spend` and `budget` leave of each stage's money. */
#pragma once

#include "engine/task.h"

/* By stage, after what is committed. INFINITY for no limit, and below 0 where the commitments alone pass it. */
struct caps {
    double *spend;  /* at the stage */
    double *budget; /* up to the stage, with what later budgets and commitments imply */
    double *total;  /* up to the stage, under both */
};

struct caps caps_new(struct arena *arena, const struct task *task);

/* The same for what a crew can do, which has no budget. */
struct caps caps_of_crew(struct arena *arena, const struct task *task, enum crew crew);
