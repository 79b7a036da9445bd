#include "cli/terminal.h"
#include "base/id_table.h"

#include <stdarg.h>

struct control {
    unsigned code;
    int bytes; /* 0 where the text begins with none */
};

/* Those of ASCII and Latin-1, and the marks that turn the direction of text. */
static struct control control_at(const char *text)
{
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] < ' ' || byte[0] == 0x7F)
        return (struct control){byte[0], 1};
    if (byte[0] == 0xC2 && byte[1] >= 0x80 && byte[1] < 0xA0)
        return (struct control){byte[1], 2};
    unsigned code = byte[0] == 0xE2 && byte[1] && byte[2] ? 0x2000U | (byte[1] & 0x3FU) << 6 | (byte[2] & 0x3FU) : 0;
    return (struct control){code, (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) ? 3 : 0};
}

void print_safely(FILE *out, const char *text)
{
    for (int bytes = 0; text && *text; text += MAX(bytes, 1)) {
        bytes = control_at(text).bytes;
        fputc(bytes > 0 ? ' ' : *text, out);
    }
}

static size_t unfit_length(const char *text)
{
    const unsigned char *byte = (const unsigned char *)text;
    return *byte < ' ' && *byte != '\n' ? 1 : byte[0] == 0xEF && byte[1] == 0xBF && byte[2] >= 0xBE ? 3 : 0;
}

const char *fit_for_xml(struct arena *arena, const char *text)
{
    const char *letter = text;
    while (*letter && unfit_length(letter) == 0)
        letter++;
    if (!*letter)
        return text;
    char *fit = arena_string(arena, text), *out = fit;
    for (; *text; text += MAX(unfit_length(text), 1))
        *out++ = (char)(unfit_length(text) > 0 ? ' ' : *text);
    *out = '\0';
    return fit;
}

void print_escaped(FILE *out, const char *text)
{
    for (struct control control = {0}; *text; text += MAX(control.bytes, 1)) {
        control = control_at(text);
        if (control.bytes == 0 || *text == '\n' || (*text == '\r' && text[1] == '\n'))
            fputc(*text, out);
        else
            fprintf(out, "\\u%04X", control.code);
    }
}

static struct hush *hush;
static int mutes;
static const char *hidden_folder;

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
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *at = NULL; hidden_folder && (at = strstr(line, hidden_folder));)
        memmove(at, at + strlen(hidden_folder), strlen(at + strlen(hidden_folder)) + 1);
    bool is_failure = strncmp(line, "rollout: ", strlen("rollout: ")) == 0;
    if (!is_failure && (mutes > 0 || !is_new(line)))
        return;
    print_safely(stderr, line);
    fputc('\n', stderr);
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
