#include "base/lists.h"

#include <stdlib.h>

struct lists_builder lists_begin(struct arena *arena)
{
    struct lists_builder builder = {.arena = arena};
    RESERVE(arena, builder.item, 1);
    lists_close(&builder);
    return builder;
}

struct lists lists_finish(struct lists_builder *builder)
{
    return (struct lists){builder->start.count - 1, builder->start.at, builder->item.at};
}

/* Sizes a list for each value. start[v + 1] is left where list v begins, so filling the lists puts it right. */
static struct lists lists_for_values(struct arena *arena, const int *values, int count, int list_count)
{
    int *start = NEW(arena, int, list_count + 2);
    for (int i = 0; i < count; i++) {
        if (values[i] >= 0 && values[i] < list_count)
            start[values[i] + 2]++;
    }
    for (int list = 0; list < list_count; list++)
        start[list + 2] += start[list + 1];
    return (struct lists){list_count, start, NEW(arena, int, start[list_count + 1])};
}

struct lists lists_transpose(struct arena *arena, const struct lists *lists, int item_count)
{
    struct lists holders = lists_for_values(arena, lists->item, lists_size(lists), item_count);
    for (int list = 0; list < lists->count; list++) {
        FOR_EACH (item, *lists, list)
            holders.item[holders.start[item + 1]++] = list;
    }
    return holders;
}

struct lists lists_group(struct arena *arena, const int *group_of, int count, int group_count)
{
    struct lists groups = lists_for_values(arena, group_of, count, group_count);
    for (int i = 0; i < count; i++) {
        if (group_of[i] >= 0 && group_of[i] < group_count)
            groups.item[groups.start[group_of[i] + 1]++] = i;
    }
    return groups;
}

struct lists lists_components(struct arena *arena, const struct lists *lists, const struct lists *holders)
{
    struct lists_builder components = lists_begin(arena);
    bool *seen_list = NEW(arena, bool, lists->count), *seen_item = NEW(arena, bool, holders->count);
    for (int first = 0, next = 0; first < lists->count; first++) {
        if (seen_list[first])
            continue;
        seen_list[first] = true;
        for (lists_add(&components, first); next < components.item.count; next++) {
            FOR_EACH (item, *lists, components.item.at[next]) {
                if (seen_item[item])
                    continue;
                seen_item[item] = true;
                FOR_EACH (list, *holders, item) {
                    if (!seen_list[list])
                        lists_add(&components, list);
                    seen_list[list] = true;
                }
            }
        }
        lists_close(&components);
    }
    return lists_finish(&components);
}

struct pick pick_all_but(struct arena *arena, int count, const bool *left_out)
{
    int *member = NEW(arena, int, count), *number = NEW(arena, int, count), picked = 0;
    for (int i = 0; i < count; i++) {
        bool stays = !left_out || !left_out[i];
        number[i] = stays ? picked : NONE;
        member[picked] = i;
        picked += stays;
    }
    return (struct pick){picked, member, number};
}

void lists_pick(struct lists *to, const struct lists *from, struct pick lists, struct pick items)
{
    int *item = to->item, size = 0;
    for (int i = 0; i < lists.count; i++) {
        int start = size;
        FOR_EACH (old, *from, lists.member[i]) {
            int number = items.number[old];
            item[size] = number;
            size += number != NONE;
        }
        to->start[i] = start;
    }
    to->start[lists.count] = size;
    to->count = lists.count;
}

static int compare_by_key(const void *left, const void *right, void *keys)
{
    const double *key = *(const double **)keys;
    int a = *(const int *)left, b = *(const int *)right;
    if (key[a] != key[b])
        return key[a] < key[b] ? -1 : 1;
    return (a > b) - (a < b);
}

void sort_by_key(int *items, int count, const double *key)
{
    if (count > 1)
        qsort_r(items, (size_t)count, sizeof *items, compare_by_key, &key);
}
