/* rolloutd worker: takes jobs from the queue, one at a time, and keeps nothing. */
#pragma once

#include "common/settings.h"

/* Until SIGTERM or SIGINT. */
void work_for_queue(struct arena *arena, const struct settings *settings);
