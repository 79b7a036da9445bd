/* Bytes of any length. They travel as pieces that are named by their hashes, so those that many jobs share go once. */
#pragma once

#include "json.h"
#include "queue/queue.h"
#include "store/tokens.h"

/* Which pieces NATS has lately been given. All zero is none. One thread uses it at a time. */
struct ledger {
    struct {
        struct token_hash name;
        double time;
    } slots[4096];
};

/* Returns the parcel's label, which the arena owns. `ledger` may be NULL. */
json_t *parcel_send(struct queue *queue, struct arena *arena, const char *bytes, size_t size, struct ledger *ledger);
/* With a NUL after it. Fails with ROLLOUT_NOT_FOUND where NATS has lost a piece. */
char_vec parcel_fetch(struct queue *queue, struct arena *arena, json_t *label);

/* A short one is its own label. */
json_t *parcel_send_text(struct queue *queue, struct arena *arena, const char *text);
/* NULL for no label. */
const char *parcel_fetch_text(struct queue *queue, struct arena *arena, json_t *label);
