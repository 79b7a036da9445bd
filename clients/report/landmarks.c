/* What a page shows of an instance, whatever is built. Rows are arrays, and plan.js names their members. */
#include "base/lists.h"
#include "instance_json.h"
#include "report/html.h"

/* So many of the largest places get a label, where there is room. */
enum { MOST_LABELS = 150 };

json_t *coordinates(const rollout_place *places, int count)
{
    json_t *list = json_array();
    FOR_EACH_ITEM (place, places, count) {
        if (place->metric) {
            push(list, json_real(round(place->x * 1e6) / 1e6));
            push(list, json_real(round(place->y * 1e6) / 1e6));
        }
    }
    return list;
}

typedef VEC(rollout_demand) demand_vec;

/* Each once, with its place. */
static demand_vec list_demand(struct arena *arena, const rollout_instance *instance)
{
    demand_vec all = {0};
    struct id_table ids = {0};
    rollout_demand demand;
    for (size_t i = 0; forecast_at(instance, i); i++) {
        for (size_t cursor = 0; rollout_next_demand(forecast_at(instance, i), &cursor, &demand);) {
            int known = id_intern(arena, &ids, demand.id);
            demand.place = demand.place.metric ? demand.place : node_of(instance, demand.id).place;
            if (known == all.count)
                PUSH(arena, all, demand);
            else if (all.at)
                all.at[known].level = MIN(all.at[known].level, demand.level);
        }
    }
    return all;
}

static json_t *list_labels(struct arena *arena, const rollout_instance *instance)
{
    demand_vec all = list_demand(arena, instance), named = {0};
    double_vec lightness = {0};
    FOR_EACH_ITEM (demand, all.at, all.count) {
        if (demand->name && demand->place.metric) {
            PUSH(arena, named, *demand);
            PUSH(arena, lightness, -demand->weight);
        }
    }
    int *order = new_range(arena, named.count);
    sort_by_key(order, named.count, lightness.at);
    json_t *labels = json_array();
    for (int i = 0; i < named.count && i < MOST_LABELS; i++)
        push(labels, json_pack("[s, o]", named.at[order[i]].name, coordinates(&named.at[order[i]].place, 1)));
    return labels;
}

static bool is_at(rollout_place one, rollout_place other)
{
    return one.metric == other.metric && one.x == other.x && one.y == other.y;
}

/* All routes but the drops and hops. Each line has its name or "", and then steps from place to place, in units. */
static json_t *list_routes(const rollout_instance *instance, double unit)
{
    json_t *lines = json_array(), *line = NULL;
    rollout_place last = {0};
    for (size_t i = 0; i < rollout_get_counts(instance).links; i++) {
        rollout_link link = rollout_get_link(instance, i);
        if ((*link.from == '@') != (*link.to == '@') || (link.length.is_given && link.length.value == 0))
            continue;
        rollout_place ends[] = {node_of(instance, link.from).place, node_of(instance, link.to).place};
        if (!ends[0].metric || !ends[1].metric)
            continue;
        if (is_at(ends[1], last))
            SWAP(rollout_place, ends[0], ends[1]);
        const char *name = link.name ? link.name : "";
        bool goes_on = line && is_at(ends[0], last) && strcmp(name, json_string_value(json_array_get(line, 0))) == 0;
        line = goes_on ? line : push(lines, json_pack("[s]", name));
        last = goes_on ? last : (rollout_place){0};
        for (int end = goes_on; end < 2; last = ends[end++]) {
            push(line, json_integer(llround(ends[end].x / unit) - llround(last.x / unit)));
            push(line, json_integer(llround(ends[end].y / unit) - llround(last.y / unit)));
        }
    }
    return lines;
}

static json_t *terms_in_words(rollout_terms terms)
{
    return terms.built                           ? json_string("It stands already")
           : terms.committed != ROLLOUT_NO_LEVEL ? json_sprintf("It is committed for %d", terms.committed)
           : terms.earliest != ROLLOUT_NO_LEVEL  ? json_sprintf("It may not be built before %d", terms.earliest)
                                                 : json_string("");
}

static json_t *list_sites(const rollout_instance *instance)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < rollout_get_counts(instance).sites; i++) {
        rollout_site site = rollout_get_site(instance, i);
        if (site.place.metric && !site.base)
            push(rows, json_pack("[s, s, f, o, o, b]", site.id, site.name ? site.name : "", tidy(site.terms.cost),
                                 coordinates(&site.place, 1), terms_in_words(site.terms),
                                 site.terms.built || site.terms.committed != ROLLOUT_NO_LEVEL));
    }
    return rows;
}

void add_landmarks(struct page *page, json_t *data, const rollout_instance *instance)
{
    struct arena *arena = arena_new(page->arena);
    double unit = map_metric(instance) == ROLLOUT_GEO ? 1e-5 : 1e-3;
    put_string(data, "problem", rollout_get_network(instance).problem);
    put_number(data, "routeUnit", unit);
    put(data, "routes", pooled(page, list_routes(instance, unit)));
    put(data, "labels", pooled(page, list_labels(arena, instance)));
    put(data, "sites", pooled(page, list_sites(instance)));
    json_t *places = put(data, "roots", json_array());
    text_vec roots = roots_of(&(struct report){arena, instance});
    FOR_EACH_ITEM (root, roots.at, roots.count)
        push(places, coordinates((rollout_place[]){node_of(instance, *root).place}, 1));
    arena_free(arena);
}

void write_network_page(FILE *out, const struct settings *settings, const rollout_instance *instance)
{
    const char *title = option_text(settings, OPTION_TITLE);
    struct page page = page_new(settings->arena, settings, title ? title : "Demand and network", map_metric(instance));
    json_t *network = put(page.data, "network", json_object()), *points = put(network, "demand", json_array()),
           *settled = put(network, "settled", json_array());
    add_landmarks(&page, network, instance);
    put_string(network, "unit", option_text(settings, OPTION_WEIGHT_UNIT));
    demand_vec all = list_demand(page.arena, instance);
    FOR_EACH_ITEM (demand, all.at, all.count)
        push(points, json_pack("[s, s, i, f, o, b]", demand->id, demand->name ? demand->name : "", demand->level,
                               demand->weight, coordinates(&demand->place, 1), demand->required));
    for (size_t i = 0; i < rollout_get_counts(instance).links; i++) {
        rollout_link link = rollout_get_link(instance, i);
        if (!link.terms.built && link.terms.committed == ROLLOUT_NO_LEVEL)
            continue;
        rollout_place ends[] = {node_of(instance, link.from).place, node_of(instance, link.to).place};
        push(settled, json_pack("[s, s, f, o, o, b]", link.id, link.name ? link.name : "link", tidy(link.terms.cost),
                                coordinates(ends, 2), terms_in_words(link.terms), true));
    }
    page_write(out, &page);
}
