#include "base/id_table.h"

#include "base/random.h"

/* The slot that holds `id`, or the empty one where it belongs. */
static int *slot_for(const struct id_table *table, const char *id)
{
    uint64_t hash = table->salt, mask = (uint64_t)table->slots.count - 1;
    for (const char *letter = id; *letter; letter++)
        hash = (hash ^ (unsigned char)*letter) * 0x100000001B3U;
    for (hash = scramble(hash);; hash++) {
        int *slot = &table->slots.at[hash & mask];
        if (*slot == NONE || strcmp(id_text(table, *slot), id) == 0)
            return slot;
    }
}

static void widen(struct arena *arena, struct id_table *table)
{
    size_t size = MAX((size_t)64, 2 * (size_t)table->slots.count);
    RESERVE(arena, table->slots, size);
    table->slots.count = (int)size;
    table->salt = scramble((uintptr_t)table->slots.at);
    FILL(table->slots.at, size, NONE);
    for (int number = 0; number < id_count(table); number++)
        *slot_for(table, id_text(table, number)) = number;
}

int id_find(const struct id_table *table, const char *id)
{
    return table->slots.count > 0 ? *slot_for(table, id) : NONE;
}

int id_intern(struct arena *arena, struct id_table *table, const char *id)
{
    if (2 * id_count(table) >= table->slots.count)
        widen(arena, table);
    int *slot = slot_for(table, id);
    if (*slot == NONE) {
        int offset = table->text.count;
        size_t size = strlen(id) + 1;
        APPEND(arena, table->text, id, size);
        PUSH(arena, table->offset, offset);
        *slot = id_count(table) - 1;
    }
    return *slot;
}

/* Newest first: no older id has probed past the slot of a newer one. */
void id_truncate(struct id_table *table, int count)
{
    while (id_count(table) > count) {
        *slot_for(table, id_text(table, id_count(table) - 1)) = NONE;
        table->text.count = POP(table->offset);
    }
}

struct id_table id_table_copy(struct arena *arena, const struct id_table *table)
{
    struct id_table copy = {.salt = table->salt};
    APPEND(arena, copy.text, table->text.at, table->text.count);
    APPEND(arena, copy.offset, table->offset.at, table->offset.count);
    APPEND(arena, copy.slots, table->slots.at, table->slots.count);
    return copy;
}
