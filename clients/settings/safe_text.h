/* Writing users' text, without letting it steer a terminal or break a file. */
#pragma once

#include <stdio.h>

#include "base/arena.h"

/* Users' text on one line, with a space for each control character. */
void print_safely(FILE *out, const char *text);
/* Whole lines, with control characters written as in JSON. */
void print_escaped(FILE *out, const char *text);
/* For XML, which has no way to write most control characters, nor U+FFFE and U+FFFF: each becomes a space. */
const char *fit_for_xml(struct arena *arena, const char *text);
