#pragma once

#include <stdlib.h>

#include "base/arena.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Runs the target. Input may be refused, but an internal failure is a finding. */
static inline int run_target(void (*target)(struct arena *, const char *, size_t), const uint8_t *bytes, size_t size)
{
    struct arena *arena = arena_new(NULL);
    rollout_error error;
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        target(arena, (const char *)bytes, size);
        trap_leave(&trap);
    } else if (error.kind != ROLLOUT_INVALID_INPUT && error.kind != ROLLOUT_TOO_LARGE) {
        abort();
    }
    arena_free(arena);
    return 0;
}
