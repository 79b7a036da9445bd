/* JSON-RPC requests and replies, and the queues through which they pass between threads. */
#pragma once

#include <pthread.h>

#include "common/settings.h"
#include "json.h"
#include "store/tokens.h"

/* Names a connection without pointing to it, as it may close at any time. */
struct sender {
    int slot;
    int64_t serial;
    struct token_hash token; /* empty until a hello gives one */
};

/* Without tokens, each connection is a user. */
static inline bool is_one_user(const struct sender *one, const struct sender *other)
{
    return *one->token.text ? strcmp(one->token.text, other->token.text) == 0 : one->serial == other->serial;
}

/* Goes to the dispatcher as a request, and comes back as its own reply; so answering cannot fail for lack of memory. */
struct request {
    struct request *next; /* in its queue */
    struct arena *arena;  /* holds the request, and belongs to whoever has it */
    struct sender sender;
    struct arena *parsed; /* holds `line` and `params`, and is freed once the request is handled */
    const char *line;
    size_t length;
    const char *id; /* as JSON; NULL for a notification */
    const char *method;
    json_t *params;

    rollout_error error; /* decides the reply, unless its kind is ROLLOUT_OK */
    int error_code;      /* 0 for the kind's own */
    const char *reply;   /* a line, or NULL */

    enum { HANDLED, DEFERRED, COMPLETED, NOTICE } step; /* a DEFERRED request is COMPLETED by a later reply */
    bool brings_token;
    bool is_probe;       /* the daemon's own, to see if the sender's token still holds */
    const char *user;    /* that the token stands for, once the sender is let in */
    int64_t token_epoch; /* the dispatcher's count of token changes when it let the sender in, or 0 */
};

struct request_queue {
    pthread_mutex_t lock;
    struct request *first, *last;
};

void queue_push(struct request_queue *queue, struct request *request);
/* NULL where it is empty. */
struct request *queue_pop(struct request_queue *queue);

/* Takes over a reply, on its way to the sender. */
typedef void deliver_fn(void *context, struct request *reply);

struct request *request_new(struct sender sender);
/* Any fault goes to request->error. */
void request_parse(struct request *request, const struct limits *limits);
void request_drop_input(struct request *request);
/* `result` is JSON text. */
void reply_with_text(struct request *request, const char *result);
void reply_with(struct request *request, const json_t *result);
/* Never fails. */
void reply_with_error(struct request *request);
json_t *error_to_json(struct arena *arena, const rollout_error *error, int code);

enum {
    PARSE_ERROR = -32700,
    INVALID_REQUEST = -32600,
    METHOD_NOT_FOUND = -32601,
    INVALID_PARAMS = -32602,
    INTERNAL_ERROR = -32603
};
