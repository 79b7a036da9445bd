/* The event loop's side of the daemon: listeners and connections. Only the loop's thread touches these. */
#pragma once

#include <uv.h>

#include "net/tls.h"
#include "requests/dispatcher.h"

struct connection;

/* What the dispatcher may know of a connection's slot. */
struct outlet {
    _Atomic int64_t serial;     /* of the connection, or 0 */
    _Atomic int64_t unread;     /* bytes that it has yet to write */
    _Atomic int64_t in_transit; /* bytes on their way to it */
};

struct server {
    struct arena *arena;
    const struct settings *settings;
    struct dispatcher *dispatcher;
    SSL_CTX *tls;
    uv_loop_t loop;
    uv_timer_t timer;
    uv_signal_t terminate, interrupt;
    uv_async_t has_replies;
    struct request_queue replies;
    uv_tcp_t *listeners;
    int listener_count;
    struct connection **connections; /* by slot */
    struct outlet *outlets;          /* likewise */
    int slot_count;
    uint64_t stop_by; /* in the loop's milliseconds; 0 until it is told to stop */
    char input[1 << 16];
};

/* Until SIGTERM or SIGINT. */
void serve(struct arena *arena, const struct settings *settings);
/* Takes systemd's sockets or binds its own, and says where on stdout. */
void start_listening(struct server *server);
