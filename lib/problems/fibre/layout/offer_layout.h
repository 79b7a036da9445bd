/* From a layout to a plan and its design. */
#pragma once

#include "problems/fibre/layout/layout.h"

/* Buys all when it is first needed, or earlier where `spend` asks for that. False where it still spends too much. */
bool offer_layout(struct worker *worker, struct task *task, struct layout *layout);
