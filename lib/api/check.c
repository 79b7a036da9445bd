/* The public way to the verifier. */
#include "model/verify.h"

rollout_result rollout_check(const rollout_instance *instance, const rollout_schedule *schedule, rollout_error *error)
{
    struct arena *volatile arena = NULL;
    struct trap trap;
    if (TRAPPED(&trap, error)) {
        arena_free(arena);
        return trap.kind;
    }
    arena = arena_new(NULL);
    if (instance->scenarios.count > 0) {
        struct futures futures = futures_new(arena, instance, schedule->objective);
        verify_outcomes(arena, &futures, schedule);
    } else {
        verify_schedule(arena, model_new(arena, instance, schedule->objective), schedule);
    }
    arena_free(arena);
    return trap_leave(&trap);
}
