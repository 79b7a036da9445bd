/* Keeps a connection to NATS. The client library can hang in a TLS handshake while it holds its lock, and gives up for
 * good after two refused logins, so it does not reconnect itself: each loss gets a new connection. */
#pragma once

#include <nats/nats.h>
#include <stdatomic.h>

#include "common/settings.h"

struct connection_to_nats {
    natsConnection *nats;
    jsCtx *jet;
    atomic_int holders;
};

/* Refuses wrong settings and credentials. A server that is down is tried again for as long as the arena lasts. */
struct connector *connector_new(struct arena *arena, const struct settings *settings);
/* The current one, or NULL. From any thread. */
struct connection_to_nats *connector_hold(struct connector *connector);
/* It may be NULL. */
void connector_release(struct connection_to_nats *connection);
/* Of the calling thread's last call to the library. */
const char *nats_reason(natsStatus status);
