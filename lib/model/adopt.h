#pragma once

#include "model/model.h"

/* The part of a schedule that still fits the model, as a plan. Fixes what it builds up to the frozen level. */
int *model_adopt(struct arena *arena, struct model *model, const rollout_schedule *schedule, int freeze_through);
