/* Numbers distinct strings from 0, in the order first seen. All zero is empty. */
#pragma once

#include "base/arena.h"

/* The hash saves most comparisons of texts, which lie far apart in memory. */
struct id_slot {
    int number; /* or NONE */
    uint32_t hash;
};

struct id_table {
    char_vec text;
    int_vec offset;
    VEC(struct id_slot) slots; /* open addressing; the count is a power of two */
    uint64_t salt;             /* so that ids cannot be chosen to collide */
};

int id_find(const struct id_table *table, const char *id);
int id_intern(struct arena *arena, struct id_table *table, const char *id);
/* Forgets all but the first `count`. */
void id_truncate(struct id_table *table, int count);
struct id_table id_table_copy(struct arena *arena, const struct id_table *table);

/* An integer reads as its digits, which need a place to stay. */
struct id_buffer {
    char digits[24];
};

/* Several times faster than snprintf(), which counts where a million ids are numbers. */
const char *id_of_integer(int64_t number, struct id_buffer *buffer);

static inline int id_count(const struct id_table *table)
{
    return table->offset.count;
}

/* NULL for NONE. */
static inline const char *id_text(const struct id_table *table, int number)
{
    return number == NONE ? NULL : table->text.at + table->offset.at[number];
}
