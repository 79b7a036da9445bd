#pragma once

#include <semaphore.h>

/* Returns at a post, or after that long. Posts that have piled up count as one. */
void await_post(sem_t *semaphore, double seconds);
