#include "instance_json.h"

#include "names.h"

static void write_identity(json_t *object, const char *id, const char *name, rollout_place place)
{
    put_string(object, "id", id);
    put_string(object, "name", name);
    if (place.metric != ROLLOUT_NO_METRIC) {
        put_number(object, place.metric == ROLLOUT_GEO ? "lon" : "x", place.x);
        put_number(object, place.metric == ROLLOUT_GEO ? "lat" : "y", place.y);
    }
}

static void put_unless(json_t *object, const char *key, double number, double usual)
{
    put_number(object, key, number == usual ? NAN : number);
}

static void write_terms(json_t *object, const rollout_terms *terms)
{
    put_unless(object, "cost", terms->cost, 1);
    put_unless(object, "opex", terms->opex, 0);
    if (terms->built)
        put(object, "built", json_true());
    put_level(object, "committed", terms->committed);
    put_level(object, "earliest", terms->earliest);
}

static void write_site(json_t *object, const rollout_instance *instance, size_t index)
{
    rollout_site site = rollout_get_site(instance, index);
    write_identity(object, site.id, site.name, site.place);
    put_number(object, "radius", site.radius);
    write_terms(object, &site.terms);
    if (rollout_get_network(instance).metric != ROLLOUT_EXPLICIT)
        return;
    json_t *covers = put(object, "covers", json_array());
    for (size_t i = 0; i < site.cover_count; i++)
        push(covers, json_string(rollout_get_covered(instance, index, i)));
}

static void write_node(json_t *object, const rollout_instance *instance, size_t index)
{
    rollout_node node = rollout_get_node(instance, index);
    write_identity(object, node.id, node.name, node.place);
}

static void write_link(json_t *object, const rollout_instance *instance, size_t index)
{
    rollout_link link = rollout_get_link(instance, index);
    put_string(object, "id", link.id);
    put_string(object, "from", link.from);
    put_string(object, "to", link.to);
    write_terms(object, &link.terms);
}

struct item_kind item_kind(const rollout_instance *instance, int kind)
{
    rollout_counts counts = rollout_get_counts(instance);
    return (struct item_kind[]){{"sites", counts.sites, write_site},
                                {"nodes", counts.nodes, write_node},
                                {"links", counts.links, write_link}}[kind];
}

void write_network(json_t *object, const rollout_instance *instance)
{
    rollout_network network = rollout_get_network(instance);
    put_string(object, "problem", network.problem);
    put_unless(object, "discount_rate", network.discount_rate, 0);
    json_t *inner = put(object, "network", json_object());
    put_string(inner, "metric", network.metric == ROLLOUT_NO_METRIC ? NULL : metric_names[network.metric]);
    put_number(inner, "radius", network.radius);
    put_string(inner, "root", network.root);
    put_string(inner, "source", network.source);
    put_string(inner, "sink", network.sink);
    if (network.directed)
        put(inner, "directed", json_true());
    if (network.lists_sites)
        put(inner, "sites", json_array());
}

void write_level(json_t *object, const rollout_level *level)
{
    put_level(object, "level", level->level);
    put_string(object, "label", level->label);
    put_unless(object, "weight", level->weight, 1);
    put_number(object, "budget", level->budget);
    put_number(object, "coverage", level->coverage);
}

void write_demand(json_t *object, const rollout_demand *demand)
{
    write_identity(object, demand->id, demand->name, demand->place);
    put_unless(object, "weight", demand->weight, 1);
    put_number(object, "penalty", demand->penalty);
}

/* A large instance is written an item at a time, so that it is never in memory as one jansson tree. */
struct page {
    struct arena *arena;
    char_vec text;
    json_t *item;
};

static void add_text(struct page *page, const char *text)
{
    APPEND(page->arena, page->text, text, strlen(text));
}

/* Writes page->item and empties it. The last `open` braces are left for later. */
static void add_item(struct page *page, const char *before, int open)
{
    struct arena *scratch = arena_new(page->arena);
    add_text(page, before);
    add_text(page, dump_json(scratch, page->item, 0));
    page->text.count -= open;
    json_object_clear(page->item);
    arena_free(scratch);
}

static void add_network(struct page *page, const rollout_instance *instance)
{
    rollout_network network = rollout_get_network(instance);
    write_network(page->item, instance);
    json_object_del(json_object_get(page->item, "network"), "sites");
    add_item(page, "", 2);
    for (int number = 0; number < ITEM_KINDS; number++) {
        struct item_kind kind = item_kind(instance, number);
        bool lists_none =
            strcmp(kind.key, "sites") == 0 ? network.lists_sites : strcmp(kind.key, "links") == 0 && !network.metric;
        if (kind.count == 0 && !lists_none)
            continue;
        add_text(page, arena_printf(page->arena, "%s\n \"%s\": [",
                                    page->text.at[page->text.count - 1] == '{' ? "" : ",", kind.key));
        for (size_t i = 0; i < kind.count; i++) {
            kind.write(page->item, instance, i);
            add_item(page, i > 0 ? ",\n  " : "\n  ", 0);
        }
        add_text(page, "]");
    }
}

char *instance_to_text(struct arena *arena, const rollout_instance *instance)
{
    struct page page = {arena, .item = owned(arena, json_object())};
    add_network(&page, instance);
    add_text(&page, "},\n\"levels\": [");
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        write_level(page.item, &level);
        add_item(&page, i > 0 ? ",\n " : "\n ", 1);
        add_text(&page, ", \"demand\": [");
        rollout_demand demand;
        for (size_t cursor = 0, count = 0;
             count < level.demand_count && rollout_next_demand(instance, &cursor, &demand);) {
            if (demand.level != level.level)
                continue;
            write_demand(page.item, &demand);
            add_item(&page, count++ > 0 ? ",\n  " : "\n  ", 0);
        }
        add_text(&page, "]}");
    }
    add_text(&page, "]}\n");
    PUSH(arena, page.text, '\0');
    return page.text.at;
}
