/* Reading and writing whole files. */
#pragma once

#include "json.h"
#include "settings/notes.h"

/* Unpacks gzip. "-" is stdin. A NUL follows the contents. */
char_vec read_file(struct arena *arena, const char *path);
/* Runs `read` on a JSON file, and puts the file's name before any failure. The document lasts only for that call. */
void *read_json_file(struct arena *arena, const char *path, void *(*read)(struct arena *, json_t *, void *),
                     void *context);
rollout_instance *read_instance(struct arena *arena, const char *path);
rollout_schedule *read_schedule(struct arena *arena, const char *path);
/* Where a schedule is wanted. */
void refuse_other_outputs(struct arena *arena, const char *path);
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
/* Only the second says that it has written the file. */
void output_store(struct output *output);
void output_close(struct output *output);
/* A stream into memory. */
struct memory_file {
    FILE *stream;
    char *text;
    size_t size;
};

struct memory_file *memory_file_new(struct arena *arena);
/* All that has been written; it lasts as long as the arena, or until more is. */
const char *memory_file_text(struct memory_file *file);
/* One cell, in quotes where it needs them. */
void write_csv_cell(FILE *out, const char *text);
/* For libraries that write only to a file of their own. It goes with the arena. */
const char *scratch_path(struct arena *arena, const char *name);
/* A folder with all that is in it, as far as that can be done. */
void remove_tree(const char *path);
void copy_file(FILE *out, const char *path);
/* Whoever reads the page has no use for the folders of the machine that made it. */
static inline const char *file_name(const char *path)
{
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}
