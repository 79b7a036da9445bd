#include "instance_json.h"
#include "tier_json.h"

static void write_site(json_t *object, const rollout_instance *instance, size_t index)
{
    rollout_site site = rollout_get_site(instance, index);
    write_item(object, &site_keys, &site);
    if (rollout_get_network(instance).metric != ROLLOUT_EXPLICIT)
        return;
    json_t *covers = put(object, "covers", json_array());
    for (size_t i = 0; i < site.cover_count; i++)
        push(covers, json_string(rollout_get_covered(instance, index, i)));
}

static void write_node(json_t *object, const rollout_instance *instance, size_t index)
{
    rollout_node node = rollout_get_node(instance, index);
    write_item(object, &node_keys, &node);
}

static void write_link(json_t *object, const rollout_instance *instance, size_t index)
{
    rollout_link link = rollout_get_link(instance, index);
    write_item(object, &link_keys, &link);
}

struct item_kind item_kind(const rollout_instance *instance, int kind)
{
    rollout_counts counts = rollout_get_counts(instance);
    return (struct item_kind[]){{"sites", counts.sites, write_site},
                                {"nodes", counts.nodes, write_node},
                                {"links", counts.links, write_link}}[kind];
}

const rollout_instance *forecast_at(const rollout_instance *instance, size_t index)
{
    if (index > rollout_get_counts(instance).scenarios)
        return NULL;
    return index == 0 ? instance : rollout_get_scenario(instance, index - 1).forecast;
}

const rollout_instance *forecast_named(const rollout_instance *instance, const char *scenario)
{
    for (size_t i = 0; scenario && i < rollout_get_counts(instance).scenarios; i++) {
        if (strcmp(rollout_get_scenario(instance, i).name, scenario) == 0)
            return rollout_get_scenario(instance, i).forecast;
    }
    return scenario ? NULL : instance;
}

rollout_counts counts_in_all(const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    for (size_t i = 0, common = counts.levels; i < counts.scenarios; i++) {
        rollout_counts own = rollout_get_counts(rollout_get_scenario(instance, i).forecast);
        counts.levels = MAX(counts.levels, common + own.levels);
        counts.demand += own.demand;
    }
    return counts;
}

void write_network(json_t *object, const rollout_instance *instance)
{
    rollout_network network = rollout_get_network(instance);
    put_string(object, "problem", network.problem);
    write_item(object, &instance_keys, &network);
    json_t *inner = put(object, "network", json_object());
    write_item(inner, &network_keys, &network);
    write_tiers(inner, &network);
    if (network.lists_sites)
        put(inner, "sites", json_array());
}

/* A large instance is written an item at a time, so that it is never in memory as one jansson tree. */
struct text_writer {
    struct arena *arena;
    char_vec text;
    json_t *item;
};

static void add_text(struct text_writer *writer, const char *text)
{
    APPEND(writer->arena, writer->text, text, strlen(text));
}

/* Writes writer->item and empties it. The last `open` braces are left for later. */
static void add_item(struct text_writer *writer, const char *before, int open)
{
    add_text(writer, before);
    append_json(writer->arena, &writer->text, writer->item, 0);
    writer->text.count -= open;
    json_object_clear(writer->item);
}

static void add_network(struct text_writer *writer, const rollout_instance *instance)
{
    rollout_network network = rollout_get_network(instance);
    write_network(writer->item, instance);
    json_object_del(json_object_get(writer->item, "network"), "sites");
    add_item(writer, "", 2);
    for (int number = 0; number < ITEM_KINDS; number++) {
        struct item_kind kind = item_kind(instance, number);
        bool lists_none =
            strcmp(kind.key, "sites") == 0 ? network.lists_sites : strcmp(kind.key, "links") == 0 && !network.metric;
        if (kind.count == 0 && !lists_none)
            continue;
        add_text(writer, arena_printf(writer->arena, "%s\n \"%s\": [",
                                      writer->text.at[writer->text.count - 1] == '{' ? "" : ",", kind.key));
        for (size_t i = 0; i < kind.count; i++) {
            kind.write(writer->item, instance, i);
            add_item(writer, i > 0 ? ",\n  " : "\n  ", 0);
        }
        add_text(writer, "]");
    }
}

static void add_levels(struct text_writer *writer, const rollout_instance *instance)
{
    add_text(writer, ",\n\"levels\": [");
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        write_item(writer->item, &level_keys, &level);
        add_item(writer, i > 0 ? ",\n " : "\n ", 1);
        add_text(writer, ", \"demand\": [");
        rollout_demand demand;
        for (size_t cursor = 0, count = 0;
             count < level.demand_count && rollout_next_demand(instance, &cursor, &demand);) {
            if (demand.level != level.level)
                continue;
            write_item(writer->item, &demand_keys, &demand);
            add_item(writer, count++ > 0 ? ",\n  " : "\n  ", 0);
        }
        add_text(writer, "]}");
    }
    add_text(writer, "]");
}

char *instance_to_text(struct arena *arena, const rollout_instance *instance)
{
    struct text_writer writer = {arena, .item = owned(arena, json_object())};
    add_network(&writer, instance);
    add_text(&writer, "}");
    add_levels(&writer, instance);
    size_t count = rollout_get_counts(instance).scenarios;
    for (size_t i = 0; i < count; i++) {
        rollout_scenario scenario = rollout_get_scenario(instance, i);
        put_string(writer.item, "name", scenario.name);
        put_number(writer.item, "probability", scenario.probability);
        add_item(&writer, i > 0 ? ",\n" : ",\n\"scenarios\": [\n", 1);
        add_levels(&writer, scenario.forecast);
        add_text(&writer, i + 1 < count ? "}" : "}]");
    }
    add_text(&writer, "}\n");
    PUSH(arena, writer.text, '\0');
    return writer.text.at;
}

struct id_table index_sites(struct arena *arena, const rollout_instance *instance)
{
    struct id_table ids = {0};
    for (size_t i = 0, count = rollout_get_counts(instance).sites; i < count; i++)
        id_intern(arena, &ids, rollout_get_site(instance, i).id);
    return ids;
}
