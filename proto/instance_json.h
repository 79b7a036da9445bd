/* Instances as JSON: whole, as in a file, and in the pieces that the protocol streams. */
#pragma once

#include "base/id_table.h"
#include "item_json.h"

#define ITEM_LISTS "sites", "nodes", "links"

/* Instances that the arena owns. */
rollout_instance *instance_new(struct arena *arena, const rollout_network *network);
rollout_instance *instance_copy(struct arena *arena, const rollout_instance *original);
rollout_instance *instance_future(struct arena *arena, const rollout_instance *instance, size_t scenario);
rollout_instance *instance_from_json(struct arena *arena, json_t *document);
enum { LONG_LIST = 1 << 16 };
/* The text must end in a NUL. Lists of this many bytes, as a rule LONG_LIST, are read an item at a time. */
rollout_instance *instance_from_text(struct arena *arena, const char *text, size_t length, size_t long_from);

/* The top of a document, and one of its scenarios or levels. They refuse unknown keys. */
struct fields instance_fields(json_t *document);
struct fields scenario_fields(struct fields document, size_t index, const struct json_path *where);
struct fields level_fields(json_t *levels, size_t index, const struct json_path *where);

/* From "problem", "network" and the instance's own keys. */
rollout_instance *read_network(struct arena *arena, struct fields fields);

/* What an item may find under its id: nothing; nothing or its like; or the item that it replaces. */
enum item_use { ITEMS_NEW, ITEMS_MAY_REPEAT, ITEMS_REPLACE };
/* Takes the ITEM_LISTS. */
void read_items(struct arena *arena, rollout_instance *instance, struct fields fields, enum item_use use);

/* Takes the scenario's name and any "probability", and returns its forecast. */
rollout_instance *read_scenario(rollout_instance *instance, struct fields fields, const char *name_key);

enum { LEVEL_ADD = 0, LEVEL_REPLACE = 1 << 0, LEVEL_SKIP_REPEATS = 1 << 1 };
/* Takes a level's keys and its "demand". */
void read_level(struct arena *arena, rollout_instance *instance, struct fields fields, int number, unsigned how);

/* What read_network() takes, without items. */
void write_network(json_t *object, const rollout_instance *instance);

/* One of the ITEM_LISTS. */
struct item_kind {
    const char *key;
    size_t count;
    void (*write)(json_t *object, const rollout_instance *instance, size_t index);
};

enum { ITEM_KINDS = 3 };
struct item_kind item_kind(const rollout_instance *instance, int kind);
/* The instance itself at 0, and then the forecasts of its scenarios; NULL after the last. */
const rollout_instance *forecast_at(const rollout_instance *instance, size_t index);
/* The instance itself for NULL; NULL where it has no such scenario. */
const rollout_instance *forecast_named(const rollout_instance *instance, const char *scenario);
/* Numbers their ids as the instance does. */
struct id_table index_sites(struct arena *arena, const rollout_instance *instance);
/* With the levels of its longest future, and the demand of all. */
rollout_counts counts_in_all(const rollout_instance *instance);
/* As a file, an item to a line. */
char *instance_to_text(struct arena *arena, const rollout_instance *instance);
