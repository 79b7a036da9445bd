/* Reads a large document without holding all of it as jansson's values, which take fifteen times its size.
 *
 * Long lists of items are cut out of the text before jansson sees it, and parsed an item at a time. An item that has
 * the keys of a recent one only gives that one new values, which is several times faster than parsing it. */
#pragma once

#include "json.h"

struct long_lists;

/* The top of the document, in which the lists of these keys are empty if they are at least this many bytes long. The
 * text must end in a NUL, and last as long as the result. */
struct fields parse_json_in_parts(struct arena *arena, const char *text, size_t length, const char *const *keys,
                                  size_t long_from);

/* The value of a member, where it stands in the text of an object, which must end in a NUL. NULL where that is NULL, or
 * has no such member. The text is not checked. */
char *find_json_member(char *object, const char *key, size_t *length);

/* Goes through a list, whether it was cut out or not. */
struct list_reader {
    json_t *array;
    size_t count; /* of the items so far */
    struct long_lists *lists;
    const char *next; /* in the text, or NULL */
};

struct list_reader list_open(struct fields fields, const char *key);
/* NULL after the last. The item lasts until the next call for any list of the document. */
json_t *list_next(struct list_reader *reader);
