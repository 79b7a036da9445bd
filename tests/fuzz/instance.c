/* Whatever reads as an instance must read the same an item at a time, survive being written and read again, and solve
 * or be refused. */
#include <stdio.h>

#include "fuzz.h"
#include "instance_json.h"
#include "schedule_json.h"

/* NULL where it is refused. */
static const char *read_in_parts(struct arena *arena, const char *bytes, size_t size)
{
    char *ended = NEW(arena, char, size + 1);
    memcpy(ended, bytes, size);
    struct trap trap;
    if (TRAPPED(&trap, NULL))
        return NULL;
    const char *text = instance_to_text(arena, instance_from_text(arena, ended, size, 0));
    trap_leave(&trap);
    return text;
}

static void target(struct arena *arena, const char *bytes, size_t size)
{
    const char *in_parts = read_in_parts(arena, bytes, size);
    struct trap refusal;
    rollout_error reason;
    if (TRAPPED(&refusal, &reason)) {
        if (in_parts)
            abort();
        fail_with(&reason);
    }
    const rollout_instance *instance = instance_from_json(arena, parse_json(arena, bytes, size));
    trap_leave(&refusal);
    const char *text = instance_to_text(arena, instance);
    if (!in_parts || strcmp(in_parts, text) != 0)
        abort();
    struct trap trap;
    if (TRAPPED(&trap, NULL) ||
        strcmp(text, instance_to_text(arena, instance_from_json(arena, parse_json(arena, text, strlen(text))))) != 0)
        abort();
    trap_leave(&trap);

    rollout_options options = rollout_default_options();
    options.objective = (rollout_objective)(size % 4);
    options.threads = 1;
    options.work_limit = 0.001;
    rollout_schedule *schedule = NULL;
    rollout_error error;
    rollout_result result = rollout_solve(instance, &options, &schedule, &error);
    if (result != ROLLOUT_OK && result != ROLLOUT_INVALID_INPUT)
        fprintf(stderr, "%s\n", error.message);
    must(result, &error);
    schedule_to_json(arena, owned_schedule(arena, schedule));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
