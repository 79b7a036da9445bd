/* Instances as JSON: whole, as in a file, and in the pieces that the protocol streams. */
#pragma once

#include "json.h"

#define LEVEL_KEYS "level", "label", "weight", "budget", "coverage", "demand"
#define ITEM_KEYS "sites", "nodes", "links"

/* Instances that the arena owns. */
rollout_instance *instance_new(struct arena *arena, const rollout_network *network);
rollout_instance *instance_copy(struct arena *arena, const rollout_instance *original);
rollout_instance *instance_from_json(struct arena *arena, json_t *document);

/* From "problem", "network" and "discount_rate". */
rollout_instance *read_network(struct arena *arena, struct fields fields);
/* Adds the ITEM_KEYS. Where repeats are allowed, an item that is there already is no error. */
void read_items(struct arena *arena, rollout_instance *instance, struct fields fields, bool allows_repeats);
/* Adds the LEVEL_KEYS to the level of this number, or replaces it by them. */
void read_level(rollout_instance *instance, struct fields fields, int number, bool replaces);

/* Each fills in an object and leaves out what has its default. */
void write_network(json_t *object, const rollout_instance *instance); /* what read_network() takes, without items */
void write_level(json_t *object, const rollout_level *level);         /* without demand */
void write_demand(json_t *object, const rollout_demand *demand);

/* One of the ITEM_KEYS. */
struct item_kind {
    const char *key;
    size_t count;
    void (*write)(json_t *object, const rollout_instance *instance, size_t index);
};

enum { ITEM_KINDS = 3 };
struct item_kind item_kind(const rollout_instance *instance, int kind);
/* As a file, an item to a line. */
char *instance_to_text(struct arena *arena, const rollout_instance *instance);
