/* The workspace's server. It keeps no projects: it passes the protocol on to a daemon, holds each user's uploads for a
 * day, and runs `rollout` on them in a child process. */
#pragma once

#include <openssl/x509.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "json.h"
#include "remote/remote.h"

/* Only the last two change once it serves. */
struct workspace {
    const struct settings *settings;
    const char *folder, *program; /* its data, and this executable */
    const char *server;           /* the daemon's address */
    const char *own_token;        /* lets its owner in, where the daemon would let anybody */
    bool has_own_daemon;
    X509 *certificate;      /* or NULL */
    const char *proxy_name; /* or NULL */
    double max_upload, max_seconds, max_memory;
    sem_t *free_children;
    atomic_bool is_stopping;
};

/* The connection to the daemon that goes with one of a browser. */
struct line {
    struct arena *arena; /* or NULL */
    const char *token, *user;
    struct remote *remote; /* NULL until it is admitted */
};

/* One request, with its own arena. */
struct visit {
    struct workspace *workspace;
    struct line *line;
    struct arena *arena;
};

/* In gate.c. These fail as ROLLOUT_UNAUTHORIZED. A header that is missing is NULL. */
void check_host_and_origin(const struct visit *visit, const char *host, const char *origin);
void admit(const struct visit *visit, const char *authorization);
/* Calls the daemon. The request has a method and its params. */
json_t *relay(const struct visit *visit, json_t *request);

/* In desks.c. A desk is the folder of one browser tab: its uploads, and what its commands write. */
const char *open_desk(const struct visit *visit, const char *name);
/* Refuses what is more than a file's own name. */
void check_file_name(const char *name);
/* Clears away the user's old desks, and refuses what would not fit beside the others. */
void require_desk_room(const struct visit *visit, double bytes);
/* Makes it and its parents, for this user alone. */
void make_folder(struct arena *arena, const char *path);

/* In errands.c. The request has a command, its operands and its options; the result its status, notes and output. */
json_t *run_errand(const struct visit *visit, const char *desk, json_t *request);

/* In http.c. It serves on that socket for as long as the arena lasts. The two texts are NULL without TLS. */
void serve_http(struct arena *arena, struct workspace *workspace, int socket, const char *certificate, const char *key);
