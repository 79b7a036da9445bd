/* Talking to the user, without letting a colleague's text steer the terminal. */
#pragma once

#include <stdio.h>

#include "base/arena.h"

/* Users' text on one line, with a space for each control character. */
void print_safely(FILE *out, const char *text);
/* Whole lines, with control characters written as in JSON. */
void print_escaped(FILE *out, const char *text);
/* One line on stderr. */
void note(const char *format, ...) PRINTF_LIKE(1);
