/* The protocol's changes to a session: applying them, and writing an instance as a series of them. */
#pragma once

#include "instance_json.h"

/* Applies network.add, network.set, forecast.add or forecast.set. `how` may add LEVEL_SKIP_REPEATS. */
void apply_change(struct arena *scratch, rollout_instance *instance, const char *method, struct fields params,
                  unsigned how);
/* Applies network.remove or forecast.remove, which take a copy. The arena owns it. */
rollout_instance *instance_without(struct arena *arena, const rollout_instance *original, const char *method,
                                   struct fields params);

/* Takes changes one at a time. Their parameters name no session, and last only for the call. */
struct change_sink {
    void (*take)(void *context, const char *method, json_t *params);
    void *context;
    size_t batch_bytes; /* roughly */
};

void write_network_changes(struct arena *arena, const rollout_instance *instance, const struct change_sink *sink);
/* Level by level, in few changes. */
void write_forecast_changes(struct arena *arena, const rollout_instance *instance, bool replaces,
                            const struct change_sink *sink);
/* In the order added, so that they give the very same instance. */
void write_forecast_history(struct arena *arena, const rollout_instance *instance, const struct change_sink *sink);
