/* Whether a design's boxes, splitters and cables suffice for its connections, stage by stage. */
#pragma once

#include "model/design.h"

/* Fails with ROLLOUT_WRONG_SCHEDULE. `plan` has the stages of the links. */
void verify_design(struct arena *arena, const struct model *model, const int *plan, const struct design *design);
