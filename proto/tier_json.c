#include "tier_json.h"

#include "item_json.h"

/* One of a list of objects, from its defaults. */
static struct fields read_entry(struct arena *arena, json_t *list, const struct json_path *where,
                                const struct key_table *table, const char *const *others, void *item)
{
    struct fields fields = fields_of(json_array_get(list, where->index), where, NULL);
    keys_set_defaults(table, item);
    read_item(fields, table, others, item, CLONE(arena, (&(struct item_buffers){arena}), 1));
    return fields;
}

static void *read_list(struct arena *arena, struct fields fields, const char *key, const struct key_table *table,
                       size_t size, size_t *count)
{
    json_t *list = field_array(fields, key);
    *count = json_array_size(list);
    char *items = arena_allocate(arena, *count, size);
    for (size_t i = 0; i < *count; i++)
        read_entry(arena, list, AT_INDEX(AT_KEY(fields.where, key), i), table, KEYS(NULL), items + i * size);
    return items;
}

void read_tiers(struct arena *arena, struct fields fields, rollout_network *network)
{
    json_t *list = field_array(fields, "tiers");
    if (list && json_array_size(list) == 0)
        refuse_at(AT_KEY(fields.where, "tiers"), "\"tiers\" is empty; give at least one, or leave the key out");
    rollout_tier *tiers = NEW(arena, rollout_tier, json_array_size(list));
    for (size_t i = 0; i < json_array_size(list); i++) {
        const struct json_path *where = AT_INDEX(AT_KEY(fields.where, "tiers"), i);
        rollout_tier *tier = &tiers[i];
        struct fields own = read_entry(arena, list, where, &tier_keys, KEYS("built", "cables"), tier);
        tier->lists_nodes = field(own, "nodes");
        tier->built = read_list(arena, own, "built", &built_hub_keys, sizeof *tier->built, &tier->built_count);
        tier->cables = read_list(arena, own, "cables", &cable_keys, sizeof *tier->cables, &tier->cable_count);
    }
    network->tiers = tiers;
    network->tier_count = json_array_size(list);
}

void write_tiers(json_t *object, const rollout_network *network)
{
    json_t *list = network->tier_count > 0 ? put(object, "tiers", json_array()) : NULL;
    FOR_EACH_ITEM (tier, network->tiers, network->tier_count) {
        json_t *entry = push(list, json_object());
        write_item(entry, &tier_keys, tier);
        if (tier->lists_nodes && tier->node_count == 0)
            put(entry, "nodes", json_array());
        json_t *built = tier->built_count > 0 ? put(entry, "built", json_array()) : NULL;
        FOR_EACH_ITEM (hub, tier->built, tier->built_count) {
            json_t *standing = push(built, json_object());
            put_string(standing, "node", hub->node);
            put_number(standing, "boxes", hub->boxes);
        }
        json_t *cables = put(entry, "cables", json_array());
        FOR_EACH_ITEM (cable, tier->cables, tier->cable_count)
            write_item(push(cables, json_object()), &cable_keys, cable);
    }
}
