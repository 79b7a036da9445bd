/* Schedules, and the options that make them, as JSON. */
#pragma once

#include "json.h"

#define OPTION_KEYS                                                                                            \
    "objective", "algorithm", "time_limit", "work_limit", "gap", "threads", "seed", "start", "freeze_through", \
        "size_factor", "change_cost"

/* Hands a schedule that the library made to the arena. */
rollout_schedule *owned_schedule(struct arena *arena, rollout_schedule *schedule);
bool has_plan(const rollout_schedule *schedule);
const rollout_schedule *schedule_future(struct arena *arena, const rollout_schedule *schedule, size_t scenario);
/* Its value, signed so that less is better. */
double schedule_loss(const rollout_schedule *schedule);

json_t *schedule_to_json(struct arena *arena, const rollout_schedule *schedule);
/* Points into `value`. Keys that it does not know are ignored, so that other tools may add their own. */
rollout_schedule *schedule_from_json(struct arena *arena, json_t *value, const struct json_path *where);

rollout_options read_options(struct arena *arena, struct fields fields);
void write_options(struct arena *arena, json_t *object, const rollout_options *options);
