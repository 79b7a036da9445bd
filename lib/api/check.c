/* The public way to the verifier. */
#include "model/adopt.h"
#include "verify/verify.h"

static void freeze(struct arena *arena, struct model *model, const rollout_schedule *start, const char *scenario,
                   int freeze_through)
{
    model_adopt(arena, model, start, scenario, freeze_through);
    model_adopt_design(arena, model, start, scenario, freeze_through);
}

rollout_result rollout_check_replan(const rollout_instance *instance, const rollout_schedule *schedule,
                                    const rollout_schedule *start, int freeze_through, rollout_error *error)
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
        for (int i = 0; start && i < futures.count; i++)
            freeze(arena, futures.at[i].model, start, futures.at[i].name, freeze_through);
        verify_outcomes(arena, &futures, schedule);
    } else {
        struct model *model = model_new(arena, instance, schedule->objective);
        if (start)
            freeze(arena, model, start, NULL, freeze_through);
        verify_schedule(arena, model, schedule);
    }
    arena_free(arena);
    return trap_leave(&trap);
}

rollout_result rollout_check(const rollout_instance *instance, const rollout_schedule *schedule, rollout_error *error)
{
    return rollout_check_replan(instance, schedule, NULL, ROLLOUT_NO_LEVEL, error);
}
