/* What a file adds to a session. */
#pragma once

#include "json.h"
#include "settings/settings.h"

struct addition {
    rollout_instance *instance;
    text_vec replaced_links; /* of the session, by their parts */
};

/* From a demand table, or from any part of a JSON instance. `summary` is what session.get gave, and `current` the
 * session's instance, or NULL where it has no links. */
struct addition read_addition(const struct settings *settings, const char *path, json_t *summary,
                              const rollout_instance *current);
