/* One client: bytes to requests for the clerk, and its replies to bytes. */
#include <inttypes.h>
#include <stdlib.h>

#include "log.h"
#include "server.h"

/* Longer requests are parsed off the loop. Until a sender is let in, it may send only short ones. */
enum { LONGEST_PARSED_HERE = 8192, LONGEST_FROM_STRANGER = 16384 };
/* Reading pauses while this much is with the clerk, so that one client cannot crowd out the others. */
enum { MOST_IN_FLIGHT = 64, MOST_BYTES_IN_FLIGHT = 1 << 20 };
/* A buffer larger than this is given back once it is empty. Progress is dropped rather than queued behind as much. */
enum { LARGE_BUFFER = 1 << 20 };

struct connection {
    uv_tcp_t socket;
    uv_write_t write;
    struct server *server;
    struct arena *arena, *output_arena;
    struct sender sender;
    SSL *tls;
    struct framer framer;
    char_vec queued, writing;
    char peer[64];
    uint64_t opened_at;
    int64_t admission;
    int in_flight, awaited;
    size_t bytes_in_flight;
    bool is_blocked; /* by a request that must be parsed, or answered, before the next is read */
    bool is_reading, has_ended, is_closing;
};

static const struct limits *limits_of(const struct connection *connection)
{
    return &connection->server->settings->limits;
}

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
        connection->server->clerk->counters.connections--;
    }
    LOG("connection_closed", "peer", connection->peer, "reason", reason);
    uv_close((uv_handle_t *)&connection->socket, on_closed);
}

static void advance(struct connection *connection);

/* Does a step, then whatever that makes possible. A failure costs this connection and nothing else. */
static void attempt(struct connection *connection, void (*step)(struct connection *, const void *), const void *subject)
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
    attempt(connection, NULL, NULL);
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

static size_t unread_bytes(struct connection *connection)
{
    return (size_t)connection->queued.count + uv_stream_get_write_queue_size((uv_stream_t *)&connection->socket);
}

static void send_line(struct connection *connection, const char *line)
{
    if (!line)
        return;
    if (unread_bytes(connection) > (size_t)limits_of(connection)->unread_bytes)
        fail(ROLLOUT_TOO_LARGE, "the client does not read its replies");
    if (connection->tls)
        tls_send(connection->tls, line, strlen(line));
    else
        APPEND(connection->output_arena, connection->queued, line, strlen(line));
    flush(connection);
}

static struct connection *connection_of(const struct server *server, const struct sender *sender)
{
    struct connection *connection = server->connections[sender->slot];
    return connection && connection->sender.serial == sender->serial ? connection : NULL;
}

static bool is_admitted(const struct connection *connection)
{
    return connection->admission == connection->server->clerk->admission;
}

static bool is_method(const struct request *request, const char *method)
{
    return request->error.kind == ROLLOUT_OK && strcmp(request->method, method) == 0;
}

/* What a hello decides must be known before the next request is read. */
static void post(struct connection *connection, struct request *request)
{
    connection->is_blocked = !is_admitted(connection) || is_method(request, "hello");
    clerk_post(connection->server->clerk, request);
}

/* Slow work on a request, for libuv's threads. */
struct errand {
    uv_work_t work;
    struct server *server;
    struct request *request;
};

static void start_errand(struct server *server, struct request *request, uv_work_cb work, uv_after_work_cb after)
{
    struct errand *errand = NEW(request->letter.arena, struct errand, 1);
    *errand = (struct errand){.server = server, .request = request};
    uv_queue_work(&server->loop, &errand->work, work, after);
}

static void parse_elsewhere(uv_work_t *work)
{
    const struct errand *errand = (struct errand *)work;
    request_parse(errand->request, &errand->server->settings->limits);
}

static void on_parsed(uv_work_t *work, int status)
{
    (void)status;
    struct errand errand = *(struct errand *)work;
    struct connection *connection = connection_of(errand.server, &errand.request->sender);
    if (!connection || errand.server->stop_by) {
        arena_free(errand.request->letter.arena);
        return;
    }
    post(connection, errand.request);
    attempt(connection, NULL, NULL);
}

/* A ping that has nothing to wait for need not queue behind other clients' work. */
static bool answer_here(struct connection *connection, struct request *request)
{
    if (!is_method(request, "ping") || !is_admitted(connection) || connection->in_flight > 0 ||
        !json_is_object(request->params) || json_object_size(request->params) > 0)
        return false;
    reply_with_text(request, "\"pong\"");
    send_line(connection, request->reply);
    return true;
}

static void take_frame(struct connection *connection, struct frame frame)
{
    struct request *request = request_new(connection->sender);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(request->letter.arena);
        fail_with(&error);
    }
    connection->server->clerk->counters.requests_total++;
    bool is_long = frame.kind == FRAME_MESSAGE && frame.length > LONGEST_PARSED_HERE;
    if (frame.kind == FRAME_MESSAGE) {
        request->line = memcpy(NEW(request->parsed, char, frame.length + 1), frame.text, frame.length);
        request->length = frame.length;
    } else if ((int64_t)connection->framer.limit < limits_of(connection)->message_bytes) {
        error_set(&request->error, ROLLOUT_UNAUTHORIZED, "this server needs a token; send hello with one first");
    } else {
        error_set(&request->error, ROLLOUT_TOO_LARGE,
                  "the request is longer than the limit of %zu bytes; send it in batches", connection->framer.limit);
    }
    if (is_long)
        start_errand(connection->server, request, parse_elsewhere, on_parsed);
    else if (request->line)
        request_parse(request, limits_of(connection));
    bool is_answered = !is_long && answer_here(connection, request);
    trap_leave(&trap);
    if (is_answered) {
        arena_free(request->letter.arena);
        return;
    }
    connection->in_flight++;
    connection->bytes_in_flight += frame.kind == FRAME_MESSAGE ? frame.length : 0;
    if (is_long)
        connection->is_blocked = true;
    else
        post(connection, request);
}

static void receive(struct connection *connection, const void *count)
{
    ssize_t length = *(const ssize_t *)count;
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
    attempt((struct connection *)stream, receive, &count);
}

static bool takes_requests(const struct connection *connection)
{
    return !connection->is_blocked && connection->in_flight < MOST_IN_FLIGHT &&
           connection->bytes_in_flight < MOST_BYTES_IN_FLIGHT && !connection->server->stop_by;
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

static void advance(struct connection *connection)
{
    const struct server *server = connection->server;
    bool is_stranger = server->clerk->is_locked && connection->admission == 0;
    connection->framer.limit =
        (size_t)MIN(limits_of(connection)->message_bytes, is_stranger ? LONGEST_FROM_STRANGER : INT_MAX);
    for (struct frame frame;
         takes_requests(connection) && (frame = framer_next(&connection->framer)).kind != FRAME_INCOMPLETE;)
        take_frame(connection, frame);
    flush(connection);
    shrink_buffers(connection);

    bool reads = takes_requests(connection) && !connection->has_ended;
    if (reads && !connection->is_reading)
        uv_read_start((uv_stream_t *)&connection->socket, on_allocate, on_read);
    else if (!reads)
        uv_read_stop((uv_stream_t *)&connection->socket);
    connection->is_reading = reads;
    bool is_owed_nothing = connection->in_flight + connection->awaited == 0;
    if ((connection->has_ended || server->stop_by) && is_owed_nothing && connection->writing.count == 0)
        close_connection(connection, NULL);
}

static void take_reply(struct connection *connection, const void *subject)
{
    const struct request *reply = subject;
    if (reply->step == HANDLED || reply->step == DEFERRED) {
        connection->in_flight--;
        connection->bytes_in_flight -= reply->length;
        connection->is_blocked &= connection->in_flight > 0;
        if (reply->brings_token && reply->admission > 0)
            connection->sender.token = reply->sender.token;
        connection->admission = MAX(connection->admission, reply->admission);
    }
    connection->awaited += (reply->step == DEFERRED) - (reply->step == SETTLED);
    if (reply->step != NOTICE || unread_bytes(connection) < LARGE_BUFFER)
        send_line(connection, reply->reply);
}

static void render_elsewhere(uv_work_t *work)
{
    struct request *request = ((struct errand *)work)->request;
    struct trap trap;
    if (TRAPPED(&trap, &request->error)) {
        reply_with_error(request);
        return;
    }
    request->render(request);
    request->render = NULL;
    trap_leave(&trap);
}

static void on_rendered(uv_work_t *work, int status)
{
    (void)status;
    connection_deliver(((struct errand *)work)->server, ((struct errand *)work)->request);
}

void connection_deliver(struct server *server, struct request *reply)
{
    struct connection *connection = connection_of(server, &reply->sender);
    struct trap trap;
    if (connection && reply->render) {
        if (!TRAPPED(&trap, &reply->error)) {
            start_errand(server, reply, render_elsewhere, on_rendered);
            trap_leave(&trap);
            return;
        }
        reply_with_error(reply);
    }
    if (connection)
        attempt(connection, take_reply, reply);
    arena_free(reply->letter.arena);
}

void connection_review(struct connection *connection)
{
    const struct server *server = connection->server;
    uint64_t now = uv_now(&server->loop);
    bool must_prove_itself = server->clerk->is_locked ? connection->admission == 0 && connection->in_flight == 0
                                                      : connection->tls && !SSL_is_init_finished(connection->tls);
    if (must_prove_itself && now > connection->opened_at + 1000 * (uint64_t)limits_of(connection)->auth_seconds)
        close_connection(connection, "it did not authenticate in time");
    else if (server->stop_by && server->clerk->has_stopped && now > server->stop_by)
        close_connection(connection, "the daemon stops");
    else if (server->stop_by)
        attempt(connection, NULL, NULL);
}

static void name_peer(struct connection *connection)
{
    struct sockaddr_storage address;
    int length = sizeof address;
    if (uv_tcp_getpeername(&connection->socket, (struct sockaddr *)&address, &length) == 0)
        uv_ip_name((struct sockaddr *)&address, connection->peer, sizeof connection->peer);
}

static void welcome(struct connection *connection, const void *unused)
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
        server->clerk->counters.connections_refused_total++;
        fail(ROLLOUT_BUSY, "too many connections");
    }
    server->slot_count = MAX(server->slot_count, slot + 1);
    server->connections[slot] = connection;
    server->clerk->counters.connections++;
    connection->sender = (struct sender){slot, ++server->clerk->counters.connections_total};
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
    attempt(connection, welcome, NULL);
}
