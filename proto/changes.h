/* The protocol's changes to a session: applying them, and writing an instance as a series of them. */
#pragma once

#include "instance_json.h"

/* Applies network.add, network.set, forecast.add or forecast.set. `how` may add LEVEL_SKIP_REPEATS. */
void apply_change(struct arena *scratch, rollout_instance *instance, const char *method, struct fields params,
                  unsigned how);
/* What some network.remove and forecast.remove take out of an instance. To carry them out takes a copy of all the rest.
 */
struct removal *removal_new(struct arena *arena);
void removal_free(struct removal *removal);
/* Refuses the change whole where it names what the instance lacks. */
void removal_add(struct removal *removal, const rollout_instance *instance, const char *method, struct fields params);
/* Whether this change, which may be another removal, does the same if it comes first. */
bool removal_can_wait_for(const struct removal *removal, const char *method, struct fields params);
/* The arena owns the copy. */
rollout_instance *removal_apply(struct arena *arena, const struct removal *removal, const rollout_instance *instance);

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
