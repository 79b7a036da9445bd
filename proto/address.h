/* HOST:PORT, with an IPv6 address in brackets. */
#pragma once

#include <netdb.h>

#include "base/arena.h"

#define DEFAULT_ADDRESS "127.0.0.1:7447"

struct address {
    const char *host;
    struct addrinfo *candidates;
};

struct address address_resolve(struct arena *arena, const char *text);
bool is_loopback(const struct sockaddr *address);
