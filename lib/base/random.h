/* SplitMix64 (Steele, Lea and Flood): any seed will do, and streams from different seeds are unrelated. */
#pragma once

#include "base/arena.h"

struct random {
    uint64_t state;
};

static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

static inline uint64_t random_bits(struct random *random)
{
    return scramble(random->state += 0x9E3779B97F4A7C15U);
}

static inline int random_below(struct random *random, int limit)
{
    return (int)(((random_bits(random) >> 32) * (uint64_t)limit) >> 32);
}

/* In [0, 1). */
static inline double random_unit(struct random *random)
{
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

static inline void random_shuffle(struct random *random, int *items, int count)
{
    for (int i = count - 1; i > 0; i--) {
        int other = random_below(random, i + 1);
        SWAP(int, items[i], items[other]);
    }
}
