/* jansson under the project's rules: arenas own values, failures unwind, and an error names its place. */
#pragma once

#include <jansson.h>

#include "base/id_table.h"

/* Hands the reference to the arena. Fails on NULL, which is how jansson reports a lack of memory. */
json_t *owned(struct arena *arena, json_t *value);
json_t *parse_json(struct arena *arena, const char *text, size_t length);
/* Of the flags, it knows JSON_COMPACT, JSON_INDENT() and JSON_ENSURE_ASCII. A number takes 15 digits where that loses
 * nothing. */
char *dump_json(struct arena *arena, const json_t *value, size_t flags);
/* The same, at the end of a text of this arena, and without a NUL. */
void append_json(struct arena *arena, char_vec *text, const json_t *value, size_t flags);

/* These take over the reference to `value`, and return it. */
json_t *put(json_t *object, const char *key, json_t *value);
json_t *push(json_t *array, json_t *value);
/* These leave out what is absent: NULL, NAN or ROLLOUT_NO_LEVEL. */
void put_string(json_t *object, const char *key, const char *text);
void put_number(json_t *object, const char *key, double number);
void put_level(json_t *object, const char *key, int level);
/* For documents of our own making: 0 where it is absent. */
double number_at(const json_t *object, const char *key);
/* Drops the noise in the last digits of a computed number. */
double tidy(double number);

/* A place in a document, as a chain of keys and indices on the stack. NULL is the top. */
struct json_path {
    const struct json_path *parent;
    const char *key; /* NULL for an index */
    size_t index;
};

#define AT_KEY(parent, name) (&(struct json_path){parent, name, 0})
#define AT_INDEX(parent, position) (&(struct json_path){parent, NULL, position})
#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

_Noreturn void refuse_at(const struct json_path *where, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void refuse_unknown_key(const struct json_path *where, const char *key, const char *const *known);
/* Passes on the failure of a library call, whose path is a key at this place. */
void must_at(const struct json_path *where, rollout_result result, rollout_error *error);

/* An object being read. A null member counts as absent. */
struct fields {
    json_t *object;
    const struct json_path *where;
    struct long_lists *long_lists; /* those that were cut out of its document, or NULL */
};

/* Refuses keys other than the `known`, unless that is NULL. */
struct fields fields_of(json_t *value, const struct json_path *where, const char *const *known);
json_t *field(struct fields fields, const char *key);
void require_field(struct fields fields, const char *key);
const char *field_string(struct fields fields, const char *key);
const char *field_id(struct fields fields, const char *key, struct id_buffer *buffer);
const char *as_id(json_t *value, const struct json_path *where, struct id_buffer *buffer);
double field_number(struct fields fields, const char *key, double absent);
int field_int(struct fields fields, const char *key, int absent);
bool field_bool(struct fields fields, const char *key, bool absent);
int field_choice(struct fields fields, const char *key, const char *const *names, int absent);
/* NULL, which jansson treats as empty, where it is absent. */
json_t *field_array(struct fields fields, const char *key);

/* "" where there is none. */
const char *text_at(json_t *object, const char *key);
