#pragma once

#include "settings/settings.h"

/* Refuses an output that would replace an input or another output. Only a plan may replace the one that it starts from.
 * The operands that end in .lp are outputs. */
void refuse_clashing_files(const struct settings *settings);
/* FILE of FILE#LAYER, unless a file has the whole name. */
const char *without_layer(struct arena *arena, const char *name);
/* Never true of devices and pipes, which may be named any number of times. */
bool is_same_file(const char *path, const char *other);
