/* An instance with scenarios stands for several without: one for each future, with the common levels first. */
#pragma once

#include "model/model.h"

struct future {
    const char *name;
    double probability;
    struct model *model;
};

/* Sites, links, and the demand of the common stages have the same numbers in every model. */
struct futures {
    int count, common_stages;
    struct future *at;
};

/* Makes an instance that has no items yet into the one in which this scenario has come true. */
void instance_copy_future(rollout_instance *future, const rollout_instance *instance, int scenario);
struct futures futures_new(struct arena *arena, const rollout_instance *instance, rollout_objective objective);
/* Passes on a failure, with the name of the scenario. */
_Noreturn void fail_in_future(const char *name, const rollout_error *error);
/* As rollout_schedule_future(). */
const rollout_schedule *schedule_in_future(struct arena *arena, const rollout_schedule *schedule, size_t scenario);
