/* Many lists of integers in two flat arrays (compressed sparse rows), and sorting by key. */
#pragma once

#include "base/arena.h"

struct lists {
    int count;
    int *start; /* count + 1 offsets into `item` */
    int *item;
};

#define FOR_EACH(name, lists, index)                                                                \
    for (int name##_at = (lists).start[index], name##_end = (lists).start[(index) + 1], (name) = 0; \
         name##_at < name##_end && ((name) = (lists).item[name##_at], true); name##_at++)

static inline int list_length(const struct lists *lists, int index)
{
    return lists->start[index + 1] - lists->start[index];
}

static inline int lists_size(const struct lists *lists)
{
    return lists->start[lists->count];
}

/* Writes lists one after the other. */
struct lists_builder {
    struct arena *arena;
    int_vec start, item;
};

struct lists_builder lists_begin(struct arena *arena);
struct lists lists_finish(struct lists_builder *builder);

static inline void lists_add(struct lists_builder *builder, int item)
{
    PUSH(builder->arena, builder->item, item);
}

static inline int lists_open_length(const struct lists_builder *builder)
{
    return builder->item.count - builder->start.at[builder->start.count - 1];
}

static inline void lists_close(struct lists_builder *builder)
{
    PUSH(builder->arena, builder->start, builder->item.count);
}

/* For each item below `item_count`, the lists that hold it, in rising order. */
struct lists lists_transpose(struct arena *arena, const struct lists *lists, int item_count);
/* For each group, the indices that `group_of` puts there, in rising order. Other values belong to no group. */
struct lists lists_group(struct arena *arena, const int *group_of, int count, int group_count);

/* The connected components, where lists that share an item are neighbours. Each is in breadth-first order. */
struct lists lists_components(struct arena *arena, const struct lists *lists, const struct lists *holders);

/* Some indices, numbered afresh in their order. */
struct pick {
    int count;
    const int *member;
    const int *number; /* by old index; NONE for what is left out */
};

/* `left_out` may be NULL. */
struct pick pick_all_but(struct arena *arena, int count, const bool *left_out);
/* Writes the picked lists, with the picked items in them, under their new numbers. `to` has room for those lists whole;
 * it may be `from`. */
void lists_pick(struct lists *to, const struct lists *from, struct pick lists, struct pick items);

/* By rising key[item], then by item. */
void sort_by_key(int *items, int count, const double *key);
