#include "log.h"

#include <stdio.h>

enum { LONGEST_VALUE = 300 };

/* Everything but printable ASCII is escaped, so users' text cannot forge a line or drive a terminal. */
void log_event(const char *event, const char *const *pairs)
{
    char line[8192];
    int used = snprintf(line, sizeof line, "%s", event);
    for (; pairs[0] && used < (int)sizeof line - 5 * LONGEST_VALUE; pairs += 2) {
        const unsigned char *value = (const unsigned char *)pairs[1];
        if (!value)
            continue;
        used += snprintf(line + used, sizeof line - (size_t)used, " %s=\"", pairs[0]);
        for (int i = 0; value[i] && i < LONGEST_VALUE; i++) {
            int is_plain = value[i] >= ' ' && value[i] <= '~' && value[i] != '"' && value[i] != '\\';
            used += snprintf(line + used, sizeof line - (size_t)used, is_plain ? "%c" : "\\x%02x", value[i]);
        }
        line[used++] = '"';
    }
    fprintf(stderr, "%.*s\n", used, line);
}
