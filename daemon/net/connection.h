/* One client. Only the loop's thread touches it. */
#pragma once

#include "net/server.h"

/* A buffer larger than this is given back once it is empty. Progress is dropped rather than queued behind as much. */
enum { LARGE_BUFFER = 1 << 20 };

struct connection {
    uv_tcp_t socket;
    uv_write_t write;
    uv_shutdown_t shutdown;
    struct server *server;
    struct arena *arena, *output_arena;
    struct sender sender;
    SSL *tls;
    struct framer framer;
    char_vec queued, writing;
    char peer[64], user[80]; /* the latter is empty without a token */
    uint64_t opened_at;
    uint64_t line_began; /* while it is in the middle of one; else 0 */
    uint64_t evicted_at; /* or 0 */
    int64_t token_epoch;
    int in_flight, awaited;
    size_t bytes_in_flight;
    bool is_blocked; /* by a request that must be parsed, or answered, before the next is read */
    bool is_reading, has_ended, is_closing;

    /* Closing a socket with unread input would reset it, and lose what the client has not received yet. So it is shut
     * down, and its input discarded until the client has everything. */
    bool is_draining;
    uint64_t last_heard, last_progress;
    size_t unsent;
};

static inline const struct limits *limits_of(const struct connection *connection)
{
    return &connection->server->settings->limits;
}

void connection_accept(uv_stream_t *listener, int status);
/* Takes over the reply. */
void connection_deliver(struct server *server, struct request *reply);
/* Closes it where it is late, stalled or drained. */
void connection_review(struct connection *connection);

/* Does a step, which may be NULL, and then whatever that makes possible. A failure costs this connection alone. */
void connection_attempt(struct connection *connection, void (*step)(struct connection *, const void *),
                        const void *subject);
void connection_take_frame(struct connection *connection, struct frame frame);
/* Asks whether its token still holds. */
void connection_probe(struct connection *connection, const void *unused);
/* Takes no more from it, and closes it once it has had a moment to read the last reply. */
void connection_evict(struct connection *connection);
/* By their tokens' names, or without tokens by their addresses. */
bool is_same_user(const struct connection *one, const struct connection *other);
void connection_send(struct connection *connection, const char *line);
size_t connection_unread(struct connection *connection);
