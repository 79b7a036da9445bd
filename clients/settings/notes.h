/* What an import or a report tells its user on the way. The program that runs them says where that goes. */
#pragma once

#include "base/id_table.h"
#include "settings/safe_text.h"
#include "settings/settings.h"

/* The sink's own record of a long step. */
struct gauge;

struct note_sink {
    void (*note)(const char *line);
    struct gauge *(*begin_step)(struct arena *arena, const struct settings *settings, const char *step);
    void (*show_progress)(struct gauge *gauge, double share);
};

/* For the whole process, and before any work. Without a sink, nothing is told. */
void send_notes_to(const struct note_sink *wanted);

/* Begins a long step before the planning, which lasts as long as the arena. */
struct gauge *gauge_begin(struct arena *arena, const struct settings *settings, const char *step);
/* Fails once the user has interrupted. */
void gauge_show(struct gauge *gauge, double share);

/* One line. */
void note(const char *format, ...) PRINTF_LIKE(1);

struct hush {
    struct arena *arena;
    struct id_table heard; /* every note since it began */
    struct id_table known; /* notes that the user has had before that */
    struct hush *outer;
};

/* For as long as the arena lasts, a note that has been given is not given again. */
struct hush *hush_repeats(struct arena *arena);

/* For as long as the arena lasts, no note is given. */
void mute_notes(struct arena *arena);
/* For as long as the arena lasts, notes name the files in this folder without it. */
void hide_folder(struct arena *arena, const char *folder);
static inline const char *plural(double count)
{
    return count == 1 ? "" : "s";
}

/* The library speaks as JSON instances do: of levels, r-domination and steiner. */
const char *in_planners_words(struct arena *arena, const char *text);
