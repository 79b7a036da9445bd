#include "settings/files.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "instance_json.h"
#include "schedule_json.h"

enum { READ_SIZE = 1 << 18 };

static void close_input(void *file)
{
    gzclose(file);
}

char_vec read_file(struct arena *arena, const char *path)
{
    gzFile file = strcmp(path, "-") == 0 ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path, "rb");
    if (!file)
        refuse("", "cannot read %s: %s", path, strerror(errno));
    arena_defer(arena, close_input, file);
    char_vec text = {0};
    for (int count = 1; count > 0; text.count += MAX(count, 0)) {
        RESERVE(arena, text, (size_t)text.count + READ_SIZE + 1);
        count = gzread(file, text.at + text.count, READ_SIZE);
    }
    int status = Z_OK;
    gzerror(file, &status);
    if (status != Z_OK)
        refuse("", "cannot read %s: %s", path,
               status == Z_ERRNO ? strerror(errno) : "the gzip data is damaged or cut short");
    text.at[text.count] = '\0';
    return text;
}

/* A failure names the file. */
static void *read_text_file(struct arena *arena, const char *path, void *(*read)(struct arena *, char_vec, void *),
                            void *context)
{
    struct arena *scratch = arena_new(arena);
    char_vec text = read_file(scratch, path);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        fail(error.kind, "%s: %s%s%s", path, error.path, error.path[0] ? ": " : "", error.message);
    void *result = read(arena, text, context);
    trap_leave(&trap);
    arena_free(scratch);
    return result;
}

struct json_reading {
    void *(*read)(struct arena *, json_t *, void *);
    void *context;
};

static void *as_json(struct arena *arena, char_vec text, void *context)
{
    const struct json_reading *reading = context;
    struct arena *scratch = arena_new(arena);
    void *result = reading->read(arena, parse_json(scratch, text.at, (size_t)text.count), reading->context);
    arena_free(scratch);
    return result;
}

void *read_json_file(struct arena *arena, const char *path, void *(*read)(struct arena *, json_t *, void *),
                     void *context)
{
    return read_text_file(arena, path, as_json, &(struct json_reading){read, context});
}

static void *as_instance(struct arena *arena, char_vec text, void *unused)
{
    (void)unused;
    return instance_from_text(arena, text.at, (size_t)text.count, LONG_LIST);
}

static void *as_schedule(struct arena *arena, json_t *document, void *unused)
{
    (void)unused;
    return schedule_from_json(arena, owned(arena, json_incref(document)), NULL);
}

rollout_instance *read_instance(struct arena *arena, const char *path)
{
    if (has_ending(path, ".csv") || has_ending(path, ".tsv") || has_ending(path, ".xlsx"))
        refuse("", "%s is a table, not a JSON instance; plan it with rollout towers or rollout fibre", path);
    return read_text_file(arena, path, as_instance, NULL);
}

void refuse_other_outputs(struct arena *arena, const char *path)
{
    for (const char *const *ending = KEYS(".csv", ".txt", ".xlsx", ".geojson", ".gpkg", ".kml", ".html"); *ending;
         ending++) {
        if (has_ending(path, *ending) && (strcmp(*ending, ".geojson") == 0 || *read_file(arena, path).at != '{'))
            refuse("", "%s is not a schedule; give the JSON file that -o plan.json writes", path);
    }
}

rollout_schedule *read_schedule(struct arena *arena, const char *path)
{
    refuse_other_outputs(arena, path);
    return read_json_file(arena, path, as_schedule, NULL);
}

bool has_ending(const char *path, const char *ending)
{
    size_t length = strlen(path), wanted = strlen(ending);
    if (length > 3 && strcasecmp(path + length - 3, ".gz") == 0)
        length -= 3;
    return length >= wanted && strncasecmp(path + length - wanted, ending, wanted) == 0;
}

static void abandon(void *handle)
{
    struct output *output = handle;
    if (output->stream)
        fclose(output->stream);
    if (output->draft)
        unlink(output->draft);
    free(output->held);
}

static struct output *open_stdout(struct arena *arena, struct output *output)
{
    *output = (struct output){stdout, "the output", .is_stdout = true};
    if (!isatty(STDOUT_FILENO))
        return output;
    output->stream = open_memstream(&output->held, &output->held_size);
    if (!output->stream)
        fail(ROLLOUT_NO_MEMORY, "out of memory");
    arena_defer(arena, abandon, output);
    return output;
}

struct output *output_open(struct arena *arena, const char *path)
{
    struct output *output = NEW(arena, struct output, 1);
    if (!path || strcmp(path, "-") == 0)
        return open_stdout(arena, output);
    /* Devices and pipes are written in place, and a symbolic link stays one. */
    struct stat status;
    bool exists = stat(path, &status) == 0;
    *output = (struct output){NULL, path, path};
    if (!exists || S_ISREG(status.st_mode)) {
        char *resolved = NEW(arena, char, PATH_MAX);
        output->target = exists && realpath(path, resolved) ? resolved : path;
        output->draft = arena_printf(arena, "%s.%d.%zx.part", output->target, getpid(), (size_t)output % 0x100000);
    }
    arena_defer(arena, abandon, output);
    output->stream = fopen(output->draft ? output->draft : path, output->draft ? "wx" : "w");
    if (!output->stream)
        fail(ROLLOUT_IO, "cannot write %s: %s", path, strerror(errno));
    if (exists && output->draft)
        fchmod(fileno(output->stream), status.st_mode);
    return output;
}

void output_store(struct output *output)
{
    bool failed = fflush(output->stream) != 0 || ferror(output->stream);
    if (!failed && output->held) {
        print_escaped(stdout, output->held);
        failed = fflush(stdout) != 0;
    }
    if (!failed && output->draft)
        failed = fsync(fileno(output->stream)) != 0 || rename(output->draft, output->target) != 0;
    if (failed)
        fail(ROLLOUT_IO, "cannot write %s: %s", output->path, strerror(errno));
}

void output_close(struct output *output)
{
    output_store(output);
    if (output->draft)
        note("Wrote %s.", output->path);
}

static void close_memory_file(void *handle)
{
    struct memory_file *file = handle;
    fclose(file->stream);
    free(file->text);
}

struct memory_file *memory_file_new(struct arena *arena)
{
    struct memory_file *file = NEW(arena, struct memory_file, 1);
    if (!(file->stream = open_memstream(&file->text, &file->size)))
        out_of_memory();
    arena_defer(arena, close_memory_file, file);
    return file;
}

const char *memory_file_text(struct memory_file *file)
{
    if (fflush(file->stream) != 0 || ferror(file->stream))
        out_of_memory();
    return file->text;
}

void write_csv_cell(FILE *out, const char *text)
{
    bool is_quoted = strpbrk(text, ",;\"\r\n");
    fputs(is_quoted ? "\"" : text, out);
    for (; is_quoted && *text; text++)
        fprintf(out, *text == '"' ? "\"%c" : "%c", *text);
    fputs(is_quoted ? "\"" : "", out);
}

static void remove_scratch(void *path)
{
    unlink(path);
    *strrchr(path, '/') = '\0';
    rmdir(path);
}

const char *scratch_path(struct arena *arena, const char *name)
{
    char *path = arena_printf(arena, "%s/rollout-XXXXXX/%s", getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir, name),
         *slash = strrchr(path, '/');
    *slash = '\0';
    if (!mkdtemp(path))
        fail(ROLLOUT_IO, "cannot make %s: %s", path, strerror(errno));
    *slash = '/';
    arena_defer(arena, remove_scratch, path);
    return path;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status, (void)kind, (void)position;
    remove(path);
    return 0;
}

void remove_tree(const char *path)
{
    enum { OPEN_FOLDERS = 8 };
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

void copy_file(FILE *out, const char *path)
{
    char bytes[1 << 16];
    FILE *file = fopen(path, "rb");
    for (size_t count = 0; file && (count = fread(bytes, 1, sizeof bytes, file)) > 0;)
        fwrite(bytes, 1, count, out);
    bool has_failed = !file || ferror(file);
    if (file)
        fclose(file);
    if (has_failed)
        fail(ROLLOUT_IO, "cannot read %s", path);
}
