#include "remote/channel.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <unistd.h>

#include "address.h"

enum { CONNECT_SECONDS = 10, SILENCE_SECONDS = 120, MOMENT_MILLISECONDS = 50 };

static void release(void *handle)
{
    struct channel *channel = handle;
    SSL_free(channel->tls);
    if (channel->socket >= 0)
        close(channel->socket);
}

static void set_timeouts(int socket, int seconds)
{
    struct timeval timeout = {seconds};
    setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
}

static int connect_to(const struct addrinfo *candidate)
{
    for (int on = 1; candidate; candidate = candidate->ai_next) {
        int descriptor = socket(candidate->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (descriptor < 0)
            continue;
        set_timeouts(descriptor, CONNECT_SECONDS);
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
        if (connect(descriptor, candidate->ai_addr, candidate->ai_addrlen) == 0)
            return descriptor;
        int cause = errno == EINPROGRESS ? ETIMEDOUT : errno;
        close(descriptor);
        errno = cause;
    }
    return -1;
}

static void free_context(void *context)
{
    SSL_CTX_free(context);
}

static void start_tls(struct arena *arena, struct channel *channel, const char *host, const char *ca_file)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    arena_defer(arena, free_context, context);
    if (!context || !(ca_file ? SSL_CTX_load_verify_file(context, ca_file) : SSL_CTX_set_default_verify_paths(context)))
        refuse("--ca-file", "cannot read certificates from %s", ca_file ? ca_file : "the system");
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_clear_mode(context, SSL_MODE_AUTO_RETRY);
    SSL *tls = channel->tls = SSL_new(context);
    bool is_address = tls && X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls), host);
    if (!tls || !SSL_set_fd(tls, channel->socket) ||
        !(is_address || (SSL_set1_host(tls, host) && SSL_set_tlsext_host_name(tls, host))))
        out_of_memory();
    if (SSL_connect(tls) == 1)
        return;
    if (SSL_get_verify_result(tls) != X509_V_OK)
        fail(ROLLOUT_UNAUTHORIZED, "cannot trust the certificate of %s: %s. To trust your own, give --ca-file", host,
             X509_verify_cert_error_string(SSL_get_verify_result(tls)));
    fail(ROLLOUT_IO, "the TLS handshake with %s failed. Does the server use TLS?", host);
}

struct channel *channel_open(struct arena *arena, const char *address, bool uses_tls, const char *ca_file)
{
    struct address resolved = address_resolve(arena, address);
    struct channel *channel = NEW(arena, struct channel, 1);
    channel->socket = -1;
    arena_defer(arena, release, channel);
    channel->socket = connect_to(resolved.candidates);
    if (channel->socket < 0)
        fail(ROLLOUT_IO, "cannot connect to %s: %s. Is rolloutd running there?", address, strerror(errno));
    if (uses_tls)
        start_tls(arena, channel, resolved.host, ca_file);
    set_timeouts(channel->socket, SILENCE_SECONDS);
    return channel;
}

static _Noreturn void lost(const struct channel *channel)
{
    ERR_clear_error();
    fail(ROLLOUT_IO, "the server closed the connection%s",
         channel->tls || channel->has_heard ? "" : ". If it uses TLS, give --tls");
}

void channel_send(struct channel *channel, const char *bytes, size_t count)
{
    while (count > 0) {
        ssize_t sent = channel->tls ? SSL_write(channel->tls, bytes, (int)MIN(count, (size_t)INT_MAX))
                                    : send(channel->socket, bytes, count, MSG_NOSIGNAL);
        if (sent <= 0 && errno != EINTR)
            lost(channel);
        bytes += MAX(sent, 0);
        count -= (size_t)MAX(sent, 0);
    }
}

size_t channel_receive(struct channel *channel, char *bytes, size_t capacity)
{
    if (!(channel->tls && SSL_has_pending(channel->tls)) &&
        poll(&(struct pollfd){channel->socket, POLLIN}, 1, MOMENT_MILLISECONDS) <= 0)
        return 0;
    ssize_t count =
        channel->tls ? SSL_read(channel->tls, bytes, (int)capacity) : recv(channel->socket, bytes, capacity, 0);
    channel->has_heard |= count > 0;
    if (count > 0)
        return (size_t)count;
    if (channel->tls ? SSL_get_error(channel->tls, (int)count) != SSL_ERROR_WANT_READ : count == 0 || errno != EINTR)
        lost(channel);
    return 0;
}
