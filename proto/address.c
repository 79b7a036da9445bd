#include "address.h"

#include <stdlib.h>

static void release(void *candidates)
{
    freeaddrinfo(candidates);
}

struct address address_resolve(struct arena *arena, const char *text)
{
    char *host = arena_string(arena, text), *colon = strrchr(host, ':'), *end = NULL;
    long port = colon ? strtol(colon + 1, &end, 10) : -1;
    if (!colon || colon == host || end == colon + 1 || *end || port < 0 || port > UINT16_MAX)
        refuse("", "\"%s\" is not HOST:PORT, such as " DEFAULT_ADDRESS " or [::1]:7447", text);
    *colon = '\0';
    if (host[0] == '[' && colon[-1] == ']') {
        host++;
        colon[-1] = '\0';
    }
    struct address address = {host};
    int result =
        getaddrinfo(host, colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV},
                    &address.candidates);
    if (result != 0)
        fail(ROLLOUT_IO, "cannot find the host %s: %s", host, gai_strerror(result));
    arena_defer(arena, release, address.candidates);
    return address;
}

bool is_loopback(const struct sockaddr *address)
{
    const struct in6_addr *six = &((const struct sockaddr_in6 *)(const void *)address)->sin6_addr;
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(six) || (IN6_IS_ADDR_V4MAPPED(six) && six->s6_addr[12] == IN_LOOPBACKNET);
    return address->sa_family == AF_INET &&
           ntohl(((const struct sockaddr_in *)(const void *)address)->sin_addr.s_addr) >> IN_CLASSA_NSHIFT ==
               IN_LOOPBACKNET;
}
