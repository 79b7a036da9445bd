/* The designs of a task's best plan. They never change, and last until the task and every reader have let go. */
#pragma once

#include <stdatomic.h>

#include "model/design.h"

struct held_designs {
    atomic_int holders;
    struct arena *arena;
    struct design *at;
    int changes; /* from the start of a replan, where those are counted */
};

/* Copies them. The arena has a hold. */
struct held_designs *held_designs_new(struct arena *holder, const struct design *designs, int count);
/* A place for a hold, which the arena gives up in the end. Filling it cannot fail, so that may happen under a lock. */
struct held_designs **held_designs_slot(struct arena *holder);
/* Gives up what the slot held. `held` may be NULL. */
void held_designs_put(struct held_designs **slot, struct held_designs *held);
/* The same with NULL, for arena_defer(). */
void held_designs_drop(void *slot);
