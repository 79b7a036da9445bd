/* The verifier. It shares the model's numbering with the solvers, and none of their prices, graphs or reach lists. */
#pragma once

#include "model/futures.h"

/* Fails with ROLLOUT_WRONG_SCHEDULE unless the schedule serves the model and its figures are true. */
void verify_schedule(struct arena *arena, const struct model *model, const rollout_schedule *schedule);
void verify_outcomes(struct arena *arena, const struct futures *futures, const rollout_schedule *schedule);
