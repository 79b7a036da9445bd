#include "settings/notes.h"

#include <stdarg.h>

static const struct note_sink *sink;
static struct hush *hush;
static int mutes;
static const char *hidden_folder;

void send_notes_to(const struct note_sink *wanted)
{
    sink = wanted;
}

static void end_hush(void *own)
{
    for (struct hush **link = &hush; *link; link = &(*link)->outer) {
        if (*link == own) {
            *link = (*link)->outer;
            return;
        }
    }
}

struct hush *hush_repeats(struct arena *arena)
{
    hush = CLONE(arena, (&(struct hush){arena, .outer = hush}), 1);
    arena_defer(arena, end_hush, hush);
    return hush;
}

static void end_mute(void *count)
{
    --*(int *)count;
}

void mute_notes(struct arena *arena)
{
    arena_defer(arena, end_mute, &mutes);
    mutes++;
}

static void end_hiding(void *folder)
{
    hidden_folder = hidden_folder == folder ? NULL : hidden_folder;
}

void hide_folder(struct arena *arena, const char *folder)
{
    char *prefix = arena_printf(arena, "%s/", folder);
    arena_defer(arena, end_hiding, prefix);
    hidden_folder = prefix;
}

static bool is_new(const char *line)
{
    bool is_unsaid = true;
    for (struct hush *one = hush; one; one = one->outer) {
        int count = id_count(&one->heard);
        is_unsaid &= id_intern(one->arena, &one->heard, line) == count && id_find(&one->known, line) == NONE;
    }
    return is_unsaid;
}

void note(const char *format, ...)
{
    char line[1500];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    for (char *at = NULL; hidden_folder && (at = strstr(line, hidden_folder));)
        memmove(at, at + strlen(hidden_folder), strlen(at + strlen(hidden_folder)) + 1);
    bool is_failure = strncmp(line, "rollout: ", strlen("rollout: ")) == 0;
    if (!is_failure && (mutes > 0 || !is_new(line)))
        return;
    if (sink)
        sink->note(line);
}

struct gauge *gauge_begin(struct arena *arena, const struct settings *settings, const char *step)
{
    return sink ? sink->begin_step(arena, settings, step) : NULL;
}

void gauge_show(struct gauge *gauge, double share)
{
    if (gauge)
        sink->show_progress(gauge, share);
}

const char *in_planners_words(struct arena *arena, const char *text)
{
    static const char *const words[][2] = {
        {"level", "year"}, {"levels", "years"}, {"r-domination", "towers"}, {"steiner", "fibre"}};
    char_vec result = {0};
    for (bool is_quoted = false; *text;) {
        size_t length = MAX(strcspn(text, " ,:;\""), 1);
        const char *word = NULL;
        for (int i = 0; i < LENGTH(words) && !is_quoted; i++)
            word = length == strlen(words[i][0]) && strncmp(text, words[i][0], length) == 0 ? words[i][1] : word;
        APPEND(arena, result, word ? word : text, word ? strlen(word) : length);
        is_quoted ^= *text == '"';
        text += length;
    }
    PUSH(arena, result, '\0');
    return result.at;
}
