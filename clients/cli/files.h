/* Reading and writing whole files. */
#pragma once

#include "cli/terminal.h"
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
    char *held; /* back from a terminal, until it is escaped */
    size_t held_size;
    bool is_stdout;
};

struct output *output_open(struct arena *arena, const char *path);
void output_close(struct output *output);
