/* Work that is too slow for the dispatcher, each on a thread of its own. */
#pragma once

#include "jobs/jobs.h"

struct errand {
    struct errand *next;
    struct arena *arena; /* holds the errand, and is its thread's until it is done */
    void (*work)(struct errand *errand);
    void *subject;
    struct request *request; /* that waits for it, or NULL */
    struct session *session; /* that is busy with it, or NULL */
    struct job *job;         /* that it reads, or NULL */

    bool is_in_place; /* the dispatcher does it itself */
    struct store *store;
    const struct limits *limits;
    sem_t *wake;
    pthread_t thread;
    bool is_intact; /* the session's history, after a failure */
    rollout_error error;
    atomic_bool is_done;
};

struct errands {
    struct errand *all;
    int count;
};

/* Whether one more may begin, for this sender or, with NULL, for the daemon itself. */
bool errands_have_room(const struct errands *errands, const struct sender *sender);
/* Starts the thread. */
void errand_begin(struct errands *errands, struct errand *errand);
/* Takes out one that is done, or NULL. Its session and job stay its own. */
struct errand *errands_next_done(struct errands *errands);
/* A session that is still busy then has not been settled, and leaves memory unless it is intact. */
void errand_free(struct errand *errand);
