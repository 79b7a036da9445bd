/* A connection's messages on their way to the dispatcher, and its replies on their way back. */
#include "net/connection.h"

/* Longer requests are parsed off the loop. */
enum { LONGEST_PARSED_HERE = 8192 };

static struct connection *connection_of(const struct server *server, const struct sender *sender)
{
    struct connection *connection = server->connections[sender->slot];
    return connection && connection->sender.serial == sender->serial ? connection : NULL;
}

static bool is_authenticated(const struct connection *connection)
{
    return connection->token_epoch == connection->server->dispatcher->token_epoch;
}

static bool is_method(const struct request *request, const char *method)
{
    return request->error.kind == ROLLOUT_OK && strcmp(request->method, method) == 0;
}

/* What a hello decides must be known before the next request is read. */
static void post(struct connection *connection, struct request *request)
{
    connection->is_blocked = !is_authenticated(connection) || is_method(request, "hello");
    dispatcher_post(connection->server->dispatcher, request);
}

/* Slow work on a request, for libuv's threads. */
struct pool_work {
    uv_work_t work;
    struct server *server;
    struct request *request;
};

static void start_pool_work(struct server *server, struct request *request, uv_work_cb work, uv_after_work_cb after)
{
    struct pool_work *task = NEW(request->arena, struct pool_work, 1);
    *task = (struct pool_work){.server = server, .request = request};
    uv_queue_work(&server->loop, &task->work, work, after);
}

static void parse_elsewhere(uv_work_t *work)
{
    const struct pool_work *task = (struct pool_work *)work;
    request_parse(task->request, &task->server->settings->limits);
}

static void on_parsed(uv_work_t *work, int status)
{
    (void)status;
    struct pool_work task = *(struct pool_work *)work;
    struct connection *connection = connection_of(task.server, &task.request->sender);
    if (!connection || task.server->stop_by) {
        arena_free(task.request->arena);
        return;
    }
    post(connection, task.request);
    connection_attempt(connection, NULL, NULL);
}

/* A ping that has nothing to wait for need not queue behind other clients' work. */
static bool answer_here(struct connection *connection, struct request *request)
{
    if (!is_method(request, "ping") || !is_authenticated(connection) || connection->in_flight > 0 ||
        !json_is_object(request->params) || json_object_size(request->params) > 0)
        return false;
    reply_with_text(request, "\"pong\"");
    connection_send(connection, request->reply);
    return true;
}

void connection_take_frame(struct connection *connection, struct frame frame)
{
    struct request *request = request_new(connection->sender);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(request->arena);
        fail_with(&error);
    }
    connection->server->dispatcher->counters.requests_total++;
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
        start_pool_work(connection->server, request, parse_elsewhere, on_parsed);
    else if (request->line)
        request_parse(request, limits_of(connection));
    bool is_answered = !is_long && answer_here(connection, request);
    trap_leave(&trap);
    if (is_answered) {
        arena_free(request->arena);
        return;
    }
    connection->in_flight++;
    connection->bytes_in_flight += frame.kind == FRAME_MESSAGE ? frame.length : 0;
    if (is_long)
        connection->is_blocked = true;
    else
        post(connection, request);
}

void connection_probe(struct connection *connection, const void *unused)
{
    (void)unused;
    struct request *request = request_new(connection->sender);
    request->method = "ping";
    request->params = owned(request->parsed, json_object());
    request->is_probe = true;
    connection->in_flight++;
    post(connection, request);
}

/* False where that user has the limit of connections already. */
static bool admit(struct connection *connection, const char *user)
{
    const struct server *server = connection->server;
    int64_t count = 0;
    if (strcmp(connection->user, user) == 0)
        return true;
    snprintf(connection->user, sizeof connection->user, "%s", user);
    for (int slot = 0; slot < server->slot_count; slot++)
        count += is_same_user(connection, server->connections[slot]) && !server->connections[slot]->evicted_at;
    return count <= limits_of(connection)->user_connections;
}

static void take_reply(struct connection *connection, const void *subject)
{
    struct request *reply = (struct request *)subject;
    bool is_revoked = *connection->user && reply->step == HANDLED && reply->error.kind == ROLLOUT_UNAUTHORIZED &&
                      !reply->user && !reply->brings_token;
    bool is_one_too_many = reply->brings_token && reply->user && *reply->user && !admit(connection, reply->user);
    if (is_one_too_many) {
        error_set(&reply->error, ROLLOUT_BUSY,
                  "you have this server's limit of connections for one user; close one first");
        reply_with_error(reply);
    }
    if (reply->step == HANDLED || reply->step == DEFERRED) {
        connection->in_flight--;
        connection->bytes_in_flight -= reply->length;
        connection->is_blocked &= connection->in_flight > 0;
        if (reply->brings_token && reply->token_epoch > 0)
            connection->sender.token = reply->sender.token;
        connection->token_epoch = MAX(connection->token_epoch, reply->token_epoch);
    }
    connection->awaited += (reply->step == DEFERRED) - (reply->step == COMPLETED);
    if (reply->is_probe ? is_revoked : reply->step != NOTICE || connection_unread(connection) < LARGE_BUFFER)
        connection_send(connection, reply->reply);
    if (is_revoked || is_one_too_many)
        connection_evict(connection);
}

void connection_deliver(struct server *server, struct request *reply)
{
    struct connection *connection = connection_of(server, &reply->sender);
    struct outlet *outlet = &server->outlets[reply->sender.slot];
    int64_t length = reply->reply ? (int64_t)strlen(reply->reply) : 0;
    if (connection)
        connection_attempt(connection, take_reply, reply);
    if (atomic_fetch_sub(&outlet->in_transit, length) + outlet->unread > server->settings->limits.unread_bytes)
        sem_post(&server->dispatcher->wake);
    arena_free(reply->arena);
}
