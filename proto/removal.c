/* An instance only grows, so a removal writes all that stays into a new one. */
#include "base/id_table.h"
#include "changes.h"

struct removal {
    struct arena *arena;
    const rollout_instance *original;
    rollout_instance *copy;
    struct id_table items[ITEM_KINDS], demand;
    bool is_of_forecast, has_ids;
    const char *scenario; /* or NULL for the common levels */
    int level;            /* or ROLLOUT_NO_LEVEL for all */
};

static void strike_out(json_t *items, const struct id_table *ids)
{
    for (size_t i = json_array_size(items); i-- > 0;) {
        if (id_find(ids, json_string_value(json_object_get(json_array_get(items, i), "id"))) != NONE)
            json_array_remove(items, i);
    }
}

static bool is_meant(const struct removal *removal, json_t *params)
{
    const char *scenario = json_string_value(json_object_get(params, "scenario"));
    if (!removal->is_of_forecast || !scenario != !removal->scenario ||
        (scenario && strcmp(scenario, removal->scenario) != 0))
        return false;
    return removal->level == ROLLOUT_NO_LEVEL ||
           (json_object_get(params, "level") && number_at(params, "level") == removal->level);
}

static void take_the_rest(void *context, const char *method, json_t *params)
{
    const struct removal *removal = context;
    for (int kind = 0; kind < ITEM_KINDS; kind++)
        strike_out(json_object_get(params, item_kind(removal->copy, kind).key), &removal->items[kind]);
    if (is_meant(removal, params) && !removal->has_ids)
        return;
    if (is_meant(removal, params))
        strike_out(json_object_get(params, "demand"), &removal->demand);
    apply_change(removal->arena, removal->copy, method, (struct fields){params}, 0);
}

static bool has_item(const rollout_instance *instance, int kind, const char *id)
{
    return kind == 0   ? rollout_find_site(instance, id, &(rollout_site){0})
           : kind == 1 ? rollout_find_node(instance, id, &(rollout_node){0})
                       : rollout_find_link(instance, id, &(rollout_link){0});
}

static void list_items(struct removal *removal, struct fields params)
{
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        const char *key = item_kind(removal->original, kind).key;
        json_t *ids = field_array(params, key);
        for (size_t i = 0; i < json_array_size(ids); i++) {
            struct id_buffer buffer;
            const struct json_path *where = AT_INDEX(AT_KEY(params.where, key), i);
            const char *id = as_id(json_array_get(ids, i), where, &buffer);
            if (!has_item(removal->original, kind, id))
                refuse_at(where, "none of the %s has the id \"%s\"", key, id);
            id_intern(removal->arena, &removal->items[kind], id);
        }
    }
}

static void list_demand(struct removal *removal, struct fields params)
{
    json_t *ids = field_array(params, "ids");
    removal->has_ids = ids != NULL;
    removal->scenario = field_id(params, "scenario", NEW(removal->arena, struct id_buffer, 1));
    if (!removal->scenario && !ids)
        require_field(params, "level");
    int level = removal->level = field_int(params, "level", ROLLOUT_NO_LEVEL);
    const rollout_instance *forecast = forecast_named(removal->original, removal->scenario);
    if (!forecast)
        refuse("scenario", "there is no scenario \"%s\"", removal->scenario);
    if (level != ROLLOUT_NO_LEVEL && !rollout_find_level(forecast, level, &(rollout_level){0}))
        refuse("level", "the forecast has no level %d", level);
    for (size_t i = 0; i < json_array_size(ids); i++) {
        struct id_buffer buffer;
        rollout_demand demand;
        const struct json_path *where = AT_INDEX(AT_KEY(params.where, "ids"), i);
        const char *id = as_id(json_array_get(ids, i), where, &buffer);
        if (level == ROLLOUT_NO_LEVEL ? !rollout_find_demand(forecast, id, &demand)
                                      : !rollout_find_demand_at(forecast, id, level, &demand))
            refuse_at(where, "%s has no demand \"%s\"", level == ROLLOUT_NO_LEVEL ? "the forecast" : "that level", id);
        id_intern(removal->arena, &removal->demand, id);
    }
}

rollout_instance *instance_without(struct arena *arena, const rollout_instance *original, const char *method,
                                   struct fields params)
{
    struct removal removal = {arena_new(arena), original, .is_of_forecast = strcmp(method, "forecast.remove") == 0};
    (removal.is_of_forecast ? list_demand : list_items)(&removal, params);
    rollout_network network = rollout_get_network(original);
    removal.copy = instance_new(arena, &network);
    struct change_sink sink = {take_the_rest, &removal, 1 << 16};
    write_network_changes(removal.arena, original, &sink);
    write_forecast_history(removal.arena, original, &sink);
    arena_free(removal.arena);
    return removal.copy;
}
