#include "queue/options.h"

#include <errno.h>

#include "address.h"
#include "common/log.h"
#include "queue/connector.h"

/* Two unanswered pings end a connection, and so does a write that takes this long. */
enum { PING_MILLISECONDS = 10000, WRITE_MILLISECONDS = 10000 };

static void check(natsStatus status)
{
    if (status != NATS_OK)
        fail(ROLLOUT_IO, "NATS: %s", nats_reason(status));
}

/* The library puts credentials between quotes in JSON just as they are. */
static const char *escaped(struct arena *arena, const char *text)
{
    char_vec result = {0};
    for (; *text; text++) {
        if ((unsigned char)*text < ' ')
            refuse("--queue-credentials", "it holds a control character, such as a tab");
        if (*text == '"' || *text == '\\')
            PUSH(arena, result, '\\');
        PUSH(arena, result, *text);
    }
    PUSH(arena, result, '\0');
    return result.at;
}

static void use_credentials(struct arena *arena, natsOptions *options, const char *path)
{
    char line[4096] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        refuse("--queue-credentials", "cannot read %s: %s", path, strerror(errno));
    bool has_line = fgets(line, sizeof line, file);
    fclose(file);
    char *rest = arena_printf(arena, "%.*s", (int)strcspn(line, "\r\n"), line), *first = strsep(&rest, ":");
    if (!has_line || !*first)
        refuse("--queue-credentials", "%s is empty", path);
    check(strncmp(first, "---", strlen("---")) == 0 ? natsOptions_SetUserCredentialsFromFiles(options, path, NULL)
          : rest ? natsOptions_SetUserInfo(options, escaped(arena, first), escaped(arena, rest))
                 : natsOptions_SetToken(options, escaped(arena, first)));
}

/* True where it is to be reached with TLS. */
static bool check_exposure(struct arena *arena, const struct settings *settings)
{
    const char *url = settings->queue, *place = strstr(url, "://");
    bool has_tls = strncmp(url, "tls://", strlen("tls://")) == 0;
    if (!has_tls && strncmp(url, "nats://", strlen("nats://")) != 0)
        refuse("--queue", "write nats://HOST:PORT or tls://HOST:PORT");
    if (strchr(url, '@'))
        refuse("--queue", "every user of this machine could read that password; give it with --queue-credentials");
    has_tls |= settings->queue_ca != NULL;
    if (settings->is_insecure || (has_tls && settings->queue_credentials))
        return has_tls;
    for (const struct addrinfo *one = address_resolve(arena, place + strlen("://")).candidates; one;
         one = one->ai_next) {
        if (!is_loopback(one->ai_addr))
            refuse("--queue", "beyond loopback it needs TLS (tls:// or --queue-ca) and --queue-credentials. To go "
                              "without, give --insecure");
    }
    return has_tls;
}

static void log_error(natsConnection *connection, natsSubscription *subscription, natsStatus status, void *unused)
{
    (void)connection, (void)subscription, (void)unused;
    LOG("queue_error", "error", natsStatus_GetText(status));
}

/* The library trusts OpenSSL's default places as well, so those are pointed at the file. */
static void trust_only(natsOptions *options, const char *path)
{
    if (setenv("SSL_CERT_FILE", path, true) != 0 || setenv("SSL_CERT_DIR", "/dev/null", true) != 0)
        out_of_memory();
    if (natsOptions_LoadCATrustedCertificates(options, path) != NATS_OK)
        refuse("--queue-ca", "cannot read certificates from %s", path);
}

/* The servers of a cluster name each other by address, and must have a certificate for the operator's host name. */
static void expect_host(struct arena *arena, natsOptions *options, const char *url)
{
    const char *host = strstr(url, "://") + strlen("://");
    if (*host != '[')
        check(natsOptions_SetExpectedHostname(options, arena_printf(arena, "%.*s", (int)strcspn(host, ":"), host)));
}

void set_nats_options(struct arena *arena, natsOptions *options, const struct settings *settings)
{
    bool has_tls = check_exposure(arena, settings);
    if (settings->queue_ca)
        trust_only(options, settings->queue_ca);
    if (has_tls)
        expect_host(arena, options, settings->queue);
    check(natsOptions_SetSecure(options, has_tls));
    check(natsOptions_SetURL(options, settings->queue));
    check(natsOptions_SetAllowReconnect(options, false));
    check(natsOptions_SetPingInterval(options, PING_MILLISECONDS));
    check(natsOptions_SetWriteDeadline(options, WRITE_MILLISECONDS));
    check(natsOptions_SetSendAsap(options, true));
    check(natsOptions_SetErrorHandler(options, log_error, NULL));
    if (settings->queue_credentials)
        use_credentials(arena, options, settings->queue_credentials);
}
