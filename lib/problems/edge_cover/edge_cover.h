/* Incremental edge cover: every demanded node has a link that is built. */
#pragma once

#include "engine/method.h"

extern const struct method edge_cover_method;

void edge_cover_solve(struct worker *worker, struct task *task);
