#include "queue/parcels.h"

#include <stdlib.h>

#include "base/clock.h"

enum { PIECE_BYTES = 1 << 18, SHORT_BYTES = 1 << 12 };

static void send_piece(struct queue *queue, struct token_hash name, const char *bytes, int size, struct ledger *ledger)
{
    size_t slot = ledger ? strtoul(name.text + sizeof name.text - 9, NULL, 16) % LENGTH(ledger->slots) : 0;
    /* Soon enough that it is still there when a job is delivered again. */
    if (ledger && strcmp(ledger->slots[slot].name.text, name.text) == 0 &&
        wall_seconds() < ledger->slots[slot].time + KEPT_SECONDS / 6.0)
        return;
    queue_put(queue, PIECES, name.text, bytes, size);
    if (ledger) {
        ledger->slots[slot].name = name;
        ledger->slots[slot].time = wall_seconds();
    }
}

json_t *parcel_send(struct queue *queue, struct arena *arena, const char *bytes, size_t size, struct ledger *ledger)
{
    json_t *label = owned(arena, json_array());
    /* NATS adds its headers as it hands a piece out. */
    size_t most = (size_t)MIN(PIECE_BYTES, queue_most_bytes(queue) / 2);
    for (size_t first = 0; first < size; first += most) {
        struct token_hash name = hash_bytes(bytes + first, MIN(most, size - first));
        send_piece(queue, name, bytes + first, (int)MIN(most, size - first), ledger);
        push(label, json_string(name.text));
    }
    return label;
}

char_vec parcel_fetch(struct queue *queue, struct arena *arena, json_t *label)
{
    char_vec bytes = {0};
    RESERVE(arena, bytes, 1);
    for (size_t i = 0; i < json_array_size(label); i++) {
        struct arena *scratch = arena_new(arena);
        const char *name = as_id(json_array_get(label, i), NULL, &(struct id_buffer){0});
        char_vec piece = queue_get(queue, scratch, PIECES, name);
        if (!piece.at || strcmp(hash_bytes(piece.at, (size_t)piece.count).text, name) != 0)
            fail(ROLLOUT_NOT_FOUND, "NATS has lost a piece of the job");
        APPEND(arena, bytes, piece.at, piece.count);
        arena_free(scratch);
    }
    bytes.at[bytes.count] = '\0';
    return bytes;
}

json_t *parcel_send_text(struct queue *queue, struct arena *arena, const char *text)
{
    if (!text)
        return json_null();
    return strlen(text) < SHORT_BYTES ? owned(arena, json_string(text))
                                      : parcel_send(queue, arena, text, strlen(text), NULL);
}

const char *parcel_fetch_text(struct queue *queue, struct arena *arena, json_t *label)
{
    return json_is_array(label) ? parcel_fetch(queue, arena, label).at : arena_string(arena, json_string_value(label));
}
