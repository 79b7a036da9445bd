/* When a thread dies of a signal, so does the process. This tells whose job the thread was working on. */
#pragma once

#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"

/* Runs on the dying thread, inside the signal's handler. */
typedef void crash_fn(void *context, const void *job, int signal_number);

/* For as long as the arena lasts. */
void crashes_catch(struct arena *arena, crash_fn *on_crash, void *context);
/* The calling thread works for this job from now on. Its name in `top` and debuggers says so. */
void crashes_blame(const void *job, const char *name);
void crash_describe(rollout_error *error, int signal_number);
