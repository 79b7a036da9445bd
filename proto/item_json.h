/* One item as a JSON object, by the table of its keys. */
#pragma once

#include "json.h"
#include "keys/keys.h"

/* Where the ids of an item that has been read are kept. */
struct item_buffers {
    struct arena *arena; /* for lists */
    struct id_buffer ids[MOST_KEYS];
};

/* Sets the members of the public struct that the object names. Refuses keys that are neither the table's nor among the
 * `others`; with NULL for those, any are let pass. */
void read_item(struct fields fields, const struct key_table *table, const char *const *others, void *item,
               struct item_buffers *buffers);
/* Leaves out what has its default, and the entries of a list that has only its length. */
void write_item(json_t *object, const struct key_table *table, const void *item);
/* Refuses as read_item() does. */
void check_item_keys(struct fields fields, const struct key_table *table, const char *const *others);
