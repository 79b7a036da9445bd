/* Shows how far a long step before the planning has come, and lets the user interrupt it. */
#pragma once

#include "cli/arguments.h"

/* It lasts as long as the arena. */
struct gauge *gauge_begin(struct arena *arena, const struct arguments *arguments, const char *step);
/* Fails once the user has interrupted. */
void gauge_show(struct gauge *gauge, double share);
