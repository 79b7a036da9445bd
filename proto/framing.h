/* Splits a stream of bytes into messages, one to a line. */
#pragma once

#include "base/arena.h"

/* All zero but for `arena` and `limit` is empty. */
struct framer {
    struct arena *arena;
    size_t limit; /* bytes in a line */
    char_vec buffer;
    int consumed, scanned;
    bool is_skipping; /* the rest of a line that was too long */
};

enum frame_kind { FRAME_INCOMPLETE, FRAME_MESSAGE, FRAME_TOO_LONG };

struct frame {
    enum frame_kind kind;
    const char *text; /* valid until the next feed; of a line that is too long, its beginning */
    size_t length;
};

void framer_feed(struct framer *framer, const char *bytes, size_t count);
/* Skips blank lines. A line that is too long is reported once, as soon as that is known. */
struct frame framer_next(struct framer *framer);

struct json_shape {
    int depth;
    size_t values; /* roughly */
};

/* What parsing the text would take, found without parsing it. */
struct json_shape measure_json(const char *text, size_t length);
