#include "common/waiting.h"

#include <time.h>

enum { NANOSECONDS = 1000000000 };

void await_post(sem_t *semaphore, double seconds)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += (long)(NANOSECONDS * seconds);
    until = (struct timespec){until.tv_sec + until.tv_nsec / NANOSECONDS, until.tv_nsec % NANOSECONDS};
    sem_timedwait(semaphore, &until);
    while (sem_trywait(semaphore) == 0)
        continue;
}
