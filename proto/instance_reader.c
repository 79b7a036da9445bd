#include "instance_json.h"

#include "names.h"

#define PLACE_KEYS "lon", "lat", "x", "y"
#define TERM_KEYS "cost", "opex", "built", "committed", "earliest"

static void release(void *instance)
{
    rollout_instance_free(instance);
}

static rollout_instance *create(struct arena *arena, const rollout_network *network, const struct spot *spot)
{
    rollout_instance *instance = NULL;
    rollout_error error;
    rollout_result result = rollout_instance_new(network, &instance, &error);
    must_at(result != ROLLOUT_OK && strcmp(error.path, "problem") == 0 ? NULL : spot, result, &error);
    arena_defer(arena, release, instance);
    return instance;
}

rollout_instance *instance_new(struct arena *arena, const rollout_network *network)
{
    return create(arena, network, NULL);
}

rollout_instance *instance_copy(struct arena *arena, const rollout_instance *original)
{
    rollout_instance *copy = NULL;
    rollout_error error;
    must(rollout_instance_copy(original, &copy, &error), &error);
    arena_defer(arena, release, copy);
    return copy;
}

static rollout_place read_place(struct fields fields)
{
    bool is_geo = field(fields, "lon") || field(fields, "lat"), is_plane = field(fields, "x") || field(fields, "y");
    if (is_geo && is_plane)
        refuse_at(fields.spot, "give either \"lon\" and \"lat\", or \"x\" and \"y\"");
    if (!is_geo && !is_plane)
        return (rollout_place){ROLLOUT_NO_METRIC};
    const char *x = is_geo ? "lon" : "x", *y = is_geo ? "lat" : "y";
    require_field(fields, x);
    require_field(fields, y);
    return (rollout_place){is_geo ? ROLLOUT_GEO : ROLLOUT_PLANE, field_number(fields, x, 0),
                           field_number(fields, y, 0)};
}

static void read_terms(struct fields fields, rollout_terms *terms)
{
    terms->cost = field_number(fields, "cost", terms->cost);
    terms->opex = field_number(fields, "opex", terms->opex);
    terms->built = field_bool(fields, "built", false);
    terms->committed = field_int(fields, "committed", ROLLOUT_NO_LEVEL);
    terms->earliest = field_int(fields, "earliest", ROLLOUT_NO_LEVEL);
}

static bool is_bare_id(const json_t *value)
{
    return json_is_string(value) || json_is_number(value);
}

static void read_site(struct arena *arena, rollout_instance *instance, json_t *value, const struct spot *spot)
{
    struct id_buffer id;
    struct fields fields = {0};
    if (!is_bare_id(value))
        fields = fields_of(value, spot, KEYS("id", "name", PLACE_KEYS, "radius", "covers", TERM_KEYS));
    rollout_site site = rollout_default_site(fields.object ? field_id(fields, "id", &id) : as_id(value, spot, &id));
    site.name = field_string(fields, "name");
    site.place = read_place(fields);
    site.radius = field_number(fields, "radius", NAN);
    read_terms(fields, &site.terms);

    json_t *covers = field_array(fields, "covers");
    struct arena *scratch = arena_new(arena);
    site.cover_count = json_array_size(covers);
    const char **covered = NEW(scratch, const char *, site.cover_count);
    struct id_buffer *buffers = NEW(scratch, struct id_buffer, site.cover_count);
    for (size_t i = 0; i < site.cover_count; i++)
        covered[i] = as_id(json_array_get(covers, i), AT_INDEX(AT_KEY(spot, "covers"), i), &buffers[i]);
    site.covers = covered;
    rollout_error error;
    must_at(spot, rollout_add_site(instance, &site, &error), &error);
    arena_free(scratch);
}

static void read_node(struct arena *arena, rollout_instance *instance, json_t *value, const struct spot *spot)
{
    (void)arena;
    struct id_buffer id;
    struct fields fields = {0};
    if (!is_bare_id(value))
        fields = fields_of(value, spot, KEYS("id", "name", PLACE_KEYS));
    rollout_node node = {fields.object ? field_id(fields, "id", &id) : as_id(value, spot, &id),
                         field_string(fields, "name"), read_place(fields)};
    rollout_error error;
    must_at(spot, rollout_add_node(instance, &node, &error), &error);
}

static void read_link(struct arena *arena, rollout_instance *instance, json_t *value, const struct spot *spot)
{
    (void)arena;
    struct id_buffer id, from, to;
    struct fields fields = fields_of(value, spot, KEYS("id", "from", "to", TERM_KEYS));
    rollout_link link = rollout_default_link(field_id(fields, "from", &from), field_id(fields, "to", &to));
    link.id = field_id(fields, "id", &id);
    read_terms(fields, &link.terms);
    rollout_error error;
    must_at(spot, rollout_add_link(instance, &link, &error), &error);
}

void read_items(struct arena *arena, rollout_instance *instance, struct fields fields, bool allows_repeats)
{
    static void (*const readers[])(struct arena *, rollout_instance *, json_t *,
                                   const struct spot *) = {read_site, read_node, read_link};
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        struct item_kind before = item_kind(instance, kind);
        json_t *items = field_array(fields, before.key);
        for (size_t i = 0; i < json_array_size(items); i++) {
            const struct spot *spot = AT_INDEX(AT_KEY(fields.spot, before.key), i);
            readers[kind](arena, instance, json_array_get(items, i), spot);
            if (!allows_repeats && item_kind(instance, kind).count == before.count + i)
                refuse_at(AT_KEY(spot, "id"), "an earlier one of the %s has this id; give each its own", before.key);
        }
    }
}

rollout_instance *read_network(struct arena *arena, struct fields fields)
{
    require_field(fields, "problem");
    require_field(fields, "network");
    struct id_buffer root, source, sink;
    struct fields given = fields_of(field(fields, "network"), AT_KEY(fields.spot, "network"),
                                    KEYS("metric", "radius", "root", "source", "sink", "directed", ITEM_KEYS));
    rollout_network network = rollout_default_network(field_string(fields, "problem"));
    network.metric = (rollout_metric)field_choice(given, "metric", metric_names, ROLLOUT_NO_METRIC);
    network.radius = field_number(given, "radius", NAN);
    network.lists_sites = field_array(given, "sites") != NULL;
    network.root = field_id(given, "root", &root);
    network.source = field_id(given, "source", &source);
    network.sink = field_id(given, "sink", &sink);
    network.directed = field_bool(given, "directed", false);
    rollout_instance *instance = create(arena, &network, given.spot);
    rollout_error error;
    must_at(fields.spot, rollout_set_discount_rate(instance, field_number(fields, "discount_rate", 0), &error), &error);
    read_items(arena, instance, given, false);
    return instance;
}

static void read_demand(rollout_instance *instance, json_t *value, const struct spot *spot, int level)
{
    struct id_buffer id;
    struct fields fields = {0};
    if (!is_bare_id(value))
        fields = fields_of(value, spot, KEYS("id", "name", PLACE_KEYS, "weight", "penalty"));
    rollout_demand demand =
        rollout_default_demand(fields.object ? field_id(fields, "id", &id) : as_id(value, spot, &id), level);
    demand.name = field_string(fields, "name");
    demand.place = read_place(fields);
    demand.weight = field_number(fields, "weight", demand.weight);
    demand.penalty = field_number(fields, "penalty", NAN);
    rollout_error error;
    must_at(spot, rollout_add_demand(instance, &demand, &error), &error);
}

void read_level(rollout_instance *instance, struct fields fields, int number, bool replaces)
{
    rollout_level level = rollout_default_level(number);
    if (replaces)
        rollout_clear_demand(instance, number);
    else
        rollout_find_level(instance, number, &level);
    level.label = field(fields, "label") ? field_string(fields, "label") : level.label;
    level.weight = field_number(fields, "weight", level.weight);
    level.budget = field_number(fields, "budget", level.budget);
    level.coverage = field_number(fields, "coverage", level.coverage);
    rollout_error error;
    must_at(fields.spot, rollout_set_level(instance, &level, &error), &error);
    json_t *demand = field_array(fields, "demand");
    for (size_t i = 0; i < json_array_size(demand); i++)
        read_demand(instance, json_array_get(demand, i), AT_INDEX(AT_KEY(fields.spot, "demand"), i), number);
}

rollout_instance *instance_from_json(struct arena *arena, json_t *document)
{
    struct fields fields = fields_of(document, NULL, KEYS("problem", "name", "network", "levels", "discount_rate"));
    rollout_instance *instance = read_network(arena, fields);
    require_field(fields, "levels");
    json_t *levels = field_array(fields, "levels");
    int previous = ROLLOUT_NO_LEVEL;
    for (size_t i = 0; i < json_array_size(levels); i++) {
        const struct spot *spot = AT_INDEX(AT_KEY(NULL, "levels"), i);
        struct fields level = fields_of(json_array_get(levels, i), spot, KEYS(LEVEL_KEYS));
        int number = field_int(level, "level", (int)i + 1);
        if (number <= previous)
            refuse_at(AT_KEY(spot, "level"), "level %d follows level %d; levels must rise", number, previous);
        read_level(instance, level, number, false);
        previous = number;
    }
    return instance;
}
