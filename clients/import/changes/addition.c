#include "import/changes/addition.h"

#include "import/changes/extend.h"
#include "import/networks/scenarios.h"
#include "instance_json.h"
#include "settings/files.h"

struct json_addition {
    rollout_instance *instance;
    const rollout_instance *current;
};

/* As when the file that opened the session comes again. */
static bool is_at_its_position(const rollout_instance *current, struct fields link, size_t index)
{
    struct id_buffer buffers[2];
    rollout_link known;
    snprintf(buffers[0].digits, sizeof buffers[0].digits, "%zu", index + 1);
    if (!rollout_find_link(current, buffers[0].digits, &known))
        return false;
    const char *from = field_id(link, "from", &buffers[0]), *to = field_id(link, "to", &buffers[1]);
    return from && to && strcmp(from, known.from) == 0 && strcmp(to, known.to) == 0 &&
           field_number(link, "cost", 1) == known.terms.cost;
}

/* A link without an id takes the next position that the session has free. */
static void number_links(struct arena *arena, struct fields network, const rollout_instance *current)
{
    json_t *links = field_array(network, "links");
    size_t last = rollout_get_counts(current).links;
    for (size_t i = 0; i < json_array_size(links); i++) {
        struct fields link = fields_of(json_array_get(links, i), AT_INDEX(AT_KEY(network.where, "links"), i), NULL);
        if (field(link, "id") || is_at_its_position(current, link, i))
            continue;
        const char *id = NULL;
        do
            id = arena_printf(arena, "%zu", ++last);
        while (rollout_find_link(current, id, &(rollout_link){0}));
        put_string(link.object, "id", id);
    }
}

static void read_numbered_levels(struct arena *arena, rollout_instance *forecast, struct fields fields)
{
    for (size_t i = 0; i < json_array_size(field_array(fields, "levels")); i++) {
        struct fields level = level_fields(field(fields, "levels"), i, AT_INDEX(AT_KEY(fields.where, "levels"), i));
        require_field(level, "level");
        read_level(arena, forecast, level, field_int(level, "level", 0), LEVEL_ADD);
    }
}

/* Gives the addition the session's scenarios, and returns the first year that they have. */
static int copy_scenarios(rollout_instance *addition, json_t *summary)
{
    size_t index = 0;
    json_t *scenario = NULL;
    int first = INT_MAX;
    json_array_foreach (json_object_get(summary, "scenarios"), index, scenario) {
        json_t *level = json_array_get(json_object_get(scenario, "levels"), 0);
        read_scenario(addition, (struct fields){scenario}, "name");
        first = level ? MIN(first, (int)number_at(level, "level")) : first;
    }
    return first;
}

static void *read_parts(struct arena *arena, json_t *document, void *context)
{
    const struct json_addition *addition = context;
    struct fields fields = instance_fields(document);
    if (field(fields, "network")) {
        struct fields network =
            fields_of(owned(arena, json_deep_copy(field(fields, "network"))), AT_KEY(NULL, "network"), NULL);
        if (addition->current)
            number_links(arena, network, addition->current);
        read_items(arena, addition->instance, network, ITEMS_MAY_REPEAT);
    }
    read_numbered_levels(arena, addition->instance, fields);
    for (size_t i = 0; i < json_array_size(field_array(fields, "scenarios")); i++) {
        struct fields scenario = scenario_fields(fields, i, AT_INDEX(AT_KEY(NULL, "scenarios"), i));
        read_numbered_levels(arena, read_scenario(addition->instance, scenario, "name"), scenario);
    }
    return NULL;
}

/* Replacing a year's demand from a table keeps that year's budget and the rest. */
static void keep_level_settings(struct arena *arena, rollout_instance *addition, json_t *summary)
{
    size_t index = 0;
    json_t *level = NULL;
    json_array_foreach (json_object_get(summary, "levels"), index, level) {
        rollout_level known;
        if (rollout_find_level(addition, (int)number_at(level, "level"), &known))
            read_level(arena, addition, (struct fields){level}, known.level, LEVEL_ADD);
    }
    json_t *scenario = NULL;
    json_array_foreach (json_object_get(summary, "scenarios"), index, scenario)
        keep_level_settings(arena, scenario_forecast(addition, json_string_value(json_object_get(scenario, "name"))),
                            scenario);
}

struct addition read_addition(const struct settings *settings, const char *path, json_t *summary,
                              const rollout_instance *current)
{
    struct addition addition = {read_network(settings->arena, fields_of(summary, NULL, NULL))};
    rollout_network network = rollout_get_network(addition.instance);
    int first_uncertain = copy_scenarios(addition.instance, summary);
    if (has_ending(path, ".json")) {
        read_json_file(settings->arena, path, read_parts, &(struct json_addition){addition.instance, current});
    } else {
        struct import *import = import_begin(settings);
        bool is_fibre = strcmp(network.problem, "steiner") == 0;
        import->expects_degrees =
            network.metric == ROLLOUT_GEO || (current && rollout_get_counts(current).nodes > 0 &&
                                              rollout_get_node(current, 0).place.metric == ROLLOUT_GEO);
        struct points points = read_forecast(import, path,
                                             network.metric ? IN_TOWERS
                                             : is_fibre     ? IN_FIBRE | IN_STEINER
                                                            : IN_EDGE_COVER,
                                             network.tier_count > 0);
        /* Made-up ids could be taken for the session's own. */
        if (!has_role(points.table, ROLE_NAME))
            require_role(points.table, ROLE_ID);
        if ((json_array_size(json_object_get(summary, "levels")) > 1 || first_uncertain < INT_MAX) &&
            !option_text(settings, OPTION_YEARS))
            require_role(points.table, ROLE_YEAR);
        add_forecast_from(addition.instance, &points, first_uncertain);
        if (is_fibre)
            addition.replaced_links = extend_network(
                import, current ? current : instance_new(settings->arena, &network), &points, addition.instance);
        import_finish(import);
        keep_level_settings(settings->arena, addition.instance, summary);
    }
    apply_probabilities(settings, addition.instance, true);
    apply_money_options(settings, addition.instance);
    return addition;
}
