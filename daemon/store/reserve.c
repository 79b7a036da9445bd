#include "store/reserve.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* To delete a session, SQLite lists its pages, which takes about a thousandth of their size. */
enum { LEAST_RESERVE = 1 << 19, DATABASE_BYTES_EACH = 256, SLACK_BYTES = 1 << 15 };

struct path {
    char text[PATH_MAX + 16];
};

static struct path beside(const char *database, const char *ending)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s%s", database, ending);
    return path;
}

static int64_t size_of(const char *path)
{
    struct stat file;
    return lstat(path, &file) == 0 ? file.st_size : 0;
}

static int64_t free_bytes(const char *path)
{
    struct statvfs disk;
    return statvfs(path, &disk) == 0 && disk.f_blocks > 0 ? (int64_t)(disk.f_bavail * disk.f_frsize) : INT64_MAX / 4;
}

/* It grows in steps, so that it is seldom written. */
static int64_t wanted_bytes(const char *database)
{
    return (size_of(database) / DATABASE_BYTES_EACH / LEAST_RESERVE + 1) * LEAST_RESERVE;
}

static void refill(const char *path, int64_t bytes)
{
    unlink(path);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor >= 0 && posix_fallocate(descriptor, 0, bytes) != 0)
        unlink(path);
    if (descriptor >= 0)
        close(descriptor);
}

int64_t reserve_keep(const char *database)
{
    struct path reserve = beside(database, "-reserve");
    int64_t wanted = wanted_bytes(database);
    if (size_of(reserve.text) < wanted && free_bytes(database) > wanted + SLACK_BYTES)
        refill(reserve.text, wanted);
    /* A new page is written twice: to the log, and from there into the database. */
    int64_t room = free_bytes(database) - MAX(wanted - size_of(reserve.text), 0) - SLACK_BYTES;
    int64_t most = size_of(database) + MIN(room, (room + size_of(beside(database, "-wal").text)) / 2);
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < (rlim_t)INT64_MAX)
        most = MIN(most, (int64_t)limit.rlim_cur - SLACK_BYTES);
    return most;
}

void reserve_release(const char *database)
{
    if (free_bytes(database) < wanted_bytes(database))
        unlink(beside(database, "-reserve").text);
}
