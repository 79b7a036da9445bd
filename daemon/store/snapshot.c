#include "store/snapshot.h"

static void let_go(void *handle)
{
    struct snapshot *snapshot = handle;
    if (--snapshot->holders == 0)
        arena_free(snapshot->arena);
}

struct snapshot *snapshot_hold(struct arena *holder, struct snapshot *snapshot)
{
    snapshot->holders++;
    arena_defer(holder, let_go, snapshot);
    return snapshot;
}

struct snapshot *snapshot_new(struct arena *holder)
{
    struct arena *arena = arena_new(NULL);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    struct snapshot *snapshot = NEW(arena, struct snapshot, 1);
    trap_leave(&trap);
    snapshot->arena = arena;
    return snapshot_hold(holder, snapshot);
}
