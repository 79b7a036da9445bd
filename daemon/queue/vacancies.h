/* JetStream serves jobs in the order that it got them. So that users' turns hold, it gets a job only when a worker
 * waits for one, and one job at a time. */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "queue/parcels.h"

struct vacancies {
    struct queue *queue;
    struct ledger ledger; /* belongs to whoever has claimed the vacancy */
    sem_t *wake, nudge;
    pthread_t thread;
    _Atomic int64_t claims;    /* odd while one is not yet filled */
    _Atomic int64_t vacant_at; /* the claims when a worker was last seen waiting, or NONE */
    atomic_bool is_wanted, should_stop;
};

/* Watches the queue on a thread of its own for as long as the arena lasts, and posts `wake` when a claim would succeed.
 */
struct vacancies *vacancies_watch(struct arena *arena, struct queue *queue, sem_t *wake);
bool vacancy_claim(struct vacancies *vacancies);
/* Once the job is in the queue, or will not be. */
void vacancy_release(struct vacancies *vacancies);
