/* Talking to the user, without letting a colleague's text steer the terminal. */
#pragma once

#include <stdio.h>

#include "base/arena.h"
#include "base/id_table.h"

/* Users' text on one line, with a space for each control character. */
void print_safely(FILE *out, const char *text);
/* Whole lines, with control characters written as in JSON. */
void print_escaped(FILE *out, const char *text);
/* For XML, which has no way to write most control characters, nor U+FFFE and U+FFFF: each becomes a space. */
const char *fit_for_xml(struct arena *arena, const char *text);
/* One line on stderr. */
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
