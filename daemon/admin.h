/* The operator's commands. They work beside a running daemon. */
#pragma once

#include "settings.h"

/* A token's SHA-256, in hexadecimal. Tokens are random, so it needs no salt. */
struct token_hash {
    char text[65];
};

struct token_hash hash_token(const char *token);
void run_admin_command(struct arena *arena, const struct settings *settings);
