#include "engine/held_designs.h"

void held_designs_put(struct held_designs **slot, struct held_designs *held)
{
    if (held)
        held->holders++;
    if (*slot && --(*slot)->holders == 0)
        arena_free((*slot)->arena);
    *slot = held;
}

void held_designs_drop(void *slot)
{
    held_designs_put(slot, NULL);
}

struct held_designs **held_designs_slot(struct arena *holder)
{
    struct held_designs **slot = NEW(holder, struct held_designs *, 1);
    arena_defer(holder, held_designs_drop, slot);
    return slot;
}

struct held_designs *held_designs_new(struct arena *holder, const struct design *designs, int count)
{
    struct held_designs **slot = held_designs_slot(holder);
    struct arena *arena = arena_new(NULL);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    struct held_designs *held = NEW(arena, struct held_designs, 1);
    *held = (struct held_designs){0, arena, NEW(arena, struct design, count)};
    for (int i = 0; i < count; i++)
        design_add(arena, &held->at[i], &designs[i], NEVER);
    trap_leave(&trap);
    held_designs_put(slot, held);
    return held;
}
