#include "project/merge.h"

#include "changes.h"
#include "settings/notes.h"

/* An instance as one object, with a member for each item. Each is the parameters of the change that makes it, without a
 * list: {"method", "list", "item", "level", "scenario"}. */
struct flattening {
    struct arena *arena;
    json_t *entries;
};

static const char *key_of(struct arena *arena, const char *list, const char *scenario, double level, const char *id)
{
    return arena_printf(arena, "%s\n%s\n%.0f\n%s", list, scenario, level, id);
}

static void add_entry(const struct flattening *flat, json_t *params, const char *list, json_t *item)
{
    json_t *entry = json_pack("{s: s, s: o, s: O*, s: O*}", "list", list, "item", item, "level",
                              json_object_get(params, "level"), "scenario", json_object_get(params, "scenario"));
    const char *key =
        key_of(flat->arena, list, text_at(params, "scenario"), number_at(params, "level"), text_at(item, "id"));
    put(flat->entries, key, entry);
}

static void take_change(void *context, const char *method, json_t *params)
{
    const struct flattening *flat = context;
    if (strcmp(method, "network.add") != 0) {
        json_t *keys = json_copy(params);
        json_object_del(keys, "demand");
        add_entry(flat, params, "keys", keys);
    }
    for (const char *const *list = KEYS(ITEM_LISTS, "demand"); *list; list++) {
        for (size_t i = 0; i < json_array_size(json_object_get(params, *list)); i++)
            add_entry(flat, params, *list, json_incref(json_array_get(json_object_get(params, *list), i)));
    }
}

static json_t *flatten(struct arena *arena, const rollout_instance *instance)
{
    struct flattening flat = {arena, owned(arena, json_object())};
    struct change_sink sink = {take_change, &flat, 1 << 16};
    write_network_changes(arena, instance, &sink);
    write_forecast_changes(arena, instance, false, &sink);
    return flat.entries;
}

static void carry_over(json_t *before, json_t *now, json_t *fresh)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (now, key, value) {
        if (!json_equal(json_object_get(before, key), value))
            put(fresh, key, json_incref(value));
    }
    json_object_foreach (before, key, value) {
        if (!json_object_get(now, key))
            json_object_del(fresh, key);
    }
}

/* Returns how many entries differ. */
static int merge_entries(json_t *base, json_t *current, json_t *fresh)
{
    const char *key = NULL;
    json_t *entry = NULL;
    int count = 0;
    json_object_foreach (base, key, entry) {
        if (!json_object_get(current, key) && ++count)
            json_object_del(fresh, key);
    }
    json_object_foreach (current, key, entry) {
        json_t *before = json_object_get(base, key), *own = json_object_get(fresh, key);
        if (json_equal(before, entry))
            continue;
        count++;
        if (own)
            carry_over(json_object_get(before, "item"), json_object_get(entry, "item"), json_object_get(own, "item"));
        else if (!before)
            put(fresh, key, json_incref(entry));
        else
            note("warning: \"%s\" was changed by hand, and the session's files no longer make it, so that change is "
                 "lost",
                 text_at(json_object_get(entry, "item"), "id"));
    }
    return count;
}

/* The common levels go first, as those of a scenario must come after them. */
static void add_entries(struct arena *arena, rollout_instance *instance, json_t *entries, bool of_scenarios)
{
    const char *key = NULL;
    json_t *entry = NULL;
    json_object_foreach (entries, key, entry) {
        if ((json_object_get(entry, "scenario") != NULL) != of_scenarios)
            continue;
        struct arena *scratch = arena_new(arena);
        const char *list = text_at(entry, "list");
        json_t *item = json_object_get(entry, "item"),
               *params = strcmp(list, "keys") == 0
                             ? item
                             : owned(scratch, json_pack("{s: [O], s: O*, s: O*}", list, item, "level",
                                                        json_object_get(entry, "level"), "scenario",
                                                        json_object_get(entry, "scenario")));
        apply_change(scratch, instance, strchr("kd", *list) ? "forecast.add" : "network.add", (struct fields){params},
                     LEVEL_SKIP_REPEATS);
        arena_free(scratch);
    }
}

rollout_instance *merge_changes(struct arena *arena, const rollout_instance *base, const rollout_instance *current,
                                const rollout_instance *fresh, json_t *revived)
{
    struct arena *scratch = arena_new(arena);
    json_t *entries = flatten(scratch, fresh), *before = flatten(scratch, base), *now = flatten(scratch, current);
    for (size_t i = 0; i < json_array_size(revived); i++) {
        json_t *row = json_array_get(revived, i);
        for (int is_level = 0; is_level < 2; is_level++) {
            const char *key = key_of(scratch, is_level ? "keys" : "demand", text_at(row, "scenario"),
                                     number_at(row, "year"), is_level ? "" : text_at(row, "id"));
            if (!json_object_get(now, key))
                json_object_del(before, key);
        }
    }
    rollout_instance *merged = NULL;
    if (merge_entries(before, now, entries) > 0) {
        rollout_network network = rollout_get_network(fresh);
        merged = instance_new(arena, &network);
        add_entries(scratch, merged, entries, false);
        add_entries(scratch, merged, entries, true);
    }
    arena_free(scratch);
    return merged;
}
