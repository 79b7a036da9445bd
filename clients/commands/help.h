/* What --help says of a command, beside its examples. */
#pragma once

#include "settings/settings.h"

#include <stdio.h>

/* The options of these groups, and the objectives and roles that they take. `formats` may be NULL. */
void print_help(FILE *out, unsigned groups, const char *formats);
