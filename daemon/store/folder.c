#include "store/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static void make_folder(struct arena *arena, const char *folder)
{
    char *path = arena_printf(arena, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
            fail(ROLLOUT_IO, "cannot create %s: %s", path, strerror(errno));
        *slash = '/';
    }
}

static void close_descriptor(void *descriptor)
{
    close(*(int *)descriptor);
}

static int open_file(struct arena *arena, const char *folder, const char *name)
{
    make_folder(arena, folder);
    const char *path = arena_printf(arena, "%s/%s", folder, name);
    int *descriptor = NEW(arena, int, 1);
    *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, S_IRUSR | S_IWUSR);
    if (*descriptor < 0 && errno == ELOOP)
        fail(ROLLOUT_IO,
             "%s is a symbolic link, and links are not followed; give --data-dir the folder that holds the file itself",
             path);
    if (*descriptor < 0)
        fail(ROLLOUT_IO, "cannot open %s: %s", path, strerror(errno));
    arena_defer(arena, close_descriptor, descriptor);
    struct stat file, home;
    if (fstat(*descriptor, &file) != 0 || stat(folder, &home) != 0 || !S_ISREG(file.st_mode))
        fail(ROLLOUT_IO, "%s is not a plain file", path);
    if (geteuid() != 0 || file.st_uid == home.st_uid)
        return *descriptor;
    if (file.st_nlink > 1)
        fail(ROLLOUT_IO, "%s is a hard link to a file that the folder's owner does not own", path);
    if (fchown(*descriptor, home.st_uid, home.st_gid) != 0)
        fail(ROLLOUT_IO, "cannot hand %s to the folder's owner: %s", path, strerror(errno));
    return *descriptor;
}

const char *folder_provide(struct arena *arena, const char *folder, const char *name)
{
    /* Closed at once: closing it later would drop SQLite's locks on the file. */
    struct arena *scratch = arena_new(arena);
    open_file(scratch, folder, name);
    arena_free(scratch);
    char real[PATH_MAX];
    if (!realpath(folder, real))
        fail(ROLLOUT_IO, "cannot open %s: %s", folder, strerror(errno));
    return arena_printf(arena, "%s/%s", real, name);
}

void folder_claim(struct arena *arena, const char *folder)
{
    if (flock(open_file(arena, folder, "lock"), LOCK_EX | LOCK_NB) != 0)
        fail(ROLLOUT_BUSY, "another rolloutd is already using %s; stop it, or choose another --data-dir", folder);
}
