/* The state of one solve, shared by the solver object, the objectives and the schedule writer. */
#pragma once

#include "engine/task.h"

struct run {
    rollout_options options;
    double limit;
    struct model *model;
    struct task *task; /* holds the best plan and bound under the true objective */

    /* By stage, NAN until known. Written under task->lock. */
    double *standalone_bound, *standalone_best;
    int **standalone_plan; /* single-stage plans */

    /* Why there is no schedule. Only the leading thread uses these. */
    bool infeasible;
    const char *message;
    VEC(rollout_unserved) unserved;
    VEC(rollout_overrun) over_budget;
};

/* Fills run->unserved, and is false, where the demand cannot be served whatever is built. */
bool run_can_serve(struct arena *arena, struct run *run);

/* Writes up who is served and left out, and the sites' loads. */
void describe_service(struct arena *arena, const struct task *task, const int *plan, rollout_schedule *schedule);

/* Verified, and owned by the caller. An interim schedule may be made on any thread. */
rollout_schedule *schedule_new(const struct run *run, double seconds, bool is_final);
