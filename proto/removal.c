/* An instance only grows, so a removal writes all that stays into a new one. */
#include "base/id_table.h"
#include "changes.h"

struct removal {
    struct arena *arena;
    struct id_table items[ITEM_KINDS], demand_ids;
    struct id_table demand; /* by key_of() */
    bool has_whole_levels;
};

/* A level of ROLLOUT_NO_LEVEL stands for all, a NULL scenario for the common levels, and a NULL id for the whole. */
static const char *key_of(struct arena *arena, const char *scenario, int level, const char *id)
{
    return arena_printf(arena, "%d %d %s%s%s", level, scenario ? (int)strlen(scenario) : NONE, scenario ? scenario : "",
                        id ? ":" : "", id ? id : "");
}

struct removal *removal_new(struct arena *arena)
{
    struct arena *own = arena_new(arena);
    return CLONE(own, (&(struct removal){own}), 1);
}

void removal_free(struct removal *removal)
{
    if (removal)
        arena_free(removal->arena);
}

static bool has_item(const rollout_instance *instance, int kind, const char *id)
{
    return kind == 0   ? rollout_find_site(instance, id, &(rollout_site){0})
           : kind == 1 ? rollout_find_node(instance, id, &(rollout_node){0})
                       : rollout_find_link(instance, id, &(rollout_link){0});
}

/* With a NULL removal, each of these two only checks. */
static void list_items(struct removal *removal, const rollout_instance *instance, struct fields params)
{
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        const char *key = item_kind(instance, kind).key;
        json_t *ids = field_array(params, key);
        for (size_t i = 0; i < json_array_size(ids); i++) {
            struct id_buffer buffer;
            const struct json_path *where = AT_INDEX(AT_KEY(params.where, key), i);
            const char *id = as_id(json_array_get(ids, i), where, &buffer);
            if (!has_item(instance, kind, id))
                refuse_at(where, "none of the %s has the id \"%s\"", key, id);
            if (removal)
                id_intern(removal->arena, &removal->items[kind], id);
        }
    }
}

static void list_demand(struct removal *removal, const rollout_instance *instance, struct fields params)
{
    json_t *ids = field_array(params, "ids");
    struct id_buffer name;
    const char *scenario = field_id(params, "scenario", &name);
    if (!scenario && !ids)
        require_field(params, "level");
    int level = field_int(params, "level", ROLLOUT_NO_LEVEL);
    const rollout_instance *forecast = forecast_named(instance, scenario);
    if (!forecast)
        refuse("scenario", "there is no scenario \"%s\"", scenario);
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
        if (removal) {
            id_intern(removal->arena, &removal->demand_ids, id);
            id_intern(removal->arena, &removal->demand, key_of(removal->arena, scenario, level, id));
        }
    }
    if (removal && !ids) {
        id_intern(removal->arena, &removal->demand, key_of(removal->arena, scenario, level, NULL));
        removal->has_whole_levels = true;
    }
}

void removal_add(struct removal *removal, const rollout_instance *instance, const char *method, struct fields params)
{
    void (*list)(struct removal *, const rollout_instance *, struct fields) =
        strcmp(method, "forecast.remove") == 0 ? list_demand : list_items;
    list(NULL, instance, params);
    list(removal, instance, params);
}

/* A link without an id gets its position, which a removal changes; so whatever has no id counts as one of them. */
static bool names_any(json_t *items, const struct id_table *ids)
{
    for (size_t i = 0; i < json_array_size(items) && id_count(ids) > 0; i++) {
        json_t *item = json_array_get(items, i), *id = json_is_object(item) ? json_object_get(item, "id") : item;
        struct id_buffer buffer;
        if (!(json_is_string(id) || json_is_integer(id)) || id_find(ids, as_id(id, NULL, &buffer)) != NONE)
            return true;
    }
    return false;
}

bool removal_can_wait_for(const struct removal *removal, const char *method, struct fields params)
{
    if (strncmp(method, "forecast.", strlen("forecast.")) == 0)
        return !removal->has_whole_levels && !names_any(field(params, "demand"), &removal->demand_ids) &&
               !names_any(field(params, "ids"), &removal->demand_ids);
    bool is_apart = true;
    for (int kind = 0; kind < ITEM_KINDS; kind++)
        is_apart &= !names_any(field(params, KEYS(ITEM_LISTS)[kind]), &removal->items[kind]);
    return is_apart;
}

struct copying {
    struct arena *arena;
    const struct removal *removal;
    rollout_instance *copy;
};

static bool removes_demand(struct arena *arena, const struct removal *removal, json_t *params, const char *id)
{
    if (id ? id_find(&removal->demand_ids, id) == NONE : !removal->has_whole_levels)
        return false;
    const char *scenario = json_string_value(json_object_get(params, "scenario"));
    int level = field_int((struct fields){params}, "level", ROLLOUT_NO_LEVEL);
    return id_find(&removal->demand, key_of(arena, scenario, level, id)) != NONE ||
           id_find(&removal->demand, key_of(arena, scenario, ROLLOUT_NO_LEVEL, id)) != NONE;
}

static const char *id_at(json_t *items, size_t index)
{
    return json_string_value(json_object_get(json_array_get(items, index), "id"));
}

static void take_the_rest(void *context, const char *method, json_t *params)
{
    const struct copying *copying = context;
    const struct removal *removal = copying->removal;
    if (strcmp(method, "network.add") != 0 && removes_demand(copying->arena, removal, params, NULL))
        return;
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        json_t *items = json_object_get(params, item_kind(copying->copy, kind).key);
        for (size_t i = json_array_size(items); i-- > 0;) {
            if (id_find(&removal->items[kind], id_at(items, i)) != NONE)
                json_array_remove(items, i);
        }
    }
    json_t *demand = json_object_get(params, "demand");
    for (size_t i = json_array_size(demand); i-- > 0;) {
        if (removes_demand(copying->arena, removal, params, id_at(demand, i)))
            json_array_remove(demand, i);
    }
    apply_change(copying->arena, copying->copy, method, (struct fields){params}, 0);
}

rollout_instance *removal_apply(struct arena *arena, const struct removal *removal, const rollout_instance *instance)
{
    rollout_network network = rollout_get_network(instance);
    struct copying copying = {arena_new(arena), removal, instance_new(arena, &network)};
    struct change_sink sink = {take_the_rest, &copying, 1 << 16};
    write_network_changes(copying.arena, instance, &sink);
    write_forecast_history(copying.arena, instance, &sink);
    arena_free(copying.arena);
    return copying.copy;
}
