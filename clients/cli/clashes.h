#pragma once

#include "cli/arguments.h"

/* Refuses an output that would replace an input or another output. Only a plan may replace the one that it starts from.
 * The operands that end in .lp are outputs. */
void refuse_clashing_files(const struct arguments *arguments);
