#include "framing.h"

#include <ctype.h>

void framer_feed(struct framer *framer, const char *bytes, size_t count)
{
    if (framer->consumed > 0) {
        framer->buffer.count -= framer->consumed;
        framer->scanned -= framer->consumed;
        memmove(framer->buffer.at, framer->buffer.at + framer->consumed, (size_t)framer->buffer.count);
        framer->consumed = 0;
    }
    APPEND(framer->arena, framer->buffer, bytes, count);
}

static bool is_blank(const char *text, size_t length)
{
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    return length == 0;
}

struct frame framer_next(struct framer *framer)
{
    while (framer->scanned < framer->buffer.count) {
        const char *bytes = framer->buffer.at, *text = bytes + framer->consumed;
        const char *end = memchr(bytes + framer->scanned, '\n', (size_t)(framer->buffer.count - framer->scanned));
        framer->scanned = end ? (int)(end + 1 - bytes) : framer->buffer.count;
        size_t length = (size_t)(framer->scanned - framer->consumed) - (end != NULL);
        bool was_skipping = framer->is_skipping, is_too_long = length > framer->limit;
        if (!end && !was_skipping && !is_too_long)
            break;
        framer->consumed = framer->scanned;
        framer->is_skipping = !end;
        if (!was_skipping && (is_too_long || !is_blank(text, length)))
            return (struct frame){is_too_long ? FRAME_TOO_LONG : FRAME_MESSAGE, text, length};
    }
    return (struct frame){FRAME_INCOMPLETE};
}

struct json_shape measure_json(const char *text, size_t length)
{
    struct json_shape shape = {0, 1};
    bool is_quoted = false;
    int depth = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"')
            is_quoted = !is_quoted;
        if (is_quoted) {
            i += text[i] == '\\';
            continue;
        }
        bool opens = text[i] == '[' || text[i] == '{';
        depth += opens - (text[i] == ']' || text[i] == '}');
        shape.depth = MAX(shape.depth, depth);
        shape.values += opens || text[i] == ',';
    }
    return shape;
}
