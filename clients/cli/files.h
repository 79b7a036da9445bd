/* Reading and writing whole files, and talking to the user. */
#pragma once

#include <stdio.h>

#include "json.h"

/* Unpacks gzip. "-" is stdin. A NUL follows the contents. */
char_vec read_file(struct arena *arena, const char *path);
/* Runs `read` on a JSON file, and puts the file's name before any failure. The document lasts only for that call. */
void *read_json_file(struct arena *arena, const char *path, void *(*read)(struct arena *, json_t *, void *),
                     void *context);
rollout_instance *read_instance(struct arena *arena, const char *path);
rollout_schedule *read_schedule(struct arena *arena, const char *path);
/* Ignores case, and a final ".gz". */
bool has_ending(const char *path, const char *ending);

/* A file that replaces an older one only once it is complete. NULL and "-" are stdout. */
struct output {
    FILE *stream;
    const char *path, *target, *draft;
};

struct output *output_open(struct arena *arena, const char *path);
void output_close(struct output *output);

/* Users' text, with control characters made harmless for a terminal. */
void print_safely(FILE *out, const char *text);
/* One line on stderr. */
void note(const char *format, ...) PRINTF_LIKE(1);
