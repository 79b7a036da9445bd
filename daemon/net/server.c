/* The life of the daemon: start, watchdog, and a clean stop. */
#include "net/server.h"

#include <sys/resource.h>
#include <systemd/sd-daemon.h>

#include "base/clock.h"
#include "base/lock.h"
#include "common/log.h"
#include "net/connection.h"
#include "store/folder.h"

enum { REVIEW_MILLISECONDS = 250, DRAIN_MILLISECONDS = 1500, SPARE_DESCRIPTORS = 64 };
/* Loading a very large session can keep the dispatcher busy for a while; after this long it counts as stuck. */
enum { STUCK_AFTER_SECONDS = 120 };

/* On the dispatcher's thread. */
static void deliver(void *context, struct request *reply)
{
    struct server *server = context;
    if (reply) {
        server->outlets[reply->sender.slot].in_transit += reply->reply ? (int64_t)strlen(reply->reply) : 0;
        queue_push(&server->replies, reply);
    }
    uv_async_send(&server->has_replies);
}

/* On the dispatcher's thread. */
static enum room room_at(void *context, const struct sender *sender)
{
    const struct server *server = context;
    const struct outlet *outlet = &server->outlets[sender->slot];
    if (outlet->serial != sender->serial)
        return IS_GONE;
    int64_t in_transit = outlet->in_transit;
    return in_transit + outlet->unread > server->settings->limits.unread_bytes ? NO_ROOM : HAS_ROOM;
}

static void review(struct server *server)
{
    for (int slot = 0; slot < server->slot_count; slot++) {
        if (server->connections[slot])
            connection_review(server->connections[slot]);
    }
    if (server->dispatcher->has_stopped && server->dispatcher->counters.connections == 0)
        uv_stop(&server->loop);
}

static void deliver_all(struct server *server)
{
    for (struct request *request = NULL; (request = queue_pop(&server->replies));)
        connection_deliver(server, request);
}

static void on_replies(uv_async_t *async)
{
    struct server *server = async->loop->data;
    deliver_all(server);
    if (server->stop_by)
        review(server);
}

static void on_timer(uv_timer_t *timer)
{
    struct server *server = timer->loop->data;
    if (wall_seconds() < (double)server->dispatcher->last_seen + STUCK_AFTER_SECONDS &&
        sd_watchdog_enabled(false, NULL) > 0)
        sd_notify(false, "WATCHDOG=1");
    review(server);
}

static void on_signal(uv_signal_t *signal, int number)
{
    struct server *server = signal->loop->data;
    if (server->stop_by)
        return;
    LOG("stopping", "signal", sigabbrev_np(number));
    sd_notify(false, "STOPPING=1");
    server->stop_by = uv_now(&server->loop) + DRAIN_MILLISECONDS;
    for (int i = 0; i < server->listener_count; i++)
        uv_close((uv_handle_t *)&server->listeners[i], NULL);
    dispatcher_stop(server->dispatcher);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

static void raise_descriptor_limit(int64_t connections)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < (rlim_t)connections + SPARE_DESCRIPTORS) {
        limit.rlim_cur = MIN(limit.rlim_max, (rlim_t)connections + SPARE_DESCRIPTORS);
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static struct server *server_new(struct arena *arena, const struct settings *settings)
{
    struct server *server = NEW(arena, struct server, 1);
    server->arena = arena;
    server->settings = settings;
    server->tls = settings->tls_key ? tls_context(arena, settings->tls_certificate, settings->tls_key) : NULL;
    server->connections = NEW(arena, struct connection *, settings->limits.connections);
    server->outlets = NEW(arena, struct outlet, settings->limits.connections);
    lock_init(arena, &server->replies.lock);
    folder_claim(arena, settings->data_dir);
    server->dispatcher = dispatcher_new(arena, settings, deliver, room_at, server);
    raise_descriptor_limit(settings->limits.connections);

    uv_loop_t *loop = &server->loop;
    if (uv_loop_init(loop) || uv_async_init(loop, &server->has_replies, on_replies) ||
        uv_timer_init(loop, &server->timer) ||
        uv_timer_start(&server->timer, on_timer, REVIEW_MILLISECONDS, REVIEW_MILLISECONDS) ||
        uv_signal_init(loop, &server->terminate) || uv_signal_init(loop, &server->interrupt) ||
        uv_signal_start(&server->terminate, on_signal, SIGTERM) ||
        uv_signal_start(&server->interrupt, on_signal, SIGINT))
        fail(ROLLOUT_IO, "cannot start the event loop");
    loop->data = server;
    return server;
}

void serve(struct arena *arena, const struct settings *settings)
{
    struct server *server = server_new(arena, settings);
    start_listening(server);
    pthread_t dispatcher = 0;
    if (pthread_create(&dispatcher, NULL, dispatcher_thread, server->dispatcher) != 0)
        fail(ROLLOUT_NO_MEMORY, "cannot start a thread");
    fflush(stdout);
    sd_notify(false, "READY=1");
    uv_run(&server->loop, UV_RUN_DEFAULT);

    pthread_join(dispatcher, NULL);
    deliver_all(server);
    uv_walk(&server->loop, close_handle, NULL);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    LOG("stopped", NULL);
}
