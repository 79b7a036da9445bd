/* What changes in a session's network, as parameters of the protocol. */
#pragma once

#include "json.h"
#include "settings/settings.h"

/* Those of network.add, or NULL, and of network.set after it. */
struct replacements {
    json_t *added, *replaced;
};

/* Whole items, from JSON. */
struct replacements read_replacements(struct arena *arena, const char *path);
/* The sites and links of the edited copy that are new or differ. */
struct replacements list_replacements(struct arena *arena, const rollout_instance *current,
                                      const rollout_instance *edited);
