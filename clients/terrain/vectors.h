/* For loops that are compiled twice, plainly and for AVX2: an INLINED function, called from a FOR_VECTORS one. */
#pragma once

#define INLINED static inline __attribute__((always_inline))
#if defined(__x86_64__)
#define FOR_VECTORS __attribute__((target("avx2")))
#define HAS_VECTORS __builtin_cpu_supports("avx2")
#else
#define FOR_VECTORS
#define HAS_VECTORS false
#endif
