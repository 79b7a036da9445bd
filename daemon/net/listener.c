/* The sockets that the daemon listens on, and the rule about which it may. */
#include <systemd/sd-daemon.h>

#include "address.h"
#include "common/log.h"
#include "net/connection.h"

static void check_exposure(const struct server *server, const struct sockaddr *address)
{
    if (is_loopback(address) || server->settings->is_insecure || (server->tls && server->dispatcher->needs_token))
        return;
    refuse("",
           "listening beyond loopback needs TLS (--tls-cert and --tls-key) and a token (rolloutd token add NAME), and "
           "there is no %s. "
           "To go without, give --insecure",
           server->tls ? "token" : "TLS");
}

static void check_status(const struct server *server, int status)
{
    if (status < 0)
        fail(ROLLOUT_IO, "cannot listen on %s: %s", server->settings->listen, uv_strerror(status));
}

static void listen_on(struct server *server, uv_tcp_t *listener)
{
    struct sockaddr_storage address;
    int length = sizeof address;
    check_status(server, uv_tcp_getsockname(listener, (struct sockaddr *)&address, &length));
    check_exposure(server, (struct sockaddr *)&address);
    check_status(server, uv_listen((uv_stream_t *)listener, SOMAXCONN, connection_accept));
    char host[64] = "", text[80];
    uv_ip_name((struct sockaddr *)&address, host, sizeof host);
    int port = ntohs(((struct sockaddr_in *)&address)->sin_port);
    snprintf(text, sizeof text, address.ss_family == AF_INET6 ? "[%s]:%d" : "%s:%d", host, port);
    LOG("listening", "address", text, "tls", server->tls ? "yes" : "no", "tokens",
        server->dispatcher->needs_token ? "yes" : "no");
    printf("listening on %s\n", text);
}

void start_listening(struct server *server)
{
    int inherited = sd_listen_fds(true);
    server->listener_count = MAX(inherited, 1);
    server->listeners = NEW(server->arena, uv_tcp_t, server->listener_count);
    for (int i = 0; i < server->listener_count; i++) {
        uv_tcp_init(&server->loop, &server->listeners[i]);
        if (inherited > 0) {
            check_status(server, uv_tcp_open(&server->listeners[i], SD_LISTEN_FDS_START + i));
        } else {
            const struct sockaddr *address =
                address_resolve(server->arena, server->settings->listen).candidates->ai_addr;
            check_exposure(server, address);
            check_status(server, uv_tcp_bind(&server->listeners[i], address, 0));
        }
        listen_on(server, &server->listeners[i]);
    }
}
