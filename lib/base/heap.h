/* A four-way min-heap. Keys never change in place: push again, and skip stale entries when they come out. */
#pragma once

#include "base/arena.h"

struct heap_entry {
    double key;
    int item;
};

struct heap {
    struct arena *arena;
    struct heap_entry *at;
    int count, capacity;
};

static inline void heap_push(struct heap *heap, double key, int item)
{
    RESERVE(heap->arena, *heap, heap->count + 1);
    int hole = heap->count++;
    for (; hole > 0 && heap->at[(hole - 1) / 4].key > key; hole = (hole - 1) / 4)
        heap->at[hole] = heap->at[(hole - 1) / 4];
    heap->at[hole] = (struct heap_entry){key, item};
}

static inline struct heap_entry heap_pop(struct heap *heap)
{
    struct heap_entry *at = heap->at, least = at[0], last = POP(*heap);
    int hole = 0;
    for (int first = 1; first < heap->count; first = 4 * hole + 1) {
        int child = first, end = MIN(first + 4, heap->count);
        for (int sibling = first + 1; sibling < end; sibling++)
            child = at[sibling].key < at[child].key ? sibling : child;
        if (at[child].key >= last.key)
            break;
        at[hole] = at[child];
        hole = child;
    }
    at[hole] = last;
    return least;
}

static inline double heap_least(const struct heap *heap)
{
    return heap->count > 0 ? heap->at[0].key : INFINITY;
}
