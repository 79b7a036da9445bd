/* The file `crashes` in the data folder, in which a dying daemon names the job that it died of. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "common/handle.h"
#include "common/log.h"
#include "jobs/crashes.h"
#include "jobs/jobs.h"
#include "store/folder.h"

struct crash {
    int64_t job, signal_number;
};

/* It overwrites the file's one record, which needs no room on the disk. */
static bool write_crash(int descriptor, struct crash crash)
{
    return pwrite(descriptor, &crash, sizeof crash, 0) == sizeof crash && fsync(descriptor) == 0;
}

static void note_crash(void *descriptor, const void *job, int signal_number)
{
    write_crash(*(int *)descriptor, (struct crash){((const struct job *)job)->id, signal_number});
}

static void close_file(void *descriptor)
{
    close(*(int *)descriptor);
}

static void fail_job(struct job *job, struct crash crash)
{
    crash_describe(&job->error, (int)crash.signal_number);
    job->is_finished = true;
    LOG("job_crashed", "job", handle_of('j', job->id).text, "error", job->error.message);
}

void jobs_watch_crashes(struct scheduler *scheduler)
{
    const char *path = folder_provide(scheduler->arena, scheduler->settings->data_dir, "crashes");
    int *descriptor = NEW(scheduler->arena, int, 1);
    *descriptor = open(path, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
    if (*descriptor < 0)
        fail(ROLLOUT_IO, "cannot open %s: %s", path, strerror(errno));
    arena_defer(scheduler->arena, close_file, descriptor);
    /* The record stays until a start at which its job's failure is in the store. */
    struct crash crash;
    struct job *job = read(*descriptor, &crash, sizeof crash) == sizeof crash ? job_find(scheduler, crash.job) : NULL;
    if (job)
        fail_job(job, crash);
    else
        write_crash(*descriptor, (struct crash){0});
    crashes_catch(scheduler->arena, note_crash, descriptor);
}
