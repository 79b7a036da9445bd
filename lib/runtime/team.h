/* The threads of a solve. Each does jobs of its own, or helps with another's loop. */
#pragma once

#include "base/lock.h"
#include "runtime/worker.h"

/* Runs `job` on every thread, the leader's among them, and passes on the first failure. */
void team_run(struct worker *leader, void (*job)(struct worker *worker, void *context), void *context);
/* Runs `job` once, in the leader's arena. The other threads help with its loops, if it is worth that many ticks. */
void team_assist(struct worker *leader, int64_t ticks, void (*job)(struct worker *worker, void *context),
                 void *context);
/* Runs both jobs at once, each as the leader of half the threads. There must be two at least. */
void team_split(struct worker *leader, void (*first)(struct worker *, void *), void (*second)(struct worker *, void *),
                void *context);
void team_stop(struct worker *worker);

/* Does a chunk of a loop, and returns its ticks. It may run on any thread, and must not fail. */
typedef int64_t chunk_job(void *context, int first, int end);

/* Does 0..count-1, which takes about this many ticks, with any thread that offers help. */
void team_for(struct worker *worker, int count, int64_t ticks, chunk_job *job, void *context);
/* The same, but it leaves chunks undone once the worker has stopped. */
void team_for_a_while(struct worker *worker, int count, int64_t ticks, chunk_job *job, void *context);
/* For a thread that waits for another: helps with its loop, or yields. */
void team_help(struct worker *worker);
