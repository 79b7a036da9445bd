/* How users name a session, a job or a transaction: "s12", "j7", "t3". */
#pragma once

#include <stdint.h>

struct handle {
    char text[24];
};

struct handle handle_of(char letter, int64_t id);
/* 0 where the text, which may be NULL, is no such handle. */
int64_t handle_id(char letter, const char *text);
