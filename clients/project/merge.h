/* Keeps what was changed in a session directly, through the protocol, when its instance is made again from its files.
 */
#pragma once

#include "json.h"

/* `fresh` with all that tells `current` from `base`, key by key; or NULL where nothing does. The rows of `revived`, by
 * their "id", "year" and "scenario", are not removed again. */
rollout_instance *merge_changes(struct arena *arena, const rollout_instance *base, const rollout_instance *current,
                                const rollout_instance *fresh, json_t *revived);
