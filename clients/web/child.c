#include "web/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOMENT_MILLISECONDS = 200, EXIT_NOT_STARTED = 127 };

static char **environment_of(struct arena *arena, text_vec own)
{
    text_vec all = {0};
    APPEND(arena, all, own.at, own.count);
    for (char **variable = environ; *variable; variable++) {
        bool is_replaced = false;
        FOR_EACH_ITEM (other, own.at, own.count)
            is_replaced |= strncmp(*other, *variable, strcspn(*other, "=") + 1) == 0;
        if (!is_replaced)
            PUSH(arena, all, *variable);
    }
    PUSH(arena, all, NULL);
    return (char **)all.at;
}

static bool limit(__rlimit_resource_t resource, double bytes)
{
    return bytes == 0 || setrlimit(resource, &(struct rlimit){(rlim_t)bytes, (rlim_t)bytes}) == 0;
}

pid_t child_start(struct arena *arena, const struct child *child)
{
    char **words = NEW(arena, char *, child->words.count + 1), **variables = environment_of(arena, child->variables);
    for (int i = 0; i < child->words.count; i++)
        words[i] = arena_string(arena, child->words.at[i]);
    int nothing = open_in(arena, "/dev/null", O_RDONLY);
    sigset_t none;
    sigemptyset(&none);
    pid_t process = fork();
    if (process < 0)
        fail(ROLLOUT_BUSY, "cannot start a process: %s", strerror(errno));
    if (process > 0)
        return process;
    if (words[0] && setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, child->last_signal) == 0 &&
        sigprocmask(SIG_SETMASK, &none, NULL) == 0 && dup2(nothing, STDIN_FILENO) >= 0 &&
        dup2(child->output, STDOUT_FILENO) >= 0 && dup2(child->errors, STDERR_FILENO) >= 0 &&
        (!child->folder || chdir(child->folder) == 0) && limit(RLIMIT_DATA, child->max_memory) &&
        limit(RLIMIT_FSIZE, child->max_file))
        execvpe(words[0], words, variables);
    _exit(EXIT_NOT_STARTED);
}

static void close_descriptor(void *descriptor)
{
    if (*(int *)descriptor >= 0)
        close(*(int *)descriptor);
}

int *pipe_new(struct arena *arena)
{
    int *ends = NEW(arena, int, 2);
    if (pipe2(ends, O_CLOEXEC) != 0)
        fail(ROLLOUT_BUSY, "cannot make a pipe: %s", strerror(errno));
    arena_defer(arena, close_descriptor, &ends[0]);
    arena_defer(arena, close_descriptor, &ends[1]);
    return ends;
}

int open_in(struct arena *arena, const char *path, int flags)
{
    int *descriptor = NEW(arena, int, 1);
    *descriptor = open(path, flags | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (*descriptor < 0)
        fail(errno == ENOENT ? ROLLOUT_NOT_FOUND : ROLLOUT_IO, "cannot open %s: %s", strrchr(path, '/') + 1,
             strerror(errno));
    arena_defer(arena, close_descriptor, descriptor);
    return *descriptor;
}

bool read_some(struct arena *arena, int descriptor, char_vec *text)
{
    char bytes[BUFSIZ];
    if (poll(&(struct pollfd){descriptor, POLLIN}, 1, MOMENT_MILLISECONDS) <= 0)
        return true;
    ssize_t count = read(descriptor, bytes, sizeof bytes);
    if (count > 0)
        APPEND(arena, *text, bytes, (int)count);
    return count > 0;
}
