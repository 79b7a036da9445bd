#include "json.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "names.h"

static void release(void *value)
{
    json_decref(value);
}

json_t *owned(struct arena *arena, json_t *value)
{
    if (!value)
        out_of_memory();
    arena_defer(arena, release, value);
    return value;
}

json_t *parse_json(struct arena *arena, const char *text, size_t length)
{
    size_t mark = length >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    /* jansson lets a NUL after a number pass, and whatever stores the text would cut it there. */
    const char *zero = memchr(text, '\0', length);
    if (zero)
        fail(ROLLOUT_INVALID_INPUT, "not valid JSON: byte %zu is a NUL, where UTF-8 text was expected",
             (size_t)(zero - text) + 1);
    json_error_t error;
    json_t *value = json_loadb(text + mark, length - mark, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    if (value || json_error_code(&error) == json_error_out_of_memory || !error.text[0])
        return owned(arena, value);
    /* jansson quotes the input, which may not be UTF-8. */
    for (char *letter = error.text; *letter; letter++)
        *letter = *letter < ' ' || *letter > '~' ? '?' : *letter;
    fail(ROLLOUT_INVALID_INPUT, "not valid JSON at line %d, column %d: %s", error.line, error.column, error.text);
}

double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

double tidy(double number)
{
    /* Most have few digits, which is far quicker to see than to print. */
    if ((fabs(number) < 1e8 && round(number * 1e7) / 1e7 == number) ||
        (fabs(number) < 1e5 && round(number * 1e10) / 1e10 == number))
        return number;
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", number);
    return strtod(digits, NULL);
}

json_t *put(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0)
        out_of_memory();
    return value;
}

json_t *push(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) != 0)
        out_of_memory();
    return value;
}

void put_string(json_t *object, const char *key, const char *text)
{
    if (text)
        put(object, key, json_string(text));
}

void put_number(json_t *object, const char *key, double number)
{
    if (fabs(number) < 1e15 && number == floor(number))
        put(object, key, json_integer((json_int_t)number));
    else if (isfinite(number))
        put(object, key, json_real(number));
}

void put_level(json_t *object, const char *key, int level)
{
    if (level != ROLLOUT_NO_LEVEL)
        put(object, key, json_integer(level));
}

static void write_path(const struct json_path *where, char *path, size_t size)
{
    path[0] = '\0';
    if (!where)
        return;
    write_path(where->parent, path, size);
    size_t used = strlen(path);
    if (where->key)
        snprintf(path + used, size - used, "%s%s", used > 0 ? "." : "", where->key);
    else
        snprintf(path + used, size - used, "[%zu]", where->index);
}

void refuse_at(const struct json_path *where, const char *format, ...)
{
    char path[400], message[1000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    write_path(where, path, sizeof path);
    refuse(path, "%s", message);
}

void must_at(const struct json_path *where, rollout_result result, rollout_error *error)
{
    if (result == ROLLOUT_INVALID_INPUT)
        refuse_at(error->path[0] ? AT_KEY(where, error->path) : where, "%s", error->message);
    must(result, error);
}

static _Noreturn void refuse_type(const struct json_path *where, const json_t *value, const char *wanted)
{
    static const char *const types[] = {"an object", "an array", "a string", "a number", "a number with a fraction",
                                        "true",      "false",    "null"};
    refuse_at(where, "expected %s, but found %s", wanted, value ? types[json_typeof(value)] : "nothing");
}

void refuse_unknown_key(const struct json_path *where, const char *key, const char *const *known)
{
    refuse_at(AT_KEY(where, key), "unknown key \"%s\"; the keys here are: %s", key,
              known[0] ? names_joined(known) : "none");
}

struct fields fields_of(json_t *value, const struct json_path *where, const char *const *known)
{
    if (!json_is_object(value))
        refuse_type(where, value, "an object");
    for (void *at = json_object_iter(value); known && at; at = json_object_iter_next(value, at)) {
        const char *key = json_object_iter_key(at);
        if (name_position(known, key) == NONE)
            refuse_unknown_key(where, key, known);
    }
    return (struct fields){value, where};
}

json_t *field(struct fields fields, const char *key)
{
    json_t *value = json_object_get(fields.object, key);
    return json_is_null(value) ? NULL : value;
}

void require_field(struct fields fields, const char *key)
{
    if (!field(fields, key))
        refuse_at(AT_KEY(fields.where, key), "\"%s\" is missing", key);
}

const char *field_string(struct fields fields, const char *key)
{
    json_t *value = field(fields, key);
    if (value && !json_is_string(value))
        refuse_type(AT_KEY(fields.where, key), value, "a string");
    return json_string_value(value);
}

const char *as_id(json_t *value, const struct json_path *where, struct id_buffer *buffer)
{
    if (json_is_string(value))
        return json_string_value(value);
    if (!json_is_integer(value))
        refuse_type(where, value, "an id: a string or an integer");
    return id_of_integer(json_integer_value(value), buffer);
}

const char *field_id(struct fields fields, const char *key, struct id_buffer *buffer)
{
    json_t *value = field(fields, key);
    return value ? as_id(value, AT_KEY(fields.where, key), buffer) : NULL;
}

double field_number(struct fields fields, const char *key, double absent)
{
    json_t *value = field(fields, key);
    if (value && !json_is_number(value))
        refuse_type(AT_KEY(fields.where, key), value, "a number");
    return value ? json_number_value(value) : absent;
}

int field_int(struct fields fields, const char *key, int absent)
{
    double number = field_number(fields, key, NAN);
    if (isnan(number))
        return absent;
    if (number != floor(number) || fabs(number) > INT_MAX)
        refuse_at(AT_KEY(fields.where, key), "\"%s\" is %.15g; it must be a whole number within %d of 0", key, number,
                  INT_MAX);
    return (int)number;
}

bool field_bool(struct fields fields, const char *key, bool absent)
{
    json_t *value = field(fields, key);
    if (value && !json_is_boolean(value))
        refuse_type(AT_KEY(fields.where, key), value, "true or false");
    return value ? json_is_true(value) : absent;
}

int field_choice(struct fields fields, const char *key, const char *const *names, int absent)
{
    const char *name = field_string(fields, key);
    if (name && name_position(names, name) == NONE)
        refuse_at(AT_KEY(fields.where, key), "there is no %s \"%s\"; choose from %s", key, name, names_joined(names));
    return name ? name_position(names, name) : absent;
}

json_t *field_array(struct fields fields, const char *key)
{
    json_t *value = field(fields, key);
    if (value && !json_is_array(value))
        refuse_type(AT_KEY(fields.where, key), value, "an array");
    return value;
}

const char *text_at(json_t *object, const char *key)
{
    return json_is_string(json_object_get(object, key)) ? json_string_value(json_object_get(object, key)) : "";
}
