/* What the operator can set, by flag or in the config file. */
#pragma once

#include <stdio.h>

#include "base/arena.h"

/* Name, default, least, most, meaning. hello reports them all. */
#define LIMITS(X)                                                                                                \
    X(message_bytes, 67108864, 256, 1000000000, "bytes in one request")                                          \
    X(message_values, 8000000, 16, INT_MAX, "JSON values in one request")                                        \
    X(nesting, 32, 6, 1000, "depth of arrays and objects in one request")                                        \
    X(levels, 200, 1, ROLLOUT_MAX_LEVELS, "levels in a session")                                                 \
    X(points, 5000000, 1, 200000000, "demand items in a session, and as many sites and nodes")                   \
    X(links, 10000000, 1, 200000000, "links in a session")                                                       \
    X(session_bytes, 2000000000, 256, INT64_MAX, "bytes of requests that a session holds")                       \
    X(user_bytes, 20000000000, 256, INT64_MAX, "stored for one user: sessions, plans and open transactions")     \
    X(coverage_pairs, 100000000, 1, 1000000000, "pairs of a site and a point in its reach")                      \
    X(connections, 2048, 1, 1000000, "open connections")                                                         \
    X(user_connections, 0, 0, 1000000, "of one user with a token; 0 for half of all")                            \
    X(user_input_bytes, 134217728, 256, INT64_MAX, "unfinished requests of one user, beside the one that grows") \
    X(memory_bytes, 0, 0, INT64_MAX, "for all sessions and jobs; 0 for three quarters of what there is")         \
    X(sessions, 10000, 1, INT_MAX, "sessions of one user")                                                       \
    X(queued_jobs, 100, 1, 100000, "unfinished jobs of one user")                                                \
    X(time_limit, 3600, 0, INT_MAX, "seconds that a job may ask for, and may run")                               \
    X(threads, 64, 1, ROLLOUT_MAX_THREADS, "threads that a job may ask for")                                     \
    X(unread_bytes, 33554432, 1024, 1000000000, "unread output, past which a connection's requests wait")        \
    X(stall_seconds, 30, 1, 86400, "time to finish a line, or to read some of much unread output")               \
    X(auth_seconds, 10, 1, 86400, "time to finish TLS and hello")                                                \
    X(silence_seconds, 10, 1, 3600, "time until a silent worker's job goes to another")                          \
    X(idle_seconds, 300, 0, INT_MAX, "time until an unused session leaves memory")

struct limits {
#define X(name, usual, least, most, meaning) int64_t name;
    LIMITS(X)
#undef X
};

struct settings {
    const char *listen, *data_dir, *tls_certificate, *tls_key;
    const char *queue, *queue_ca, *queue_credentials; /* NULL without NATS */
    int workers;
    bool is_insecure; /* may listen beyond loopback without TLS and tokens */
    bool adopts;      /* token add: takes over the sessions that have no owner */
    bool wants_help, wants_version;
    struct limits limits;
    VEC(const char *) operands;
};

struct settings settings_default(void);
/* Flags win over the file that --config names. */
struct settings settings_parse(struct arena *arena, int argc, char **argv);
void settings_help(FILE *out);
