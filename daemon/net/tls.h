/* TLS between two buffers in memory, so that libuv keeps the socket. Failures are ROLLOUT_IO. */
#pragma once

#include <openssl/ssl.h>

#include "framing.h"

SSL_CTX *tls_context(struct arena *arena, const char *certificate, const char *key);
SSL *tls_accept(struct arena *arena, SSL_CTX *context);
/* Feeds what the bytes decrypt to into the framer. False once the peer has said that it sends no more. */
bool tls_receive(SSL *tls, const char *bytes, size_t count, struct framer *framer);
void tls_send(SSL *tls, const char *text, size_t length);
/* Sends close_notify. */
void tls_close(SSL *tls);
/* Moves what is ready for the wire to the buffer. */
void tls_drain(SSL *tls, struct arena *arena, char_vec *wire);
