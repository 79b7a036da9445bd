/* Whatever reads as an instance must survive being written and read again, and must solve or be refused. */
#include <stdio.h>

#include "fuzz.h"
#include "instance_json.h"
#include "schedule_json.h"

static void target(struct arena *arena, const char *bytes, size_t size)
{
    const rollout_instance *instance = instance_from_json(arena, parse_json(arena, bytes, size));
    const char *text = instance_to_text(arena, instance);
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
