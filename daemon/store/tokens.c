#include "store/tokens.h"

#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdio.h>

static struct token_hash in_hexadecimal(const unsigned char bytes[SHA256_DIGEST_LENGTH])
{
    struct token_hash hash;
    for (int i = 0; i < SHA256_DIGEST_LENGTH; i++)
        snprintf(hash.text + 2 * i, 3, "%02x", bytes[i]);
    return hash;
}

struct token_hash hash_bytes(const char *bytes, size_t size)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    if (!SHA256((const unsigned char *)bytes, size, digest))
        out_of_memory();
    return in_hexadecimal(digest);
}

struct token_hash random_token(void)
{
    unsigned char secret[SHA256_DIGEST_LENGTH];
    if (RAND_bytes(secret, sizeof secret) != 1)
        fail(ROLLOUT_INTERNAL, "the system has no random numbers to give");
    return in_hexadecimal(secret);
}

bool tokens_exist(struct store *store)
{
    return store_run(store, "SELECT EXISTS (SELECT * FROM tokens)", NULL);
}

const char *token_owner(struct store *store, struct arena *arena, const struct token_hash *hash)
{
    return store_text(store, arena, "SELECT name FROM tokens WHERE hash = ? AND revoked IS NULL",
                      VALUES(TEXT(hash->text)));
}

bool user_is_known(struct store *store, const char *name)
{
    return store_run(store, "SELECT 1 FROM tokens WHERE name = ? AND revoked IS NULL", VALUES(TEXT(name)));
}
