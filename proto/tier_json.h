/* A network's "tiers" as JSON. */
#pragma once

#include "json.h"

/* Sets the network's tiers, where the fields have any. The arena and the document own them. */
void read_tiers(struct arena *arena, struct fields fields, rollout_network *network);
void write_tiers(json_t *object, const rollout_network *network);
