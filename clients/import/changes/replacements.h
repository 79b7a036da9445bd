/* What a file changes in a session's network. */
#pragma once

#include "cli/arguments.h"
#include "json.h"

/* The parameters of network.add, or NULL, and of network.set after it. */
struct replacements {
    json_t *added, *replaced;
};

/* JSON has whole items; a table has an id, and just the values that change. */
struct replacements read_replacements(const struct arguments *arguments, const char *path,
                                      const rollout_instance *current);
