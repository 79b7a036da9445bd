/* Settings from the command line, and their help. Both come from the one table of options. */
#pragma once

#include <stdio.h>

#include "settings/settings.h"

/* argv[0] is the command's name. */
struct settings parse_command_line(struct arena *arena, int argc, char **argv, unsigned groups, bool *wants_help);
/* Under their groups' titles. */
void print_options(FILE *out, unsigned groups);
