#pragma once

#include <check.h>

#include "rollout.h"

/* Each adds its file's tests. */
#define SUITES(X)  \
    X(brute_force) \
    X(theorems)    \
    X(solvers)     \
    X(distances)   \
    X(matrix) X(trees) X(matching) X(base) X(library) X(memory) X(threads) X(text) X(keys) X(magnitudes) X(store)

#define X(name) void add_##name##_tests(TCase *tests);
SUITES(X)
#undef X

#define ASSERT_OK(call) ck_assert_msg((call) == ROLLOUT_OK, "%s: %s", error.path, error.message)
#define ASSERT_CLOSE(actual, expected) ck_assert_double_eq_tol(actual, expected, 1e-6 * fmax(1, fabs(expected)))
