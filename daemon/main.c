/* rolloutd, the planning daemon. */
#include "admin.h"
#include "jobs/remote_worker.h"
#include "net/server.h"

int main(int argc, char **argv)
{
    /* Static, so that it is still reachable when a failed start leaves the rest to the process's end. */
    static struct arena *arena;
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        fprintf(stderr, "rolloutd: %s%s%s\n", error.path, error.path[0] ? ": " : "", error.message);
        return error.kind == ROLLOUT_INVALID_INPUT ? 2 : 1;
    }
    /* Each of these then shows as an error of the write that caused it. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    json_object_seed(0);
    arena = arena_new(NULL);
    struct settings settings = settings_parse(arena, argc, argv);
    if (settings.wants_help)
        settings_help(stdout);
    else if (settings.wants_version)
        puts("rolloutd " ROLLOUT_VERSION);
    else if (settings.operands.count == 1 && strcmp(settings.operands.at[0], "worker") == 0)
        work_for_queue(arena, &settings);
    else if (settings.operands.count > 0)
        run_admin_command(arena, &settings);
    else
        serve(arena, &settings);
    trap_leave(&trap);
    arena_free(arena);
    return fflush(stdout) == 0 ? 0 : 1;
}
