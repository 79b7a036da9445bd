/* One client's socket: accepting it, reading, writing and closing. */
#include "net/connection.h"

#include <linux/sockios.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "common/log.h"

/* Until a sender is let in, it may send only short requests. */
enum { LONGEST_UNAUTHENTICATED = 16384 };
/* Reading pauses while this much is with the dispatcher, so that one client cannot crowd out the others. */
enum { MOST_IN_FLIGHT = 64, MOST_BYTES_IN_FLIGHT = 1 << 20 };
/* While the daemon stops: a client that has everything is closed after this much silence, and one that has not after
 * this long without taking any, or at the latest. */
enum { SILENT_MILLISECONDS = 200, STALLED_MILLISECONDS = 10000, LATEST_MILLISECONDS = 60000 };
enum { EVICTION_MILLISECONDS = 1000 };
/* The schedules that it waits for come without regard to room, but no further past its limit than this. */
enum { MOST_EXCESS_BYTES = 1 << 28 };

static void on_closed(uv_handle_t *handle)
{
    arena_free(((struct connection *)handle)->arena);
}

static void close_connection(struct connection *connection, const char *reason)
{
    if (connection->is_closing)
        return;
    connection->is_closing = true;
    if (connection->sender.slot != NONE) {
        connection->server->connections[connection->sender.slot] = NULL;
        connection->server->outlets[connection->sender.slot].serial = 0;
        sem_post(&connection->server->dispatcher->wake);
        connection->server->dispatcher->counters.connections--;
    }
    LOG("connection_closed", "peer", connection->peer, "reason", reason);
    uv_close((uv_handle_t *)&connection->socket, on_closed);
}

static void advance(struct connection *connection);

void connection_attempt(struct connection *connection, void (*step)(struct connection *, const void *),
                        const void *subject)
{
    rollout_error error;
    struct trap trap;
    if (connection->is_closing)
        return;
    if (TRAPPED(&trap, &error)) {
        close_connection(connection, error.message);
        return;
    }
    if (step)
        step(connection, subject);
    advance(connection);
    trap_leave(&trap);
}

static void on_written(uv_write_t *write, int status)
{
    struct connection *connection = (struct connection *)write->handle;
    connection->writing.count = 0;
    if (status < 0)
        close_connection(connection, uv_strerror(status));
    connection_attempt(connection, NULL, NULL);
}

static void flush(struct connection *connection)
{
    if (connection->tls)
        tls_drain(connection->tls, connection->output_arena, &connection->queued);
    if (connection->writing.count > 0 || connection->queued.count == 0)
        return;
    SWAP(char_vec, connection->queued, connection->writing);
    uv_buf_t buffer = uv_buf_init(connection->writing.at, (unsigned)connection->writing.count);
    int status = uv_write(&connection->write, (uv_stream_t *)&connection->socket, &buffer, 1, on_written);
    if (status < 0)
        fail(ROLLOUT_IO, "%s", uv_strerror(status));
}

size_t connection_unread(struct connection *connection)
{
    return (size_t)connection->queued.count + uv_stream_get_write_queue_size((uv_stream_t *)&connection->socket);
}

void connection_send(struct connection *connection, const char *line)
{
    if (!line || connection->is_draining)
        return;
    if (connection_unread(connection) > (size_t)limits_of(connection)->unread_bytes + MOST_EXCESS_BYTES)
        fail(ROLLOUT_TOO_LARGE, "the client does not read its replies");
    if (connection->tls)
        tls_send(connection->tls, line, strlen(line));
    else
        APPEND(connection->output_arena, connection->queued, line, strlen(line));
    flush(connection);
}

bool is_same_user(const struct connection *one, const struct connection *other)
{
    return other && strcmp(one->user, other->user) == 0 && (*one->user || strcmp(one->peer, other->peer) == 0);
}

static int unframed_bytes(const struct connection *connection)
{
    return connection->framer.buffer.count - connection->framer.consumed;
}

/* Short lines always pass. */
static void check_input(const struct connection *connection)
{
    const struct server *server = connection->server;
    int64_t bytes = 0;
    for (int slot = 0; unframed_bytes(connection) > LARGE_BUFFER && slot < server->slot_count; slot++) {
        const struct connection *other = server->connections[slot];
        bytes += other != connection && is_same_user(connection, other) ? unframed_bytes(other) : 0;
    }
    if (bytes > limits_of(connection)->user_input_bytes)
        fail(ROLLOUT_TOO_LARGE, "its user has too many bytes in unfinished requests");
}

static void receive(struct connection *connection, const void *count)
{
    ssize_t length = *(const ssize_t *)count;
    connection->last_heard = uv_now(&connection->server->loop);
    if (connection->is_draining) {
        connection->has_ended |= length < 0;
        return;
    }
    if (length < 0 && length != UV_EOF)
        fail(ROLLOUT_IO, "%s", uv_strerror((int)length));
    if (length > 0 && !connection->tls)
        framer_feed(&connection->framer, connection->server->input, (size_t)length);
    if (length == UV_EOF ||
        (length > 0 && connection->tls &&
         !tls_receive(connection->tls, connection->server->input, (size_t)length, &connection->framer))) {
        /* The last line needs no line end. */
        framer_feed(&connection->framer, "\n", 1);
        connection->has_ended = true;
    }
    check_input(connection);
}

static void on_allocate(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    struct server *server = ((struct connection *)handle)->server;
    *buffer = uv_buf_init(server->input, sizeof server->input);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buffer)
{
    (void)buffer;
    connection_attempt((struct connection *)stream, receive, &count);
}

static bool takes_requests(const struct connection *connection)
{
    return connection->server->outlets[connection->sender.slot].unread <= limits_of(connection)->unread_bytes &&
           !connection->is_blocked && connection->in_flight < MOST_IN_FLIGHT &&
           connection->bytes_in_flight < MOST_BYTES_IN_FLIGHT && !connection->is_draining &&
           !connection->server->stop_by;
}

static void shrink_buffers(struct connection *connection)
{
    struct framer *framer = &connection->framer;
    if (framer->buffer.capacity > LARGE_BUFFER && framer->consumed == framer->buffer.count) {
        arena_free(framer->arena);
        *framer = (struct framer){arena_new(connection->arena), .is_skipping = framer->is_skipping};
    }
    if (connection->queued.capacity / 2 + connection->writing.capacity / 2 > LARGE_BUFFER &&
        connection->queued.count + connection->writing.count == 0) {
        arena_free(connection->output_arena);
        connection->queued = connection->writing = (char_vec){0};
        connection->output_arena = arena_new(connection->arena);
    }
}

static void begin_draining(struct connection *connection)
{
    connection->is_draining = true;
    if (connection->tls)
        tls_close(connection->tls);
    flush(connection);
}

void connection_evict(struct connection *connection)
{
    if (connection->evicted_at == 0)
        connection->evicted_at = uv_now(&connection->server->loop);
    begin_draining(connection);
}

/* Requests that wait for room go on once there is some. */
static void publish_unread(struct connection *connection)
{
    struct outlet *outlet = &connection->server->outlets[connection->sender.slot];
    int64_t unread = (int64_t)connection_unread(connection), before = atomic_exchange(&outlet->unread, unread);
    if (unread < before && connection->in_flight > 0)
        sem_post(&connection->server->dispatcher->wake);
}

static void advance(struct connection *connection)
{
    const struct server *server = connection->server;
    bool needs_token = server->dispatcher->needs_token && connection->token_epoch == 0;
    connection->framer.limit =
        (size_t)MIN(limits_of(connection)->message_bytes, needs_token ? LONGEST_UNAUTHENTICATED : INT_MAX);
    publish_unread(connection);
    for (struct frame frame;
         takes_requests(connection) && (frame = framer_next(&connection->framer)).kind != FRAME_INCOMPLETE;) {
        connection->line_began = 0;
        connection_take_frame(connection, frame);
    }
    if (!takes_requests(connection) || (unframed_bytes(connection) == 0 && !connection->framer.is_skipping))
        connection->line_began = 0;
    else if (connection->line_began == 0)
        connection->line_began = uv_now(&server->loop);
    flush(connection);
    publish_unread(connection);
    shrink_buffers(connection);

    bool is_owed_nothing = connection->in_flight + connection->awaited == 0;
    if ((connection->has_ended || server->stop_by) && is_owed_nothing && !connection->is_draining)
        begin_draining(connection);
    if (connection->is_draining && connection->writing.count == 0 && !connection->shutdown.handle)
        uv_shutdown(&connection->shutdown, (uv_stream_t *)&connection->socket, NULL);
    bool reads = (takes_requests(connection) || connection->is_draining) && !connection->has_ended;
    if (reads && !connection->is_reading)
        uv_read_start((uv_stream_t *)&connection->socket, on_allocate, on_read);
    else if (!reads)
        uv_read_stop((uv_stream_t *)&connection->socket);
    connection->is_reading = reads;
    if (connection->is_draining && connection->has_ended && connection->writing.count == 0)
        close_connection(connection, NULL);
}

static void watch_progress(struct connection *connection, uint64_t now)
{
    uv_os_fd_t descriptor = -1;
    int in_kernel = 0;
    uv_fileno((uv_handle_t *)&connection->socket, &descriptor);
    ioctl(descriptor, SIOCOUTQ, &in_kernel);
    size_t unsent = connection_unread(connection) + (size_t)in_kernel;
    if (unsent != connection->unsent || connection->last_progress == 0)
        connection->last_progress = now;
    connection->unsent = unsent;
}

static bool is_drained(struct connection *connection, uint64_t now)
{
    watch_progress(connection, now);
    uint64_t stop_by = connection->server->stop_by;
    if (connection->is_draining && connection->unsent == 0)
        return now > stop_by || now > connection->last_heard + SILENT_MILLISECONDS;
    return now > connection->last_progress + STALLED_MILLISECONDS || now > stop_by + LATEST_MILLISECONDS;
}

void connection_review(struct connection *connection)
{
    const struct server *server = connection->server;
    uint64_t now = uv_now(&server->loop);
    bool must_authenticate = server->dispatcher->needs_token
                                 ? connection->token_epoch == 0 && connection->in_flight == 0
                                 : connection->tls && !SSL_is_init_finished(connection->tls);
    uint64_t patience = 1000 * (uint64_t)limits_of(connection)->stall_seconds;
    if (connection_unread(connection) > (size_t)MIN(limits_of(connection)->unread_bytes, LARGE_BUFFER))
        watch_progress(connection, now);
    else if (!server->stop_by)
        connection->last_progress = 0;
    if (connection->evicted_at && now > connection->evicted_at + EVICTION_MILLISECONDS)
        close_connection(connection, "its user may not have it");
    else if (connection->line_began && now > connection->line_began + patience)
        close_connection(connection, "it did not finish its line in time");
    else if (!server->stop_by && connection->last_progress && now > connection->last_progress + patience)
        close_connection(connection, "the client does not read its replies");
    else if (must_authenticate && now > connection->opened_at + 1000 * (uint64_t)limits_of(connection)->auth_seconds)
        close_connection(connection, "it did not authenticate in time");
    else if (server->stop_by && server->dispatcher->has_stopped && is_drained(connection, now))
        close_connection(connection, "the daemon stops");
    else if (server->stop_by || connection->last_progress)
        connection_attempt(connection, NULL, NULL);
    else if (*connection->user && connection->token_epoch != server->dispatcher->token_epoch &&
             !connection->is_blocked && !connection->is_draining)
        connection_attempt(connection, connection_probe, NULL);
}

static void name_peer(struct connection *connection)
{
    struct sockaddr_storage address;
    int length = sizeof address;
    if (uv_tcp_getpeername(&connection->socket, (struct sockaddr *)&address, &length) == 0)
        uv_ip_name((struct sockaddr *)&address, connection->peer, sizeof connection->peer);
}

static void set_up(struct connection *connection, const void *unused)
{
    (void)unused;
    struct server *server = connection->server;
    int slot = 0;
    while (slot < server->slot_count && server->connections[slot])
        slot++;
    if (slot == limits_of(connection)->connections) {
        char refusal[] = "{\"jsonrpc\":\"2.0\",\"id\":null,\"error\":{\"code\":-32003,\"message\":\"the server has its "
                         "limit of connections; try again later\",\"data\":{\"kind\":\"busy\"}}}\n";
        if (!server->tls)
            uv_try_write((uv_stream_t *)&connection->socket, &(uv_buf_t){refusal, strlen(refusal)}, 1);
        server->dispatcher->counters.connections_refused_total++;
        fail(ROLLOUT_BUSY, "too many connections");
    }
    server->slot_count = MAX(server->slot_count, slot + 1);
    server->connections[slot] = connection;
    server->dispatcher->counters.connections++;
    connection->sender = (struct sender){slot, ++server->dispatcher->counters.connections_total};
    server->outlets[slot].unread = 0;
    server->outlets[slot].serial = connection->sender.serial;
    connection->framer.arena = arena_new(connection->arena);
    connection->output_arena = arena_new(connection->arena);
    connection->tls = server->tls ? tls_accept(connection->arena, server->tls) : NULL;
    uv_tcp_nodelay(&connection->socket, true);
    uv_tcp_keepalive(&connection->socket, true, 60);
    LOG("connection_opened", "peer", connection->peer);
}

void connection_accept(uv_stream_t *listener, int status)
{
    struct server *server = listener->loop->data;
    struct trap trap;
    if (status < 0) {
        LOG("accept_failed", "error", uv_strerror(status));
        return;
    }
    /* libuv stops listening until a connection is accepted, so without memory for that only a restart helps. */
    if (TRAPPED(&trap, NULL))
        abort();
    struct arena *arena = arena_new(NULL);
    struct connection *connection = NEW(arena, struct connection, 1);
    trap_leave(&trap);
    *connection =
        (struct connection){.server = server, .arena = arena, .sender.slot = NONE, .opened_at = uv_now(&server->loop)};
    uv_tcp_init(&server->loop, &connection->socket);
    status = uv_accept(listener, (uv_stream_t *)&connection->socket);
    name_peer(connection);
    if (status < 0)
        close_connection(connection, uv_strerror(status));
    connection_attempt(connection, set_up, NULL);
}
