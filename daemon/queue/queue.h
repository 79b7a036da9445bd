/* NATS JetStream, which queues jobs, notices a silent worker, and delivers its job again. Only this folder calls it.
 * Any thread may use a queue. A call that cannot reach NATS fails with ROLLOUT_IO, and may be repeated. */
#pragma once

#include "common/settings.h"

/* What NATS keeps, each under a name. A job stays until a worker is done with it, and the others for an hour. */
enum shelf { JOBS, OUTCOMES, PIECES };
/* What passes between a job's two ends, and may be lost. */
enum channel { NEWS, ORDERS };

enum { KEPT_SECONDS = 3600 };

/* Refuses wrong settings and credentials. A server that is down is tried again for as long as the arena lasts. */
struct queue *queue_open(struct arena *arena, const struct settings *settings);
/* Makes the streams, where NATS lacks them. */
void queue_prepare(struct queue *queue);
/* Fails unless the daemon that prepared the queue last has this program's version. */
void queue_require_own_version(struct queue *queue);
/* Whether more workers wait than jobs do. */
bool queue_has_vacancy(struct queue *queue);
/* In one message. */
int queue_most_bytes(struct queue *queue);

/* Fails with ROLLOUT_TOO_LARGE where NATS will not keep it. */
void queue_put(struct queue *queue, enum shelf shelf, const char *name, const char *bytes, int size);
/* With a NUL after it; `at` is NULL where there is none. */
char_vec queue_get(struct queue *queue, struct arena *arena, enum shelf shelf, const char *name);
void queue_withdraw(struct queue *queue, const char *job);

struct message {
    const char *text; /* NULL where none came */
    int deliveries;   /* of a job, this one included */
    void *handle;
};

/* Each lasts as long as the arena. */
struct inlet *queue_await_jobs(struct queue *queue, struct arena *arena);
struct inlet *queue_listen(struct queue *queue, struct arena *arena, enum channel channel, const char *job);
struct message inlet_next(struct inlet *inlet, struct arena *arena, int milliseconds);

/* These never fail: where they are lost, the job is delivered again, or the other end asks again. */
void queue_tell(struct queue *queue, enum channel channel, const char *job, const char *text);
void queue_answer(struct queue *queue, struct message question, const char *text);
void queue_keep_job(struct queue *queue, struct message job);
void queue_finish_job(struct queue *queue, struct message job);
/* NULL where no worker has the job, or none answers. */
const char *queue_ask(struct queue *queue, struct arena *arena, const char *job, const char *order);
