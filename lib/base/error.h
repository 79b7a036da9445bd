/* The one way to fail: describe the error and unwind to the thread's innermost trap.
 *
 *     struct trap trap;
 *     if (TRAPPED(&trap, error))
 *         return trap.kind;
 *     ...
 *     return trap_leave(&trap);
 *
 * Unwinding leaks nothing because arenas own all memory and handles. Never fail while holding a lock. */
#pragma once

#include <setjmp.h>

#include "rollout.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

struct trap {
    jmp_buf landing;
    struct trap *outer;
    rollout_error *error;
    volatile rollout_result kind;
};

/* False on entry, and true when a failure lands. A trap that has landed needs no trap_leave(). */
#define TRAPPED(trap, error) setjmp(trap_enter(trap, error)->landing)

struct trap *trap_enter(struct trap *trap, rollout_error *error);
rollout_result trap_leave(struct trap *trap);

_Noreturn void fail(rollout_result kind, const char *format, ...) PRINTF_LIKE(2);
/* Invalid input, at the named field. */
_Noreturn void refuse(const char *path, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void out_of_memory(void);
_Noreturn void fail_with(const rollout_error *error);
/* Passes on the failure of a public function. */
void must(rollout_result result, const rollout_error *error);

void error_set(rollout_error *error, rollout_result kind, const char *format, ...) PRINTF_LIKE(3);
void error_prefix(rollout_error *error, const char *format, ...) PRINTF_LIKE(2);
