/* Access tokens. The store has only their hashes. */
#pragma once

#include "store/store.h"

/* A token's SHA-256, in hexadecimal. Tokens are random, so it needs no salt. */
struct token_hash {
    char text[65];
};

struct token_hash hash_bytes(const char *bytes, size_t size);
static inline struct token_hash hash_token(const char *token)
{
    return hash_bytes(token, strlen(token));
}

/* A new secret, which has the form of a hash. */
struct token_hash random_token(void);
/* Whether there has ever been one. From then on every request needs one. */
bool tokens_exist(struct store *store);
/* The name of a token that has not been revoked, or NULL. */
const char *token_owner(struct store *store, struct arena *arena, const struct token_hash *hash);
/* Whether the name has a token that is not revoked. */
bool user_is_known(struct store *store, const char *name);
