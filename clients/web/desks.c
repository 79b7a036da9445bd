/* Desks lie in FOLDER/desks/USER/DESK, where USER is a digest of the name. They hold plain files, and no folders. */
#include <errno.h>
#include <glob.h>
#include <openssl/sha.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "settings/files.h"
#include "web/workspace.h"

enum { LONGEST_FILE_NAME = 160, DESK_DIGITS = 16, DESK_SECONDS = 24 * 60 * 60, UPLOADS_HELD = 4 };
/* What a file or a desk counts for at the least, so that empty ones have a limit too. */
enum { BLOCK_BYTES = 4096 };

void make_folder(struct arena *arena, const char *path)
{
    char *own = arena_printf(arena, "%s/", path);
    for (char *slash = own; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(own, S_IRWXU) != 0 && errno != EEXIST && access(own, X_OK) != 0)
            fail(ROLLOUT_IO, "cannot make the folder %s: %s", own, strerror(errno));
    }
}

static const char *desks_of(const struct visit *visit)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256((const unsigned char *)visit->line->user, strlen(visit->line->user), digest);
    const char *path = arena_printf(visit->arena, "%s/desks/", visit->workspace->folder);
    for (int i = 0; i < SHA256_DIGEST_LENGTH / 2; i++)
        path = arena_printf(visit->arena, "%s%02x", path, digest[i]);
    return path;
}

const char *open_desk(const struct visit *visit, const char *name)
{
    if (strlen(name) != DESK_DIGITS || name[strspn(name, "0123456789abcdef")])
        refuse("", "a desk's name is %d hexadecimal digits", DESK_DIGITS);
    const char *path = arena_printf(visit->arena, "%s/%s", desks_of(visit), name);
    make_folder(visit->arena, path);
    return path;
}

void check_file_name(const char *name)
{
    json_t *text = json_string(name);
    bool is_plain =
        text && *name && !strchr(".-", *name) && !strpbrk(name, "/\\#:") && strlen(name) <= LONGEST_FILE_NAME;
    json_decref(text);
    for (const char *letter = name; *letter; letter++)
        is_plain &= (unsigned char)*letter >= ' ';
    if (!is_plain)
        refuse("", "a file's name has up to %d bytes, none of / \\ # and :, and begins with neither . nor -",
               LONGEST_FILE_NAME);
}

static void free_matches(void *matches)
{
    globfree(matches);
}

/* Hidden ones too. */
static const glob_t *entries_of(struct arena *arena, const char *folder)
{
    char_vec pattern = {0};
    for (const char *letter = folder; *letter; letter++) {
        if (strchr("*?[{\\", *letter))
            PUSH(arena, pattern, '\\');
        PUSH(arena, pattern, *letter);
    }
    PUSH(arena, pattern, '\0');
    glob_t *matches = NEW(arena, glob_t, 1);
    glob(arena_printf(arena, "%s/{*,.[!.]*}", pattern.at), GLOB_BRACE | GLOB_NOSORT, NULL, matches);
    arena_defer(arena, free_matches, matches);
    return matches;
}

void require_desk_room(const struct visit *visit, double bytes)
{
    double limit = visit->workspace->max_upload, held = 0;
    if (bytes > limit)
        fail(ROLLOUT_TOO_LARGE, "the file is larger than this workspace's limit of %.6g MB", limit / 1e6);
    const glob_t *desks = entries_of(visit->arena, desks_of(visit));
    FOR_EACH_ITEM (desk, desks->gl_pathv, desks->gl_pathc) {
        struct stat status;
        if (stat(*desk, &status) == 0 && time(NULL) - status.st_mtime > DESK_SECONDS) {
            remove_tree(*desk);
            continue;
        }
        const glob_t *files = entries_of(visit->arena, *desk);
        held += BLOCK_BYTES;
        FOR_EACH_ITEM (file, files->gl_pathv, files->gl_pathc)
            held += stat(*file, &status) == 0 ? MAX((double)status.st_size, BLOCK_BYTES) : 0;
    }
    if (held + bytes > UPLOADS_HELD * limit)
        fail(ROLLOUT_TOO_LARGE, "your uploads of the last day fill this workspace's limit of %.6g MB",
             UPLOADS_HELD * limit / 1e6);
}
