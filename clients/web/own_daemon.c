#include "web/own_daemon.h"

#include <fcntl.h>
#include <openssl/rand.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "settings/files.h"
#include "web/child.h"

struct own_daemon {
    struct arena *arena;
    const struct workspace *workspace;
    const char *address;
    pid_t process; /* or 0 */
};

static const char *path_of(struct arena *arena, const struct workspace *workspace, const char *name)
{
    return arena_printf(arena, "%s/%s", workspace->folder, name);
}

static char *last_line(char *text)
{
    for (size_t length = strlen(text); length > 0 && text[length - 1] == '\n'; length--)
        text[length - 1] = '\0';
    return strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
}

/* Returns the first line that it prints. Without one, it fails with the last of the log. */
static const char *run_rolloutd(struct own_daemon *daemon, const char *const *words)
{
    const struct workspace *workspace = daemon->workspace;
    struct arena *arena = arena_new(daemon->arena);
    const char *log = path_of(arena, workspace, "rolloutd.log");
    int *ends = pipe_new(arena);
    struct child child = {
        .output = ends[1], open_in(arena, log, O_WRONLY | O_CREAT | O_APPEND), .last_signal = SIGTERM};
    PUSH(arena, child.words, arena_printf(arena, "%sd", workspace->program));
    for (; *words; words++)
        PUSH(arena, child.words, *words);
    PUSH(arena, child.words, "--data-dir");
    PUSH(arena, child.words, workspace->folder);
    if (access(child.words.at[0], X_OK) != 0)
        fail(ROLLOUT_IO, "there is no %s; install it, or name a daemon with --server", child.words.at[0]);
    daemon->process = child_start(arena, &child);
    close(ends[1]);
    ends[1] = -1;
    char_vec line = {0};
    while ((line.count == 0 || line.at[line.count - 1] != '\n') && read_some(arena, ends[0], &line))
        continue;
    if (line.count == 0)
        fail(ROLLOUT_IO, "the daemon did not start: %s", last_line(read_file(arena, log).at));
    const char *text = arena_printf(daemon->arena, "%.*s", line.count - 1, line.at);
    arena_free(arena);
    return text;
}

static void await_end(struct own_daemon *daemon)
{
    waitpid(daemon->process, NULL, 0);
    daemon->process = 0;
}

static void stop(void *handle)
{
    struct own_daemon *daemon = handle;
    if (daemon->process > 0 && kill(daemon->process, SIGTERM) == 0)
        await_end(daemon);
}

static const char *stored_token(struct arena *arena, const struct workspace *workspace)
{
    const char *path = path_of(arena, workspace, "web-token");
    return access(path, F_OK) == 0 ? last_line(read_file(arena, path).at) : "";
}

static const char *store_token(struct arena *arena, const struct workspace *workspace, const char *token)
{
    struct output *output = output_open(arena, path_of(arena, workspace, "web-token"));
    fprintf(output->stream, "%s\n", token);
    output_store(output);
    return token;
}

const char *lasting_token(struct arena *arena, const struct workspace *workspace)
{
    const char *token = stored_token(arena, workspace);
    if (*token)
        return token;
    unsigned char bytes[24];
    if (RAND_bytes(bytes, sizeof bytes) != 1)
        fail(ROLLOUT_INTERNAL, "there are no random numbers for a token");
    FOR_EACH_ITEM (byte, bytes, LENGTH(bytes))
        token = arena_printf(arena, "%s%02x", token, *byte);
    return store_token(arena, workspace, token);
}

/* Whether it names a user. A store that never had a token lets anybody in, and one that was restored may not know it.
 */
static bool is_known(const struct own_daemon *daemon, const char *token)
{
    struct arena *const arena = arena_new(daemon->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        return false;
    }
    const char *user = "";
    remote_connect_as(&(struct settings){arena, .was_read = NEW(arena, bool, OPTION_COUNT)}, daemon->address, token,
                      &user);
    bool has_name = *user;
    trap_leave(&trap);
    arena_free(arena);
    return has_name;
}

static void listen_at(struct own_daemon *daemon, const char *address)
{
    const char *line = run_rolloutd(daemon, KEYS("--listen", address));
    daemon->address = strrchr(line, ' ') ? strrchr(line, ' ') + 1 : line;
}

struct own_daemon *own_daemon_start(struct arena *arena, struct workspace *workspace)
{
    struct own_daemon *daemon = CLONE(arena, (&(struct own_daemon){arena, workspace}), 1);
    arena_defer(arena, stop, daemon);
    listen_at(daemon, "127.0.0.1:0");
    workspace->server = daemon->address;
    workspace->own_token = stored_token(arena, workspace);
    if (!is_known(daemon, workspace->own_token)) {
        struct own_daemon *admin = CLONE(arena, (&(struct own_daemon){arena, workspace}), 1);
        arena_defer(arena, stop, admin);
        workspace->own_token =
            store_token(arena, workspace, run_rolloutd(admin, KEYS("token", "add", "me", "--adopt")));
        await_end(admin);
    }
    return daemon;
}

void own_daemon_revive(struct own_daemon *daemon)
{
    if (waitpid(daemon->process, NULL, WNOHANG) != daemon->process)
        return;
    daemon->process = 0;
    note("the daemon has ended, and is started again; its log is %s/rolloutd.log", daemon->workspace->folder);
    listen_at(daemon, daemon->address);
}
