/* Each allocation is its own heap block on the arena's ring, so sanitizers see every boundary. */
#include "base/arena.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { SMALL_PAGE = 1 << 12, HUGE_PAGE = 1 << 21 };

struct block {
    struct block *newer, *older;
    void (*release)(void *);
    void *handle;
    struct meter *meter; /* that counts it, or NULL */
    size_t size;
    max_align_t payload[];
};

struct arena {
    struct block *ring; /* a sentinel: its `older` is the newest block */
    struct meter *meter;
};

static size_t block_size(size_t count, size_t size)
{
    if (size > 0 && count > SIZE_MAX / 2 / size)
        out_of_memory();
    return sizeof(struct block) + count * size;
}

static struct block *block_of(void *payload)
{
    return (struct block *)(void *)((char *)payload - offsetof(struct block, payload));
}

static void relink(struct block *block)
{
    block->newer->older = block;
    block->older->newer = block;
}

/* Solvers jump about in large arrays, and with small pages most of those jumps also miss the address cache. */
static void ask_for_huge_pages(struct block *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    /* The range is widened to whole small pages. The advice changes no contents, so that is harmless. */
    size_t before = (uintptr_t)block % SMALL_PAGE;
    if (size >= 2 * (size_t)HUGE_PAGE)
        madvise((char *)block - before, size + before, MADV_HUGEPAGE);
#endif
}

/* Small blocks add up to little, and are too many to count across threads. */
static struct meter *meter_for(const struct arena *arena, size_t size, size_t counted)
{
    struct meter *meter = arena && size >= SMALL_PAGE ? arena->meter : NULL;
    if (meter && meter->used - counted + size > meter->limit)
        fail(ROLLOUT_NO_MEMORY, "it needs more than the %zu bytes of memory that it may use", meter->limit);
    return meter;
}

static void count_block(struct block *block, struct meter *meter, size_t size)
{
    if (block->meter)
        block->meter->used -= block->size;
    if (meter)
        meter->used += size;
    block->meter = meter;
    block->size = size;
}

/* A block on a ring of its own where there is no arena. */
static struct block *try_block(struct arena *arena, size_t size)
{
    struct meter *meter = meter_for(arena, size, 0);
    struct block *block = calloc(1, size);
    if (block) {
        count_block(block, meter, size);
        ask_for_huge_pages(block, size);
        block->newer = arena ? arena->ring : block;
        block->older = arena ? arena->ring->older : block;
        relink(block);
    }
    return block;
}

static void free_block(struct block *block)
{
    block->newer->older = block->older;
    block->older->newer = block->newer;
    if (block->release)
        block->release(block->handle);
    count_block(block, NULL, 0);
    free(block);
}

static void free_ring(void *sentinel)
{
    struct block *ring = sentinel;
    while (ring->older != ring)
        free_block(ring->older); /* NOLINT(clang-analyzer-unix.Malloc): a freed block has left the ring */
    free(ring);
}

void *arena_allocate(struct arena *arena, size_t count, size_t size)
{
    struct block *block = try_block(arena, block_size(count, size));
    if (!block)
        out_of_memory();
    return block->payload;
}

struct arena *arena_new(struct arena *parent)
{
    struct arena *arena = NEW(parent, struct arena, 1);
    struct block *home = block_of(arena);
    arena->ring = try_block(NULL, sizeof(struct block));
    if (!arena->ring) {
        free_block(home);
        out_of_memory();
    }
    arena->meter = parent ? parent->meter : NULL;
    home->release = free_ring;
    home->handle = arena->ring;
    return arena;
}

void arena_limit(struct arena *arena, struct meter *meter)
{
    arena->meter = meter;
}

double arena_room(const struct arena *arena)
{
    return arena->meter ? (double)arena->meter->limit - (double)arena->meter->used : INFINITY;
}

void arena_free(struct arena *arena)
{
    if (arena)
        free_block(block_of(arena));
}

void arena_defer(struct arena *arena, void (*release)(void *), void *handle)
{
    struct block *block = try_block(arena, sizeof *block);
    if (!block) {
        release(handle);
        out_of_memory();
    }
    block->release = release;
    block->handle = handle;
}

void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_allocate(arena, count, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}

char *arena_string(struct arena *arena, const char *text)
{
    return text ? CLONE(arena, text, strlen(text) + 1) : NULL;
}

char *arena_join(struct arena *arena, const char *const *texts)
{
    size_t size = 1;
    for (const char *const *text = texts; *text; text++)
        size += strlen(*text);
    char *joined = NEW(arena, char, size), *end = joined;
    for (const char *const *text = texts; *text; text++)
        end = stpcpy(end, *text);
    return joined;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = NEW(arena, char, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_grow(struct arena *arena, void *items, int *capacity, size_t needed, size_t size)
{
    if (needed > INT_MAX)
        fail(ROLLOUT_TOO_LARGE, "the input needs a list of more than %d entries", INT_MAX);
    size_t count = MIN(MAX(needed, 2 * (size_t)*capacity + 8), (size_t)INT_MAX);
    struct meter *meter =
        meter_for(arena, block_size(count, size), items && block_of(items)->meter ? block_of(items)->size : 0);
    struct block *block =
        items ? realloc(block_of(items), block_size(count, size)) : try_block(arena, block_size(count, size));
    if (!block)
        out_of_memory();
    count_block(block, meter, block_size(count, size));
    ask_for_huge_pages(block, count * size);
    relink(block);
    *capacity = (int)count;
    return block->payload;
}

int *new_ints(struct arena *arena, int count, int value)
{
    int *items = NEW(arena, int, count);
    FILL(items, count, value);
    return items;
}

double *new_doubles(struct arena *arena, size_t count, double value)
{
    double *items = NEW(arena, double, count);
    FILL(items, count, value);
    return items;
}

int *new_range(struct arena *arena, int count)
{
    int *items = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        items[i] = i;
    return items;
}
