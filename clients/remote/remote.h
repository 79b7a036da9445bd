/* The connection to rolloutd. A call that loses it connects again and is sent again, which every method allows. */
#pragma once

#include <signal.h>

#include "json.h"
#include "settings/settings.h"

struct remote;

/* What a long call does while it waits. */
struct watcher {
    void (*on_progress)(void *context, const rollout_progress *progress);
    void *context;
    const volatile sig_atomic_t *is_interrupted; /* once set, the call's job is cancelled */
};

/* NULL where the arguments and the environment name no server. */
const char *remote_address(const struct settings *settings);
struct remote *remote_connect(const struct settings *settings, const char *address);
/* On somebody's behalf. Its calls fail at once where the connection is lost. `user` gets the token's name, or "". */
struct remote *remote_connect_as(const struct settings *settings, const char *address, const char *token,
                                 const char **user);
/* Returns the result, or fails with the server's error. `params` and `watcher` may be NULL. */
json_t *remote_call(struct remote *remote, struct arena *arena, const char *method, json_t *params,
                    const struct watcher *watcher);
/* The same, but the result's "instance" is a string of its JSON, as jansson's values would take long to make. */
json_t *remote_download(struct remote *remote, struct arena *arena, const char *method, json_t *params);
