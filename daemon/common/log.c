#include "common/log.h"

#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

enum { LONGEST_VALUE = 300 };

/* A reader that has stalled must not stall the daemon, so lines that would wait for it are counted and dropped. */
static void write_line(const char *line, int length)
{
    static atomic_long dropped;
    if (poll(&(struct pollfd){STDERR_FILENO, POLLOUT}, 1, 0) <= 0) {
        dropped++;
        return;
    }
    long missed = atomic_exchange(&dropped, 0);
    if (missed > 0)
        fprintf(stderr, "log_lines_dropped count=\"%ld\"\n", missed);
    fprintf(stderr, "%.*s\n", length, line);
}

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
    write_line(line, used);
}
