#include "integer.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"

int64_t parse_integer(const char *place, const char *text, int64_t least, int64_t most)
{
    char *end = NULL;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < least || number > most)
        refuse(place, "\"%s\" is not a whole number from %" PRId64 " to %" PRId64, text, least, most);
    return number;
}
