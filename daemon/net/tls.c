#include "net/tls.h"

#include <openssl/err.h>

static const char *last_reason(void)
{
    unsigned long code = ERR_get_error();
    const char *reason = ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);
    ERR_clear_error();
    return reason ? reason : "no reason given";
}

static void free_context(void *context)
{
    SSL_CTX_free(context);
}

SSL_CTX *tls_context(struct arena *arena, const char *certificate, const char *key)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    arena_defer(arena, free_context, context);
    if (!context || SSL_CTX_use_certificate_chain_file(context, certificate) != 1)
        refuse("--tls-cert", "cannot use %s: %s", certificate, last_reason());
    if (SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) != 1 || SSL_CTX_check_private_key(context) != 1)
        refuse("--tls-key", "cannot use %s with that certificate: %s", key, last_reason());
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
    return context;
}

static void free_tls(void *tls)
{
    SSL_free(tls);
}

SSL *tls_accept(struct arena *arena, SSL_CTX *context)
{
    SSL *tls = SSL_new(context);
    arena_defer(arena, free_tls, tls);
    if (tls)
        SSL_set_bio(tls, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    if (!tls || !SSL_get_rbio(tls) || !SSL_get_wbio(tls))
        out_of_memory();
    SSL_set_accept_state(tls);
    return tls;
}

bool tls_receive(SSL *tls, const char *bytes, size_t count, struct framer *framer)
{
    char text[1 << 14];
    int length = BIO_write(SSL_get_rbio(tls), bytes, (int)count);
    while (length > 0 && (length = SSL_read(tls, text, sizeof text)) > 0)
        framer_feed(framer, text, (size_t)length);
    int cause = SSL_get_error(tls, length);
    if (cause != SSL_ERROR_WANT_READ && cause != SSL_ERROR_ZERO_RETURN)
        fail(ROLLOUT_IO, "TLS: %s", last_reason());
    return cause == SSL_ERROR_WANT_READ;
}

void tls_send(SSL *tls, const char *text, size_t length)
{
    if (SSL_write(tls, text, (int)length) <= 0)
        fail(ROLLOUT_IO, "TLS: %s", last_reason());
}

void tls_close(SSL *tls)
{
    SSL_shutdown(tls);
    ERR_clear_error();
}

void tls_drain(SSL *tls, struct arena *arena, char_vec *wire)
{
    size_t ready = BIO_ctrl_pending(SSL_get_wbio(tls));
    if (ready == 0)
        return;
    RESERVE(arena, *wire, (size_t)wire->count + ready);
    wire->count += BIO_read(SSL_get_wbio(tls), wire->at + wire->count, (int)ready);
}
