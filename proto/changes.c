#include "changes.h"

#include "base/id_table.h"

/* Without one, a change only makes its scenario, or sets the probability. */
static bool names_a_level(struct fields params)
{
    bool has_key = field(params, "demand");
    FOR_EACH_KEY (key, &level_keys)
        has_key |= field(params, key->name) != NULL;
    return has_key;
}

static void check_order(const rollout_instance *instance, const rollout_instance *forecast, struct fields params)
{
    int number = field_int(params, "level", 0);
    rollout_counts counts = rollout_get_counts(instance);
    if (forecast != instance && counts.levels > 0 && number <= rollout_get_level(instance, counts.levels - 1).level)
        refuse_at(AT_KEY(params.where, "level"),
                  "a scenario's level must come after the last common level, which is %d",
                  rollout_get_level(instance, counts.levels - 1).level);
    for (size_t i = 0; forecast == instance && i < counts.scenarios; i++) {
        rollout_scenario scenario = rollout_get_scenario(instance, i);
        if (rollout_get_counts(scenario.forecast).levels > 0 && number >= rollout_get_level(scenario.forecast, 0).level)
            refuse_at(AT_KEY(params.where, "level"),
                      "the scenario \"%s\" begins at level %d, so level %d needs a \"scenario\"", scenario.name,
                      rollout_get_level(scenario.forecast, 0).level, number);
    }
}

void apply_change(struct arena *scratch, rollout_instance *instance, const char *method, struct fields params,
                  unsigned how)
{
    if (strncmp(method, "network.", strlen("network.")) == 0) {
        read_items(scratch, instance, params, strcmp(method, "network.set") == 0 ? ITEMS_REPLACE : ITEMS_MAY_REPEAT);
        return;
    }
    if (field(params, "probability"))
        require_field(params, "scenario");
    rollout_instance *forecast = field(params, "scenario") ? read_scenario(instance, params, "scenario") : instance;
    if (forecast != instance && !names_a_level(params))
        return;
    require_field(params, "level");
    check_order(instance, forecast, params);
    read_level(scratch, forecast, params, field_int(params, "level", 0),
               how | (strcmp(method, "forecast.set") == 0 ? LEVEL_REPLACE : LEVEL_ADD));
}

/* One list of one change, which goes to the sink once it is full. */
struct batch {
    struct arena *arena;
    const struct change_sink *sink;
    const char *method;
    json_t *params, *items;
    size_t bytes;
};

static struct batch batch_begin(struct arena *parent, const struct change_sink *sink, const char *method,
                                const char *list)
{
    struct arena *arena = arena_new(parent);
    json_t *params = owned(arena, json_object());
    return (struct batch){arena, sink, method, params, put(params, list, json_array())};
}

static void batch_send(struct batch *batch)
{
    batch->sink->take(batch->sink->context, batch->method, batch->params);
    json_array_clear(batch->items);
    batch->bytes = 0;
}

static size_t rough_bytes(json_t *value)
{
    size_t bytes = 20 + json_string_length(value);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        bytes += rough_bytes(json_object_iter_value(at));
    for (size_t i = 0; i < json_array_size(value); i++)
        bytes += rough_bytes(json_array_get(value, i));
    return bytes;
}

/* True where the last item has filled it. */
static bool batch_is_full(struct batch *batch)
{
    batch->bytes += rough_bytes(json_array_get(batch->items, json_array_size(batch->items) - 1));
    return batch->bytes >= batch->sink->batch_bytes;
}

static void batch_end(struct batch *batch)
{
    if (json_array_size(batch->items) > 0)
        batch_send(batch);
    arena_free(batch->arena);
}

void write_network_changes(struct arena *arena, const rollout_instance *instance, const struct change_sink *sink)
{
    for (int number = 0; number < ITEM_KINDS; number++) {
        struct item_kind kind = item_kind(instance, number);
        struct batch batch = batch_begin(arena, sink, "network.add", kind.key);
        for (size_t i = 0; i < kind.count; i++) {
            kind.write(push(batch.items, json_object()), instance, i);
            if (batch_is_full(&batch))
                batch_send(&batch);
        }
        batch_end(&batch);
    }
}

static void write_levels(struct arena *arena, const rollout_instance *instance, const char *method,
                         const struct change_sink *sink)
{
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        struct batch batch = batch_begin(arena, sink, method, "demand");
        write_item(batch.params, &level_keys, &level);
        batch_send(&batch);
        batch_end(&batch);
    }
}

static void batch_add_entry(struct batch *batch, const rollout_demand *demand)
{
    if (json_array_size(batch->items) > 0 && number_at(batch->params, "level") != demand->level)
        batch_send(batch);
    if (json_array_size(batch->items) == 0)
        put_level(batch->params, "level", demand->level);
    write_item(push(batch->items, json_object()), &demand_keys, demand);
    if (batch_is_full(batch))
        batch_send(batch);
}

static void write_by_level(struct arena *arena, const rollout_instance *instance, const char *method,
                           const struct change_sink *sink)
{
    write_levels(arena, instance, method, sink);
    struct batch batch = batch_begin(arena, sink, "forecast.add", "demand");
    rollout_demand demand;
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        int level = rollout_get_level(instance, i).level;
        for (size_t cursor = 0; rollout_next_demand(instance, &cursor, &demand);) {
            if (demand.level == level)
                batch_add_entry(&batch, &demand);
        }
    }
    batch_end(&batch);
}

static void write_in_order(struct arena *arena, const rollout_instance *instance, const char *method,
                           const struct change_sink *sink)
{
    write_levels(arena, instance, method, sink);
    struct batch batch = batch_begin(arena, sink, "forecast.add", "demand");
    struct id_table bare = {0};
    VEC(rollout_demand) placed_later = {0};
    rollout_demand demand;
    for (size_t cursor = 0; rollout_next_demand(instance, &cursor, &demand);) {
        if (!demand.place.metric)
            id_intern(batch.arena, &bare, demand.id);
    }
    /* A new entry takes its place from those before it. For a bare one to stay so, they get theirs afterwards. */
    for (size_t cursor = 0; rollout_next_demand(instance, &cursor, &demand);) {
        if (demand.place.metric && id_find(&bare, demand.id) != NONE) {
            PUSH(batch.arena, placed_later, demand);
            demand.place.metric = ROLLOUT_NO_METRIC;
        }
        batch_add_entry(&batch, &demand);
    }
    for (int i = 0; i < placed_later.count; i++)
        batch_add_entry(&batch, &placed_later.at[i]);
    batch_end(&batch);
}

struct scenario_sink {
    const struct change_sink *sink;
    const char *name;
};

static void take_for_scenario(void *context, const char *method, json_t *params)
{
    const struct scenario_sink *scenario = context;
    put_string(params, "scenario", scenario->name);
    scenario->sink->take(scenario->sink->context, method, params);
}

static void write_forecasts(struct arena *arena, const rollout_instance *instance, const char *method,
                            const struct change_sink *sink,
                            void (*write)(struct arena *, const rollout_instance *, const char *,
                                          const struct change_sink *))
{
    write(arena, instance, method, sink);
    for (size_t i = 0; i < rollout_get_counts(instance).scenarios; i++) {
        rollout_scenario scenario = rollout_get_scenario(instance, i);
        struct change_sink own = {take_for_scenario, &(struct scenario_sink){sink, scenario.name}, sink->batch_bytes};
        json_t *params = owned(arena, json_object());
        put_number(params, "probability", scenario.probability);
        own.take(own.context, "forecast.add", params);
        write(arena, scenario.forecast, method, &own);
    }
}

void write_forecast_changes(struct arena *arena, const rollout_instance *instance, bool replaces,
                            const struct change_sink *sink)
{
    write_forecasts(arena, instance, replaces ? "forecast.set" : "forecast.add", sink, write_by_level);
}

void write_forecast_history(struct arena *arena, const rollout_instance *instance, const struct change_sink *sink)
{
    write_forecasts(arena, instance, "forecast.add", sink, write_in_order);
}
