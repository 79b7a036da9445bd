#include "base/lock.h"

static void destroy_lock(void *lock)
{
    pthread_mutex_destroy(lock);
}

void lock_init(struct arena *arena, pthread_mutex_t *lock)
{
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
#ifdef __GLIBC__
    /* Our locks are held for less time than it takes to wake a thread, so it pays to spin a little. */
    pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ADAPTIVE_NP);
#endif
    pthread_mutex_init(lock, &kind);
    pthread_mutexattr_destroy(&kind);
    arena_defer(arena, destroy_lock, lock);
}
