#pragma once

#include <pthread.h>

#include "base/arena.h"

/* A lock that lasts as long as the arena. */
void lock_init(struct arena *arena, pthread_mutex_t *lock);
