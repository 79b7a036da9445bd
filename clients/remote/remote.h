/* The connection to rolloutd. A call that loses it connects again and is sent again, which every method allows. */
#pragma once

#include <signal.h>

#include "cli/arguments.h"
#include "json.h"

struct remote;

/* What a long call does while it waits. */
struct watcher {
    void (*on_progress)(void *context, const rollout_progress *progress);
    void *context;
    const volatile sig_atomic_t *is_interrupted; /* once set, the call's job is cancelled */
};

/* NULL where the arguments and the environment name no server. */
const char *remote_address(const struct arguments *arguments);
struct remote *remote_connect(const struct arguments *arguments, const char *address);
/* Returns the result, or fails with the server's error. `params` and `watcher` may be NULL. */
json_t *remote_call(struct remote *remote, struct arena *arena, const char *method, json_t *params,
                    const struct watcher *watcher);

json_t *session_params(struct arena *arena, const char *session);
/* Opens a session with the instance's network, and returns its id. */
const char *remote_open(struct remote *remote, struct arena *arena, const rollout_instance *instance, const char *name);
void remote_send_network(struct remote *remote, struct arena *arena, const char *session,
                         const rollout_instance *instance);
void remote_send_forecast(struct remote *remote, struct arena *arena, const char *session,
                          const rollout_instance *instance, bool replaces);
