#include "common/handle.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct handle handle_of(char letter, int64_t id)
{
    struct handle handle;
    snprintf(handle.text, sizeof handle.text, "%c%" PRId64, letter, id);
    return handle;
}

int64_t handle_id(char letter, const char *text)
{
    int64_t id = text && *text == letter ? strtoll(text + 1, NULL, 10) : 0;
    return id > 0 && strcmp(handle_of(letter, id).text, text) == 0 ? id : 0;
}
