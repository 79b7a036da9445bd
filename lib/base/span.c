#include "base/span.h"

#include <stdio.h>

/* Reads 0, 1 or 0.ddd, and then `ending`. Digit by digit, as strtod() follows the caller's locale. */
static int scan_position(const char **text, char ending)
{
    const char *at = *text;
    if (*at != '0' && *at != '1')
        return NONE;
    int position = *at++ == '1' ? WHOLE_WAY : 0;
    if (position == 0 && *at == '.') {
        at++;
        for (int unit = WHOLE_WAY / 10; unit > 0 && *at >= '0' && *at <= '9'; unit /= 10)
            position += unit * (*at++ - '0');
    }
    *text = at + (*at == ending);
    return *at == ending ? position : NONE;
}

struct span span_of(struct arena *arena, struct id_table *ways, const char *id)
{
    const char *bracket = strrchr(id, '['), *at = bracket ? bracket + 1 : "";
    int from = scan_position(&at, '-'), to = from == NONE ? NONE : scan_position(&at, ']');
    if (to <= from || *at)
        return (struct span){id_intern(arena, ways, id), 0, WHOLE_WAY};
    return (struct span){id_intern(arena, ways, arena_printf(arena, "%.*s", (int)(bracket - id), id)), from, to};
}

struct position_text {
    char digits[24];
};

static struct position_text position_text(int position)
{
    struct position_text text;
    int length = snprintf(text.digits, sizeof text.digits, "%d.%09d", position / WHOLE_WAY, position % WHOLE_WAY);
    while (length > 1 && (text.digits[length - 1] == '0' || text.digits[length - 1] == '.'))
        text.digits[--length] = '\0';
    return text;
}

const char *span_id(struct arena *arena, const char *way, int from, int to)
{
    if (to - from == WHOLE_WAY)
        return way;
    return arena_printf(arena, "%s[%s-%s]", way, position_text(from).digits, position_text(to).digits);
}

struct span_index span_index_new(struct arena *arena, const char *const *ids, int count)
{
    struct span_index index = {.spans = NEW(arena, struct span, count)};
    int *way_of = NEW(arena, int, count);
    for (int i = 0; i < count; i++) {
        index.spans[i] = span_of(arena, &index.ways, ids[i]);
        way_of[i] = index.spans[i].way;
    }
    index.on_way = lists_group(arena, way_of, count, id_count(&index.ways));
    return index;
}
