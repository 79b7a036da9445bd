/* A blocking stream of bytes to the server, plain or through TLS. Failures of the connection are ROLLOUT_IO. */
#pragma once

#include <openssl/ssl.h>

#include "base/arena.h"

struct channel {
    int socket;
    SSL *tls;
    bool has_heard;
};

/* With `ca_file` NULL, the system's certificates are trusted. */
struct channel *channel_open(struct arena *arena, const char *address, bool uses_tls, const char *ca_file);
void channel_send(struct channel *channel, const char *bytes, size_t count);
/* 0 where nothing comes for a moment. */
size_t channel_receive(struct channel *channel, char *bytes, size_t capacity);
