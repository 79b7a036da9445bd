/* Arenas own memory, handles and other arenas, and release them together, newest first. Allocation zeroes, and fails
 * by unwinding. An arena belongs to one thread at a time. */
#pragma once

#include <string.h>
#include <sys/param.h>

#include "base/error.h"

struct arena;

/* `parent` may be NULL. */
struct arena *arena_new(struct arena *parent);
void arena_free(struct arena *arena);

/* The bytes in some arenas, which it must outlive. */
struct meter {
    _Atomic size_t used;
    size_t limit;
};

/* Allocations in the arena, and in those made from it, then fail as they would pass the meter's limit. */
void arena_limit(struct arena *arena, struct meter *meter);
/* The bytes that its limit leaves, or INFINITY. */
double arena_room(const struct arena *arena);
void arena_defer(struct arena *arena, void (*release)(void *), void *handle);

__attribute__((returns_nonnull)) void *arena_allocate(struct arena *arena, size_t count, size_t size);
void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size);
/* NULL stays NULL. */
char *arena_string(struct arena *arena, const char *text);
/* The texts up to a NULL, one after the other. On long ones it is ten times as fast as arena_printf(). */
char *arena_join(struct arena *arena, const char *const *texts);
char *arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);
/* Moves `items` to a block that holds at least `needed`. What is new is not zeroed. */
__attribute__((returns_nonnull)) void *arena_grow(struct arena *arena, void *items, int *capacity, size_t needed,
                                                  size_t size);

/* An empty list may be NULL, which memcpy() does not allow. */
static inline void copy_bytes(void *to, const void *from, size_t size)
{
    if (size > 0)
        memcpy(to, from, size);
}

#define NEW(arena, type, count) ((type *)arena_allocate(arena, (size_t)(count), sizeof(type)))
#define CLONE(arena, items, count) arena_copy(arena, items, (size_t)(count), sizeof *(items))
#define COPY(to, from, count) copy_bytes(to, from, (size_t)(count) * sizeof *(to))
#define FILL(items, count, value)                            \
    for (size_t slot_ = 0; slot_ < (size_t)(count); slot_++) \
    (items)[slot_] = (value)

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))
#define SWAP(type, a, b)  \
    do {                  \
        type held_ = (a); \
        (a) = (b);        \
        (b) = held_;      \
    } while (0)

/* No such index. */
enum { NONE = -1 };

/* The growable array. All zero is empty. */
#define VEC(type)            \
    struct {                 \
        type *at;            \
        int count, capacity; \
    }
#define RESERVE(arena, vec, needed)                                                                            \
    (!(vec).at || (size_t)(needed) > (size_t)(vec).capacity                                                    \
         ? (void)((vec).at = arena_grow(arena, (vec).at, &(vec).capacity, (size_t)(needed), sizeof *(vec).at)) \
         : (void)0)
#define PUSH(arena, vec, ...) \
    (RESERVE(arena, vec, (size_t)(vec).count + 1), (vec).at[(vec).count] = (__VA_ARGS__), (void)(vec).count++)
#define APPEND(arena, vec, items, added)                                \
    do {                                                                \
        RESERVE(arena, vec, (size_t)(vec).count + (size_t)(added) + 1); \
        COPY((vec).at + (vec).count, items, added);                     \
        (vec).count += (int)(added);                                    \
    } while (0)
#define POP(vec) ((vec).at[--(vec).count])
/* Where there are none, `items` may be NULL, to which C does not allow even 0 to be added. */
#define FOR_EACH_ITEM(name, items, count)                                                                            \
    for (__typeof__ (&*(items))(name) = (count) > 0 ? (items) : NULL, name##_end = (name) ? (name) + (count) : NULL; \
         (name) != name##_end; (name)++)

typedef VEC(int) int_vec;
typedef VEC(double) double_vec;
typedef VEC(char) char_vec;

int *new_ints(struct arena *arena, int count, int value);
double *new_doubles(struct arena *arena, size_t count, double value);
/* 0, 1, 2, ... */
int *new_range(struct arena *arena, int count);
