/* Two small set structures over 0..n-1. */
#pragma once

#include "base/arena.h"

/* Disjoint sets: `leader` starts as new_range(). */
static inline int set_find(int *leader, int item)
{
    while (leader[item] != item)
        item = leader[item] = leader[leader[item]];
    return item;
}

/* False where the two were in one set already. */
static inline bool set_join(int *leader, int a, int b)
{
    a = set_find(leader, a);
    b = set_find(leader, b);
    leader[MAX(a, b)] = MIN(a, b);
    return a != b;
}

/* A subset that adds, removes and lists its members in constant time each. */
struct subset {
    int *member;
    int *position;
    int count;
};

static inline struct subset subset_new(struct arena *arena, int universe)
{
    return (struct subset){NEW(arena, int, universe), new_ints(arena, universe, NONE), 0};
}

static inline bool subset_has(const struct subset *subset, int item)
{
    return subset->position[item] != NONE;
}

static inline void subset_add(struct subset *subset, int item)
{
    subset->position[item] = subset->count;
    subset->member[subset->count++] = item;
}

/* The last member takes the place of the one removed. */
static inline void subset_remove(struct subset *subset, int item)
{
    int last = subset->member[--subset->count];
    subset->member[subset->position[item]] = last;
    subset->position[last] = subset->position[item];
    subset->position[item] = NONE;
}

static inline void subset_clear(struct subset *subset)
{
    while (subset->count > 0)
        subset->position[subset->member[--subset->count]] = NONE;
}
