/* The state of one solve, shared by the solver object, the objectives and the schedule writer. */
#pragma once

#include "engine/task.h"
#include "model/futures.h"

struct run {
    rollout_options options;
    double limit;
    bool prices_changes; /* it looks for a plan near the start, for another run to evaluate */
    struct model *model;
    struct task *task; /* holds the best plan and bound under the true objective */

    /* By stage, NAN until known. Written under task->lock. */
    double *standalone_bound, *standalone_best;
    int **standalone_plan; /* single-stage plans */

    /* With scenarios, each future has a run of its own. The plan of `task` then has a part for the common stages and
     * one for each future, all laid out like a future's plan, and `model` holds only their sizes. */
    struct futures futures;
    struct run *alone;
    bool has_had_first_trials; /* the quick ones, which would give the same again */

    /* Why there is no schedule. Only the leading thread uses these. */
    bool infeasible;
    const char *message;
    VEC(rollout_unserved) unserved;
    VEC(rollout_overrun) over_budget;
};

/* Gives the run its task. */
void run_begin(struct arena *arena, struct run *run, struct model *model, const struct method *method);
/* The same, from the options' earlier plans, and with what the method prepares. `scenario` is as for model_adopt(). */
void run_set_up(struct worker *worker, struct run *run, struct model *model, const struct method *method,
                const char *scenario);
/* Makes the best of these the plan to beat, where they are valid: the earlier plans, and building nothing. */
void run_give_incumbents(struct worker *worker, struct run *run);
/* Offers the best plan of a run that prices changes, as it is and with what it puts off or drops restored. */
void run_take_near_plan(struct worker *worker, struct run *run, struct run *near);
/* What a plan of the run's task comes to in one future. */
int *plan_in_future(struct arena *arena, const struct run *run, const int *plan, int future);

/* Fills run->unserved, and is false, where the demand cannot be served whatever is built. */
bool run_can_serve(struct arena *arena, struct run *run);

bool has_service_to_describe(const struct model *model);
/* Writes up who is served and left out, and the sites' loads. */
void describe_service(struct arena *arena, const struct task *task, const int *plan, const struct design *design,
                      rollout_schedule *schedule);

/* Verified, and owned by the caller. An interim schedule may be made on any thread. */
rollout_schedule *schedule_new(const struct run *run, double seconds, bool is_final);
