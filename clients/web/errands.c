/* Runs `rollout` for a browser. Files can be hostile, so they are read only here: in a child process under limits,
 * which can name no file that is not on its desk. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "settings/files.h"
#include "web/child.h"
#include "web/workspace.h"

/* Of the notes, the first and the last so many bytes are kept. */
enum { NOTE_BYTES = 1 << 15, LARGEST_OUTPUT = 4 };

/* Each operand is a file (f) or a text (t) that the command never takes for a file. */
static const struct {
    const char *command, *operands;
} errands[] = {{"session open", "f"},
               {"session open towers", "f"},
               {"session open fibre", "f"},
               {"session settings", "t"},
               {"session add", "tf"},
               {"session set", "tf"},
               {"session undo", "t"},
               {"session close-year", "tt"},
               {"session reopen-year", "tt"},
               {"session map", "t"},
               {"session show", "tt"},
               {"session solve", "t"},
               {"diff", "ff"},
               {"explain", "fft"}};

/* It may have a #LAYER. */
static const char *checked_file(struct arena *arena, const char *value)
{
    check_file_name(arena_printf(arena, "%.*s", (int)strcspn(value, "#"), value));
    if (strstr(value + strcspn(value, "#"), ".."))
        refuse("", "a layer's name cannot have \"..\" in it");
    return value;
}

static const char *text_in(json_t *list, size_t index, const char *what)
{
    if (!json_is_string(json_array_get(list, index)))
        refuse(what, "expected a list of texts");
    return json_string_value(json_array_get(list, index));
}

static void add_options(struct arena *arena, text_vec *words, json_t *options)
{
    const char *name = NULL;
    json_t *values = NULL;
    json_object_foreach (options, name, values) {
        enum option_id option = (enum option_id)option_named(name);
        if (option_named(name) == NONE || (option_group(option) & (FOR_SERVER | FOR_WEB)) ||
            option == OPTION_START_FROM)
            refuse("", "the workspace has no option \"%s\"", name);
        for (size_t i = 0; i < MAX(json_array_size(values), 1); i++) {
            const char *value = text_in(values, i, name);
            PUSH(arena, *words,
                 option_is_flag(option) ? option_name(option)
                                        : arena_printf(arena, "%s=%s", option_name(option),
                                                       option_names_file(option) ? checked_file(arena, value) : value));
        }
    }
}

static text_vec words_of(const struct visit *visit, json_t *request)
{
    struct arena *arena = visit->arena;
    struct fields fields = fields_of(request, NULL, KEYS("command", "operands", "options"));
    int errand = 0;
    while (errand < LENGTH(errands) && strcmp(errands[errand].command, text_at(request, "command")) != 0)
        errand++;
    json_t *operands = field_array(fields, "operands");
    if (errand == LENGTH(errands) || json_array_size(operands) != strlen(errands[errand].operands))
        refuse("command", "the workspace has no such command");
    char *rest = arena_string(arena, errands[errand].command);
    text_vec words = {0};
    PUSH(arena, words, visit->workspace->program);
    const char *command = strsep(&rest, " ");
    PUSH(arena, words, command);
    if (field(fields, "options"))
        add_options(arena, &words, fields_of(field(fields, "options"), AT_KEY(NULL, "options"), NULL).object);
    for (enum option_id option = OPTION_TLS; option <= OPTION_CA_FILE && rest; option++) {
        text_vec values = visit->workspace->settings->values[option];
        if (values.count > 0)
            PUSH(arena, words,
                 option == OPTION_TLS ? "--tls" : arena_printf(arena, "--ca-file=%s", values.at[values.count - 1]));
    }
    PUSH(arena, words, "--");
    while (rest) {
        const char *word = strsep(&rest, " ");
        PUSH(arena, words, word);
    }
    for (size_t i = 0; i < json_array_size(operands); i++) {
        const char *operand = text_in(operands, i, "operands");
        PUSH(arena, words, errands[errand].operands[i] == 'f' ? checked_file(arena, operand) : operand);
    }
    return words;
}

static void give_back_place(void *free_children)
{
    sem_post(free_children);
}

static void wait_for_place(struct arena *arena, struct workspace *workspace, double deadline)
{
    enum { PAUSE_MICROSECONDS = 20000 };
    while (sem_trywait(workspace->free_children) != 0) {
        if (workspace->is_stopping || wall_seconds() > deadline)
            fail(ROLLOUT_BUSY, "the workspace is busy with other files; try again in a while");
        usleep(PAUSE_MICROSECONDS);
    }
    arena_defer(arena, give_back_place, workspace->free_children);
}

static void end_process(void *handle)
{
    pid_t process = *(pid_t *)handle;
    if (process > 0 && kill(process, SIGKILL) == 0)
        waitpid(process, NULL, 0);
}

static void remove_scratch(void *path)
{
    remove_tree(path);
}

/* Returns its exit status. */
static int await_child(const struct visit *visit, struct arena *arena, struct child child, char_vec *notes)
{
    struct workspace *workspace = visit->workspace;
    wait_for_place(arena, workspace, wall_seconds() + workspace->max_seconds);
    int *ends = pipe_new(arena), status = 0;
    pid_t *process = NEW(arena, pid_t, 1);
    arena_defer(arena, end_process, process);
    child.errors = ends[1];
    *process = child_start(arena, &child);
    close(ends[1]);
    ends[1] = -1;
    for (double deadline = wall_seconds() + workspace->max_seconds; read_some(visit->arena, ends[0], notes);) {
        if (workspace->is_stopping)
            fail(ROLLOUT_IO, "the workspace is stopping");
        if (wall_seconds() > deadline)
            fail(ROLLOUT_TOO_LARGE, "it took longer than this workspace's limit of %g seconds, and was stopped",
                 workspace->max_seconds);
        if (notes->count > 2 * NOTE_BYTES) {
            memmove(notes->at + NOTE_BYTES, notes->at + notes->count - NOTE_BYTES, NOTE_BYTES);
            notes->count = 2 * NOTE_BYTES;
        }
    }
    waitpid(*process, &status, 0);
    *process = 0;
    if (WIFSIGNALED(status))
        fail(ROLLOUT_TOO_LARGE,
             "it was ended by the signal \"%s\", perhaps for this workspace's limits on memory and files",
             strsignal(WTERMSIG(status)));
    return WEXITSTATUS(status);
}

/* A note may quote bytes that are no UTF-8. */
static json_t *lines_of(char *text)
{
    json_t *lines = json_array();
    for (char *line = NULL; (line = strsep(&text, "\n"));) {
        json_t *whole = *line ? json_string(line) : NULL;
        for (char *letter = line; !whole && *letter; letter++)
            *letter = (unsigned char)*letter > '~' ? (char)'?' : *letter;
        if (*line)
            push(lines, whole ? whole : json_string(line));
    }
    return lines;
}

json_t *run_errand(const struct visit *visit, const char *desk, json_t *request)
{
    const struct workspace *workspace = visit->workspace;
    struct child child = {words_of(visit, request), .folder = desk, .max_memory = workspace->max_memory,
                          .max_file = LARGEST_OUTPUT * workspace->max_upload, .last_signal = SIGKILL};
    require_desk_room(visit, 0);
    struct arena *arena = arena_new(visit->arena);
    char *scratch = arena_printf(arena, "%s/.errand-XXXXXX", desk);
    if (!mkdtemp(scratch))
        fail(ROLLOUT_IO, "cannot make a folder: %s", strerror(errno));
    arena_defer(arena, remove_scratch, scratch);
    const char *output = arena_printf(arena, "%s/output", scratch);
    child.output = open_in(arena, output, O_WRONLY | O_CREAT);
    PUSH(arena, child.variables, arena_printf(arena, "TMPDIR=%s", scratch));
    PUSH(arena, child.variables, arena_printf(arena, "ROLLOUT_SERVER=%s", workspace->server));
    PUSH(arena, child.variables, arena_printf(arena, "ROLLOUT_TOKEN=%s", visit->line->token));
    char_vec notes = {0};
    json_t *result = owned(visit->arena, json_object());
    put_number(result, "status", await_child(visit, arena, child, &notes));
    PUSH(visit->arena, notes, '\0');
    put(result, "notes", lines_of(notes.at));
    put(result, "output", lines_of(read_file(arena, output).at));
    arena_free(arena);
    return result;
}
