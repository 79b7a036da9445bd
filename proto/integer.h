/* Whole numbers in flags and settings. */
#pragma once

#include <stdint.h>

/* Refuses, at `place`, all but a number from `least` to `most`. */
int64_t parse_integer(const char *place, const char *text, int64_t least, int64_t most);
