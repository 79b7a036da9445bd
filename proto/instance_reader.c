#include "instance_json.h"

#include "long_lists.h"
#include "names.h"
#include "tier_json.h"

static void release(void *instance)
{
    rollout_instance_free(instance);
}

static rollout_instance *create(struct arena *arena, const rollout_network *network, const struct json_path *where)
{
    rollout_instance *instance = NULL;
    rollout_error error;
    rollout_result result = rollout_instance_new(network, &instance, &error);
    bool is_at_top =
        result != ROLLOUT_OK && (strcmp(error.path, "problem") == 0 || key_named(&instance_keys, error.path));
    must_at(is_at_top ? NULL : where, result, &error);
    arena_defer(arena, release, instance);
    return instance;
}

rollout_instance *instance_new(struct arena *arena, const rollout_network *network)
{
    return create(arena, network, NULL);
}

rollout_instance *instance_future(struct arena *arena, const rollout_instance *instance, size_t scenario)
{
    rollout_instance *future = NULL;
    rollout_error error;
    must(rollout_instance_future(instance, scenario, &future, &error), &error);
    arena_defer(arena, release, future);
    return future;
}

rollout_instance *instance_copy(struct arena *arena, const rollout_instance *original)
{
    rollout_instance *copy = NULL;
    rollout_error error;
    must(rollout_instance_copy(original, &copy, &error), &error);
    arena_defer(arena, release, copy);
    return copy;
}

/* An item that needs nothing else may be a bare id. */
static void read_object_or_id(json_t *value, const struct json_path *where, const struct key_table *table, void *item,
                              struct item_buffers *buffers)
{
    const struct key *id = key_named(table, "id");
    if (id->type == KEY_ID && (json_is_string(value) || json_is_number(value)))
        MEMBER(const char *, item, id) = as_id(value, where, &buffers->ids[0]);
    else
        read_item(fields_of(value, where, NULL), table, KEYS(NULL), item, buffers);
}

static void read_site(struct arena *arena, rollout_instance *instance, json_t *value, const struct json_path *where,
                      bool replaces)
{
    struct item_buffers buffers;
    buffers.arena = arena_new(arena);
    rollout_site site = rollout_default_site(NULL);
    read_object_or_id(value, where, &site_keys, &site, &buffers);
    rollout_error error;
    must_at(where, (replaces ? rollout_set_site : rollout_add_site)(instance, &site, &error), &error);
    arena_free(buffers.arena);
}

static void read_node(struct arena *arena, rollout_instance *instance, json_t *value, const struct json_path *where,
                      bool replaces)
{
    struct item_buffers buffers;
    buffers.arena = arena;
    rollout_node node = {0};
    read_object_or_id(value, where, &node_keys, &node, &buffers);
    rollout_error error;
    must_at(where, (replaces ? rollout_set_node : rollout_add_node)(instance, &node, &error), &error);
}

static void read_link(struct arena *arena, rollout_instance *instance, json_t *value, const struct json_path *where,
                      bool replaces)
{
    struct item_buffers buffers;
    buffers.arena = arena;
    rollout_link link = rollout_default_link(NULL, NULL);
    read_object_or_id(value, where, &link_keys, &link, &buffers);
    rollout_error error;
    must_at(where, (replaces ? rollout_set_link : rollout_add_link)(instance, &link, &error), &error);
}

void read_items(struct arena *arena, rollout_instance *instance, struct fields fields, enum item_use use)
{
    static void (*const readers[])(struct arena *, rollout_instance *, json_t *, const struct json_path *,
                                   bool) = {read_site, read_node, read_link};
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        struct item_kind before = item_kind(instance, kind);
        struct list_reader items = list_open(fields, before.key);
        for (json_t *item = NULL; (item = list_next(&items));) {
            size_t i = items.count - 1;
            const struct json_path *where = AT_INDEX(AT_KEY(fields.where, before.key), i);
            readers[kind](arena, instance, item, where, use == ITEMS_REPLACE);
            if (use == ITEMS_NEW && item_kind(instance, kind).count == before.count + i)
                refuse_at(AT_KEY(where, "id"), "an earlier one of the %s has this id; give each its own", before.key);
        }
    }
}

rollout_instance *read_network(struct arena *arena, struct fields fields)
{
    require_field(fields, "problem");
    require_field(fields, "network");
    struct item_buffers outer = {arena}, inner = {arena};
    struct fields given = fields_of(field(fields, "network"), AT_KEY(fields.where, "network"), NULL);
    given.long_lists = fields.long_lists;
    rollout_network network = rollout_default_network(field_string(fields, "problem"));
    read_item(given, &network_keys, KEYS(ITEM_LISTS, "tiers"), &network, &inner);
    read_tiers(arena, given, &network);
    read_item(fields, &instance_keys, NULL, &network, &outer);
    if (field(given, "roots") && network.root_count == 0)
        refuse_at(AT_KEY(given.where, "roots"), "\"roots\" is empty; name at least one node");
    network.lists_sites = field_array(given, "sites") != NULL;
    rollout_instance *instance = create(arena, &network, given.where);
    read_items(arena, instance, given, ITEMS_NEW);
    return instance;
}

void read_level(struct arena *arena, rollout_instance *instance, struct fields fields, int number, unsigned how)
{
    struct item_buffers buffers = {arena};
    rollout_level level = rollout_default_level(number);
    if (how & LEVEL_REPLACE)
        rollout_clear_demand(instance, number);
    else
        rollout_find_level(instance, number, &level);
    read_item(fields, &level_keys, NULL, &level, &buffers);
    rollout_error error;
    must_at(fields.where, rollout_set_level(instance, &level, &error), &error);
    struct list_reader entries = list_open(fields, "demand");
    for (json_t *entry = NULL; (entry = list_next(&entries));) {
        const struct json_path *where = AT_INDEX(AT_KEY(fields.where, "demand"), entries.count - 1);
        rollout_demand demand = rollout_default_demand(NULL, number);
        read_object_or_id(entry, where, &demand_keys, &demand, &buffers);
        rollout_demand known;
        if (!(how & LEVEL_SKIP_REPEATS) || !demand.id || !rollout_find_demand_at(instance, demand.id, number, &known))
            must_at(where, rollout_add_demand(instance, &demand, &error), &error);
    }
}

struct fields level_fields(json_t *levels, size_t index, const struct json_path *where)
{
    struct fields fields = fields_of(json_array_get(levels, index), where, NULL);
    check_item_keys(fields, &level_keys, KEYS("demand"));
    return fields;
}

struct fields instance_fields(json_t *document)
{
    struct fields fields = fields_of(document, NULL, NULL);
    check_item_keys(fields, &instance_keys, KEYS("problem", "name", "network", "levels", "scenarios"));
    return fields;
}

rollout_instance *read_scenario(rollout_instance *instance, struct fields fields, const char *name_key)
{
    struct id_buffer buffer;
    rollout_instance *forecast = NULL;
    rollout_error error;
    require_field(fields, name_key);
    const char *name = field_id(fields, name_key, &buffer);
    must_at(fields.where,
            rollout_set_scenario(instance, name, field_number(fields, "probability", NAN), &forecast, &error), &error);
    return forecast;
}

struct fields scenario_fields(struct fields document, size_t index, const struct json_path *where)
{
    return fields_of(json_array_get(field_array(document, "scenarios"), index), where,
                     KEYS("name", "probability", "levels"));
}

/* They go on from the levels of `common`, which may be the instance itself. */
static void read_levels(struct arena *arena, rollout_instance *instance, struct fields fields,
                        const rollout_instance *common)
{
    require_field(fields, "levels");
    json_t *levels = field_array(fields, "levels");
    size_t before = rollout_get_counts(common).levels;
    int previous = before > 0 ? rollout_get_level(common, before - 1).level : ROLLOUT_NO_LEVEL;
    for (size_t i = 0; i < json_array_size(levels); i++) {
        const struct json_path *where = AT_INDEX(AT_KEY(fields.where, "levels"), i);
        struct fields level = level_fields(levels, i, where);
        level.long_lists = fields.long_lists;
        int number = field_int(level, "level", (int)(before + i) + 1);
        if (number <= previous)
            refuse_at(AT_KEY(where, "level"), "level %d follows level %d; levels must rise", number, previous);
        read_level(arena, instance, level, number, LEVEL_ADD);
        previous = number;
    }
}

static rollout_instance *read_instance_fields(struct arena *arena, struct fields fields)
{
    rollout_instance *instance = read_network(arena, fields);
    read_levels(arena, instance, fields, instance);
    if (field(fields, "scenarios") && json_array_size(field_array(fields, "scenarios")) == 0)
        refuse("scenarios", "\"scenarios\" is empty; give at least one, or leave the key out");
    for (size_t i = 0; i < json_array_size(field_array(fields, "scenarios")); i++) {
        struct fields scenario = scenario_fields(fields, i, AT_INDEX(AT_KEY(NULL, "scenarios"), i));
        scenario.long_lists = fields.long_lists;
        rollout_instance *forecast = read_scenario(instance, scenario, "name");
        if (rollout_get_counts(instance).scenarios == i)
            refuse_at(AT_KEY(scenario.where, "name"), "an earlier scenario has this name; give each its own");
        read_levels(arena, forecast, scenario, instance);
    }
    return instance;
}

rollout_instance *instance_from_json(struct arena *arena, json_t *document)
{
    return read_instance_fields(arena, instance_fields(document));
}

rollout_instance *instance_from_text(struct arena *arena, const char *text, size_t length, size_t long_from)
{
    struct arena *scratch = arena_new(arena);
    struct fields fields = parse_json_in_parts(scratch, text, length, KEYS(ITEM_LISTS, "demand"), long_from);
    instance_fields(fields.object);
    rollout_instance *instance = read_instance_fields(arena, fields);
    arena_free(scratch);
    return instance;
}
