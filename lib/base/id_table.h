/* Numbers distinct strings from 0, in the order first seen. All zero is empty. */
#pragma once

#include "base/arena.h"

struct id_table {
    char_vec text;
    int_vec offset;
    int_vec slots; /* open addressing; the count is a power of two */
    uint64_t salt; /* so that ids cannot be chosen to collide */
};

int id_find(const struct id_table *table, const char *id);
int id_intern(struct arena *arena, struct id_table *table, const char *id);
/* Forgets all but the first `count`. */
void id_truncate(struct id_table *table, int count);
struct id_table id_table_copy(struct arena *arena, const struct id_table *table);

static inline int id_count(const struct id_table *table)
{
    return table->offset.count;
}

/* NULL for NONE. */
static inline const char *id_text(const struct id_table *table, int number)
{
    return number == NONE ? NULL : table->text.at + table->offset.at[number];
}
