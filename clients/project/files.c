/* A project's files. Each is a group of members, as a Shapefile has, and each member a list of deflated pieces that go
 * by their digests. So a piece is sent once, however many revisions have it. */
#include <dirent.h>
#include <errno.h>

#include <openssl/evp.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <zlib.h>

#include "project/project.h"
#include "settings/clashes.h"
#include "settings/files.h"

enum { PIECE_BYTES = 1 << 18, DIGEST_BYTES = 16, DEEPEST_FOLDER = 8 };
/* Of all files together. */
#define MOST_BYTES 3e8

static bool is_sidecar(const char *name, const char *main)
{
    size_t stem = strrchr(main, '.') ? (size_t)(strrchr(main, '.') - main) : strlen(main);
    const char *const *endings = has_ending(main, ".shp")   ? KEYS(".shx", ".dbf", ".prj", ".cpg")
                                 : has_ending(main, ".mif") ? KEYS(".mid")
                                 : has_ending(main, ".tab") ? KEYS(".dat", ".map", ".id", ".ind")
                                 : has_ending(main, ".gml") ? KEYS(".xsd", ".gfs")
                                 : has_ending(main, ".asc") || has_ending(main, ".tif")
                                     ? KEYS(".prj", ".tfw", ".tif.aux.xml")
                                     : KEYS(NULL);
    while (*endings && (strncmp(name, main, stem) != 0 || strcasecmp(name + stem, *endings) != 0))
        endings++;
    return *endings;
}

static void close_folder(void *folder)
{
    closedir(folder);
}

/* By their paths from `parent`, which ends in a slash or is "". */
static void list_members(struct arena *arena, const char *parent, const char *name, int depth, text_vec *members)
{
    const char *path = arena_printf(arena, "%s%s", parent, name);
    struct stat status;
    if (stat(path, &status) != 0)
        refuse("", "cannot read %s: %s", path, strerror(errno));
    bool is_folder = S_ISDIR(status.st_mode);
    if (!is_folder)
        PUSH(arena, *members, name);
    DIR *folder = is_folder && depth < DEEPEST_FOLDER ? opendir(path)
                  : depth == 0                        ? opendir(*parent ? parent : ".")
                                                      : NULL;
    if (folder)
        arena_defer(arena, close_folder, folder);
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        if (is_folder && *entry->d_name != '.')
            list_members(arena, parent, arena_printf(arena, "%s/%s", name, entry->d_name), depth + 1, members);
        else if (!is_folder && is_sidecar(entry->d_name, name))
            PUSH(arena, *members, arena_string(arena, entry->d_name));
    }
}

struct local_file {
    const char *parent, *name, *layer; /* the last with its #, or "" */
    text_vec members;
};

static struct local_file local_file_of(struct arena *arena, const char *given)
{
    char *path = arena_string(arena, without_layer(arena, given));
    struct local_file file = {.layer = given + strlen(path)};
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/'; length--)
        path[length - 1] = '\0';
    file.name = file_name(path);
    file.parent = arena_printf(arena, "%.*s", (int)(file.name - path), path);
    list_members(arena, file.parent, file.name, 0, &file.members);
    return file;
}

/* INFINITY for a pipe. */
static double size_of(struct arena *arena, const char *given)
{
    if (strcmp(given, "-") == 0)
        return INFINITY;
    struct local_file file = local_file_of(arena, given);
    double bytes = *file.name == '.' ? INFINITY : 0;
    FOR_EACH_ITEM (member, file.members.at, file.members.count) {
        struct stat status;
        bytes += stat(arena_printf(arena, "%s%s", file.parent, *member), &status) == 0 && S_ISREG(status.st_mode)
                     ? (double)status.st_size
                     : INFINITY;
    }
    return bytes;
}

bool can_keep_files(const struct settings *command, const char *source)
{
    struct arena *arena = arena_new(command->arena);
    double bytes = source ? size_of(arena, source) : 0;
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        FOR_EACH_ITEM (value, command->values[option].at,
                       is_kept(option) && option_names_file(option) ? command->values[option].count : 0)
            bytes += option == OPTION_AREAS && !isnan(scan_number(*value).value) && !*scan_number(*value).unit
                         ? 0
                         : size_of(arena, *value);
    }
    arena_free(arena);
    return bytes <= MOST_BYTES;
}

static void digest_of(const unsigned char *bytes, size_t size, char text[2 * DIGEST_BYTES + 1])
{
    unsigned char digest[EVP_MAX_MD_SIZE];
    if (!EVP_Digest(bytes, size, digest, NULL, EVP_sha256(), NULL))
        out_of_memory();
    for (int i = 0; i < DIGEST_BYTES; i++)
        snprintf(text + 2 * i, 3, "%02x", digest[i]);
}

static void add_piece(const struct depot *depot, json_t *pieces, const unsigned char *bytes, size_t size)
{
    struct arena *arena = arena_new(depot->arena);
    char digest[2 * DIGEST_BYTES + 1];
    uLongf length = compressBound(size);
    unsigned char *packed = NEW(arena, unsigned char, length), *text = NEW(arena, unsigned char, 2 * length);
    if (compress2(packed, &length, bytes, size, Z_BEST_SPEED) != Z_OK)
        out_of_memory();
    EVP_EncodeBlock(text, packed, (int)length);
    digest_of(bytes, size, digest);
    put_string(depot->unsent, digest, (const char *)text);
    push(pieces, json_string(digest));
    arena_free(arena);
}

/* One with the same name and other content goes into a folder of its own: 2/NAME. */
static const char *enter_group(const struct project *project, const char *name, json_t *group)
{
    json_t *check = json_string(name);
    json_decref(check);
    if (!check)
        refuse("", "a session cannot keep a file whose name is not UTF-8");
    const char *key = arena_string(project->depot->arena, name);
    for (int number = 2;
         json_object_get(project->files, key) && !json_equal(json_object_get(project->files, key), group); number++)
        key = arena_printf(project->depot->arena, "%d/%s", number, name);
    put(project->files, key, json_incref(group));
    return key;
}

static void close_file(void *file)
{
    fclose(file);
}

const char *keep_file(const struct project *project, const char *path)
{
    struct arena *arena = arena_new(project->depot->arena);
    struct local_file file = local_file_of(arena, path);
    json_t *group = owned(arena, json_object());
    unsigned char *bytes = NEW(arena, unsigned char, PIECE_BYTES);
    FOR_EACH_ITEM (member, file.members.at, file.members.count) {
        struct arena *own = arena_new(arena);
        FILE *in = fopen(arena_printf(own, "%s%s", file.parent, *member), "rb");
        json_t *pieces = put(group, *member, json_array());
        if (in)
            arena_defer(own, close_file, in);
        for (size_t size = 0; in && (size = fread(bytes, 1, PIECE_BYTES, in)) > 0;)
            add_piece(project->depot, pieces, bytes, size);
        if (!in || ferror(in))
            refuse("", "cannot read %s%s: %s", file.parent, *member, strerror(errno));
        arena_free(own);
    }
    const char *name = arena_printf(project->depot->arena, "%s%s", enter_group(project, file.name, group), file.layer);
    arena_free(arena);
    return name;
}

const char *keep_text(const struct project *project, const char *name, const char *text)
{
    json_t *group = owned(project->depot->arena, json_object()), *pieces = put(group, name, json_array());
    for (size_t first = 0, size = strlen(text); first < size; first += PIECE_BYTES)
        add_piece(project->depot, pieces, (const unsigned char *)text + first, MIN(size - first, (size_t)PIECE_BYTES));
    return enter_group(project, name, group);
}

const char *file_named(const struct project *project, const char *value)
{
    char *name = arena_string(project->depot->arena, value);
    while (!json_object_get(project->files, name) && strchr(name, '#'))
        *strrchr(name, '#') = '\0';
    return json_object_get(project->files, name) ? name : NULL;
}

static void remove_folder(void *path)
{
    remove_tree(path);
}

/* Whoever may write to a session chooses these names, so none may lead out of the folder. */
static const char *path_in_depot(struct depot *depot, const char *name)
{
    const char *steps = arena_printf(depot->arena, "/%s/", name);
    if (strstr(steps, "/../") || strstr(steps, "//"))
        refuse("", "the session's settings name a file outside the session: %s", name);
    if (!depot->folder) {
        char *folder = arena_printf(depot->arena, "%s/rollout-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir);
        if (!mkdtemp(folder))
            fail(ROLLOUT_IO, "cannot make %s: %s", folder, strerror(errno));
        arena_defer(depot->arena, remove_folder, folder);
        hide_folder(depot->arena, depot->folder = folder);
    }
    return arena_printf(depot->arena, "%s/%s", depot->folder, name);
}

const char *project_path(const struct project *project, const char *name)
{
    return path_in_depot(project->depot, name);
}

static void write_piece(const struct depot *depot, const char *digest, FILE *out)
{
    struct arena *arena = arena_new(depot->arena);
    const char *text = json_string_value(json_object_get(depot->unsent, digest));
    if (!text) {
        json_t *params = session_params(arena, depot->session);
        put_string(params, "name", digest);
        text = text_at(remote_call(depot->remote, arena, "file.get", params, NULL), "data");
    }
    unsigned char *packed = NEW(arena, unsigned char, strlen(text) + 1),
                  *bytes = NEW(arena, unsigned char, PIECE_BYTES);
    int length = EVP_DecodeBlock(packed, (const unsigned char *)text, (int)strlen(text));
    uLongf size = PIECE_BYTES;
    char found[2 * DIGEST_BYTES + 1] = "";
    if (length > 0 && uncompress(bytes, &size, packed, (uLong)length) == Z_OK)
        digest_of(bytes, size, found);
    if (strcmp(found, digest) != 0)
        fail(ROLLOUT_IO, "one of the session's files is damaged; give it again with session settings");
    fwrite(bytes, 1, size, out);
    arena_free(arena);
}

static void write_member(struct depot *depot, const char *name, json_t *pieces)
{
    struct arena *arena = arena_new(depot->arena);
    char *path = arena_string(arena, path_in_depot(depot, name));
    for (char *slash = path + strlen(depot->folder); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, S_IRWXU);
    }
    FILE *out = fopen(path, "wb");
    if (out)
        arena_defer(arena, close_file, out);
    for (size_t i = 0; out && i < json_array_size(pieces); i++)
        write_piece(depot,
                    json_is_string(json_array_get(pieces, i)) ? json_string_value(json_array_get(pieces, i)) : "", out);
    if (!out || fflush(out) != 0 || ferror(out))
        fail(ROLLOUT_IO, "cannot write the session's %s to %s: %s", name, depot->folder, strerror(errno));
    arena_free(arena);
}

void fetch_files(const struct project *project)
{
    struct depot *depot = project->depot;
    const char *key = NULL, *member = NULL;
    json_t *group = NULL, *pieces = NULL;
    json_object_foreach (project->files, key, group) {
        json_object_foreach (group, member, pieces) {
            const char *name = arena_printf(depot->arena, "%.*s%s", (int)(file_name(key) - key), key, member);
            if (!json_equal(json_object_get(depot->fetched, name), pieces))
                write_member(depot, name, pieces);
            put(depot->fetched, name, json_incref(pieces));
        }
    }
}

void send_files(const struct project *project, json_t *before, struct upload *upload)
{
    struct arena *arena = arena_new(project->depot->arena);
    const char *named = dump_json(arena, project->files, JSON_COMPACT),
               *held = before ? dump_json(arena, before, JSON_COMPACT) : "", *digest = NULL;
    json_t *data = NULL;
    json_object_foreach (project->depot->unsent, digest, data) {
        if (strstr(named, digest) && !strstr(held, digest))
            upload_change(upload, "file.add", owned(arena, json_pack("{s: s, s: O}", "name", digest, "data", data)));
    }
    arena_free(arena);
}
