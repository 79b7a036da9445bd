#include "base/id_table.h"

#include "base/random.h"

static uint32_t hash_of(const struct id_table *table, const char *id)
{
    uint64_t hash = table->salt;
    for (const char *letter = id; *letter; letter++)
        hash = (hash ^ (unsigned char)*letter) * 0x100000001B3U;
    return (uint32_t)scramble(hash);
}

/* The slot that holds `id`, or the empty one where it belongs. */
static struct id_slot *slot_for(const struct id_table *table, const char *id, uint32_t hash)
{
    for (uint32_t at = hash, mask = (uint32_t)table->slots.count - 1;; at++) {
        struct id_slot *slot = &table->slots.at[at & mask];
        if (slot->number == NONE || (slot->hash == hash && strcmp(id_text(table, slot->number), id) == 0))
            return slot;
    }
}

/* The ids are put back in the order of their numbers, which id_truncate() relies on. */
static void widen(struct arena *arena, struct id_table *table)
{
    size_t size = MAX((size_t)64, 2 * (size_t)table->slots.count);
    RESERVE(arena, table->slots, size);
    table->slots.count = (int)size;
    table->salt = scramble((uintptr_t)table->slots.at);
    FILL(table->slots.at, size, ((struct id_slot){NONE}));
    for (int number = 0; number < id_count(table); number++) {
        uint32_t hash = hash_of(table, id_text(table, number));
        *slot_for(table, id_text(table, number), hash) = (struct id_slot){number, hash};
    }
}

int id_find(const struct id_table *table, const char *id)
{
    return table->slots.count > 0 ? slot_for(table, id, hash_of(table, id))->number : NONE;
}

int id_intern(struct arena *arena, struct id_table *table, const char *id)
{
    if (2 * id_count(table) >= table->slots.count)
        widen(arena, table);
    uint32_t hash = hash_of(table, id);
    struct id_slot *slot = slot_for(table, id, hash);
    if (slot->number == NONE) {
        int offset = table->text.count;
        size_t size = strlen(id) + 1;
        APPEND(arena, table->text, id, size);
        PUSH(arena, table->offset, offset);
        *slot = (struct id_slot){id_count(table) - 1, hash};
    }
    return slot->number;
}

/* Newest first: no older id has probed past the slot of a newer one. */
void id_truncate(struct id_table *table, int count)
{
    while (id_count(table) > count) {
        const char *id = id_text(table, id_count(table) - 1);
        slot_for(table, id, hash_of(table, id))->number = NONE;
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

const char *id_of_integer(int64_t number, struct id_buffer *buffer)
{
    char *first = buffer->digits + sizeof buffer->digits - 1;
    uint64_t left = number < 0 ? -(uint64_t)number : (uint64_t)number;
    *first = '\0';
    do
        *--first = (char)('0' + left % 10);
    while ((left /= 10) > 0);
    if (number < 0)
        *--first = '-';
    return first;
}
