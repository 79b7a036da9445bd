#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local struct trap *innermost;

struct trap *trap_enter(struct trap *trap, rollout_error *error)
{
    trap->outer = innermost;
    trap->error = error;
    innermost = trap;
    return trap;
}

rollout_result trap_leave(struct trap *trap)
{
    innermost = trap->outer;
    return ROLLOUT_OK;
}

/* Messages travel as JSON, which takes only whole UTF-8 characters. */
static void drop_split_character(char *text, size_t capacity)
{
    size_t length = strlen(text);
    if (length + 1 < capacity)
        return;
    while (length > 0 && ((unsigned char)text[length - 1] & 0xC0U) == 0x80U)
        length--;
    if (length > 0 && (unsigned char)text[length - 1] >= 0xC0U)
        length--;
    text[length] = '\0';
}

__attribute__((format(printf, 2, 0))) static void describe(rollout_error *error, const char *format, va_list arguments)
{
    vsnprintf(error->message, sizeof error->message, format, arguments);
    drop_split_character(error->message, sizeof error->message);
}

#define DESCRIBE(error, format)             \
    do {                                    \
        va_list arguments;                  \
        va_start(arguments, format);        \
        describe(error, format, arguments); \
        va_end(arguments);                  \
    } while (0)

void out_of_memory(void)
{
    fail(ROLLOUT_NO_MEMORY, "out of memory");
}

void fail_with(const rollout_error *error)
{
    struct trap *trap = innermost;
    if (!trap)
        abort();
    innermost = trap->outer;
    trap->kind = error->kind;
    if (trap->error && trap->error != error)
        *trap->error = *error;
    longjmp(trap->landing, 1);
}

void fail(rollout_result kind, const char *format, ...)
{
    rollout_error error = {.kind = kind};
    DESCRIBE(&error, format);
    fail_with(&error);
}

void refuse(const char *path, const char *format, ...)
{
    rollout_error error = {.kind = ROLLOUT_INVALID_INPUT};
    snprintf(error.path, sizeof error.path, "%s", path);
    drop_split_character(error.path, sizeof error.path);
    DESCRIBE(&error, format);
    fail_with(&error);
}

void must(rollout_result result, const rollout_error *error)
{
    if (result != ROLLOUT_OK)
        fail_with(error);
}

void error_set(rollout_error *error, rollout_result kind, const char *format, ...)
{
    *error = (rollout_error){.kind = kind};
    DESCRIBE(error, format);
}

void error_prefix(rollout_error *error, const char *format, ...)
{
    rollout_error cause = *error;
    DESCRIBE(error, format);
    size_t used = strlen(error->message);
    snprintf(error->message + used, sizeof error->message - used, "%s", cause.message);
    drop_split_character(error->message, sizeof error->message);
}
