/* Writes JSON in jansson's layouts. jansson prints every number through printf, which took most of the time of a
 * city's download and page. So short numbers and plain strings are written here, and jansson does the others. */
#include <stdlib.h>

#include "json.h"

enum { DECIMALS = 7, DECIMAL_UNIT = 10000000, SHORT_DIGITS = 15, ALL_DIGITS = 17 };

struct writer {
    struct arena *arena;
    char_vec *text;
    bool is_compact;
    int indent;     /* spaces for each depth; 0 for one line */
    size_t escapes; /* JSON_ENSURE_ASCII, or 0 */
};

static void add(const struct writer *writer, const char *bytes, size_t count)
{
    APPEND(writer->arena, *writer->text, bytes, count);
}

static void add_by_jansson(const struct writer *writer, const json_t *scalar, size_t flags)
{
    char *text = json_dumps(scalar, flags | writer->escapes | JSON_ENCODE_ANY);
    if (!text)
        out_of_memory();
    struct arena *scratch = arena_new(writer->arena);
    arena_defer(scratch, free, text);
    add(writer, text, strlen(text));
    arena_free(scratch);
}

/* With so many of its digits behind a point. */
static void add_digits(const struct writer *writer, json_int_t number, int decimals)
{
    char digits[32], *end = digits + sizeof digits, *first = end;
    unsigned long long rest = number < 0 ? 0 - (unsigned long long)number : (unsigned long long)number;
    for (int place = 0; rest > 0 || place <= decimals; place++, rest /= 10) {
        if (place == decimals && decimals > 0)
            *--first = '.';
        *--first = (char)('0' + rest % 10);
    }
    if (number < 0)
        *--first = '-';
    add(writer, first, (size_t)(end - first));
}

static void add_real(const struct writer *writer, const json_t *real)
{
    double number = json_real_value(real), scaled = round(number * DECIMAL_UNIT);
    /* Below this range printf turns to exponents, and above it there would be over fifteen digits. */
    if (fabs(number) < 1e-4 || fabs(number) >= 1e8 || scaled / DECIMAL_UNIT != number) {
        size_t precision = tidy(number) == number ? SHORT_DIGITS : ALL_DIGITS;
        add_by_jansson(writer, real, JSON_REAL_PRECISION(precision));
        return;
    }
    json_int_t digits = (json_int_t)scaled;
    int decimals = DECIMALS;
    for (; decimals > 1 && digits % 10 == 0; decimals--)
        digits /= 10;
    add_digits(writer, digits, decimals);
}

/* False, and nothing is written, unless it is ASCII that needs no escape. */
static bool add_plain_string(const struct writer *writer, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] < ' ' || text[i] > '~' || text[i] == '"' || text[i] == '\\')
            return false;
    }
    add(writer, "\"", 1);
    add(writer, text, length);
    add(writer, "\"", 1);
    return true;
}

static void add_key(const struct writer *writer, const char *key)
{
    if (!add_plain_string(writer, key, strlen(key))) {
        struct arena *scratch = arena_new(writer->arena);
        add_by_jansson(writer, owned(scratch, json_string(key)), 0);
        arena_free(scratch);
    }
    add(writer, ": ", writer->is_compact ? 1 : 2);
}

static void break_line(const struct writer *writer, int depth)
{
    if (writer->indent > 0)
        add(writer, "\n", 1);
    for (int i = 0; i < depth * writer->indent; i++)
        add(writer, " ", 1);
}

static void begin_member(const struct writer *writer, size_t index, int depth)
{
    if (index > 0)
        add(writer, ", ", writer->is_compact || writer->indent > 0 ? 1 : 2);
    break_line(writer, depth);
}

static void add_value(const struct writer *writer, json_t *value, int depth);

static void add_container(const struct writer *writer, json_t *value, int depth)
{
    const char *brackets = json_is_array(value) ? "[]" : "{}";
    size_t count = 0;
    add(writer, brackets, 1);
    for (; count < json_array_size(value); count++) {
        begin_member(writer, count, depth + 1);
        add_value(writer, json_array_get(value, count), depth + 1);
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        begin_member(writer, count++, depth + 1);
        add_key(writer, json_object_iter_key(at));
        add_value(writer, json_object_iter_value(at), depth + 1);
    }
    if (count > 0)
        break_line(writer, depth);
    add(writer, brackets + 1, 1);
}

static void add_value(const struct writer *writer, json_t *value, int depth)
{
    if (json_is_array(value) || json_is_object(value))
        add_container(writer, value, depth);
    else if (json_is_integer(value))
        add_digits(writer, json_integer_value(value), 0);
    else if (json_is_real(value))
        add_real(writer, value);
    else if (json_is_null(value))
        add(writer, "null", strlen("null"));
    else if (!json_is_string(value) || !add_plain_string(writer, json_string_value(value), json_string_length(value)))
        add_by_jansson(writer, value, 0);
}

void append_json(struct arena *arena, char_vec *text, const json_t *value, size_t flags)
{
    struct writer writer = {arena, text, flags & JSON_COMPACT, (int)(flags & JSON_MAX_INDENT),
                            flags & JSON_ENSURE_ASCII};
    add_value(&writer, (json_t *)value, 0);
}

char *dump_json(struct arena *arena, const json_t *value, size_t flags)
{
    char_vec text = {0};
    append_json(arena, &text, value, flags);
    PUSH(arena, text, '\0');
    return text.at;
}
