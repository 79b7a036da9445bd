/* rollout fibre: premises and routes, as a Steiner instance. */
#include "import/fibre/fibre.h"
#include "base/space.h"
#include "import/equipment/optics.h"
#include "import/gis/gis.h"
#include "import/networks/start.h"
#include "instance_json.h"
#include "settings/findings.h"
#include "settings/notes.h"

void list_ends(struct fibre *fibre, const struct points *points)
{
    struct arena *arena = fibre->import->arena;
    RESERVE(arena, fibre->ends, fibre->ends.count + points->table->row_count);
    FOR_EACH_ROW (row, points->table) {
        if (grown_from(points, row))
            continue;
        rollout_node node = {points->id[row], cell_text(points->table, row, ROLE_NAME), row_place(points->table, row)};
        int known = id_intern(arena, &fibre->end_ids, node.id);
        if (known == fibre->ends.count)
            PUSH(arena, fibre->ends, node);
        if (fibre->ends.at[known].place.metric == ROLLOUT_NO_METRIC)
            fibre->ends.at[known].place = node.place;
        else if (node.place.metric == fibre->ends.at[known].place.metric &&
                 place_distance(node.place, fibre->ends.at[known].place) > 1000)
            refuse_row(points->table, row, "\"%s\" is already at %.10g, %.10g; an id names one place", node.id,
                       fibre->ends.at[known].place.x, fibre->ends.at[known].place.y);
    }
}

void link_growth(const struct fibre *fibre, const struct points *demand)
{
    FOR_EACH_ROW (row, demand->table) {
        rollout_link link = rollout_default_link(grown_from(demand, row), demand->id[row]);
        link.id = link.from ? arena_printf(demand->table->arena, "growth:%s", link.to) : NULL;
        if (!link.id || rollout_find_link(fibre->instance, link.id, &(rollout_link){0}))
            continue;
        link.terms.cost = 0;
        link.terms.built = link.length.is_given = true;
        link.length.value = 0;
        rollout_error error;
        must_for_row(demand->table, row, rollout_add_link(fibre->instance, &link, &error), &error);
        bar_hubs(fibre, &(rollout_link){.from = link.to, link.to});
    }
}

void put_on_air(struct fibre *fibre, const struct points *masts)
{
    int first = fibre->ends.count;
    fibre->has_loose_roots = true;
    list_ends(fibre, masts);
    for (int end = first; end < fibre->ends.count; end++)
        PUSH(fibre->import->arena, fibre->on_air, fibre->ends.at[end].id);
}

bool end_is_root(const struct fibre *fibre, int end)
{
    for (int i = 0; i < fibre->roots.count; i++) {
        if (fibre->roots.at[i] == end)
            return true;
    }
    return false;
}

/* Returns the links' ids in order, where they are made up. */
static text_vec add_links(const struct fibre *fibre, bool needs_ids)
{
    const struct settings *settings = fibre->import->settings;
    text_vec ids = {0};
    if (option_text(settings, OPTION_LINKS))
        needs_ids &= link_as_listed(fibre, option_text(settings, OPTION_LINKS));
    if (fibre->streets || option_text(settings, OPTION_DUCTS))
        link_along_streets(fibre);
    else if (!option_text(settings, OPTION_LINKS))
        link_neighbours(fibre);
    for (size_t i = 0; needs_ids && i < rollout_get_counts(fibre->instance).links; i++)
        PUSH(settings->arena, ids, arena_string(settings->arena, rollout_get_link(fibre->instance, i).id));
    return ids;
}

struct fibre fibre_begin(struct import *import, const char *demand_path)
{
    const struct settings *settings = import->settings;
    const char *links = option_text(settings, OPTION_LINKS), *streets = option_text(settings, OPTION_STREETS),
               *ducts = option_text(settings, OPTION_DUCTS);

    if (option_text(settings, OPTION_NODES) && !links)
        refuse("--nodes", "it needs --links");
    struct source demand = source_named(settings, demand_path ? demand_path : "", POINTS);
    streets = !streets && !links && names_buildings(&demand) ? demand.path : streets;
    if (!streets && !ducts && option_text(settings, OPTION_MORE_STREETS))
        refuse("--more-streets", "it needs --streets");
    import->expects_degrees |= streets || ducts;
    return (struct fibre){import, .cost_per_metre = option_measure(settings, OPTION_COST_PER_METRE, NO_DIMENSION, 1),
                          streets, .has_other_ways = links, .barred = NEW(import->arena, struct id_table, 1)};
}

void place_ends(struct fibre *fibre, struct points points, rollout_network *network)
{
    const struct settings *settings = fibre->import->settings;
    struct points located = points;
    if (option_text(settings, OPTION_NODES)) {
        located = read_points(fibre->import, option_text(settings, OPTION_NODES), POINT_ROLES);
        list_ends(fibre, &located);
        FOR_EACH_ROW (row, located.table)
            use_row(located.table, row);
    }
    if (option_text(settings, OPTION_NODES) || !option_text(settings, OPTION_LINKS) || fibre->streets ||
        option_text(settings, OPTION_DUCTS))
        require_places(located.table);
    list_ends(fibre, &points);
    fibre->source = located.table->path;
    text_vec roots = choose_roots(fibre, &located);
    network->max_route = longest_route(settings, fibre->tiers.at, (size_t)fibre->tiers.count);
    network->root = roots.count == 1 ? roots.at[0] : NULL;
    network->roots = roots.at;
    network->root_count = roots.count > 1 ? (size_t)roots.count : 0;
}

text_vec link_ends(struct fibre *fibre, rollout_instance *instance, const rollout_options *options)
{
    fibre->instance = instance;
    bool *is_root = NEW(fibre->import->arena, bool, fibre->ends.count);
    FOR_EACH_ITEM (root, fibre->roots.at, fibre->roots.count)
        is_root[*root] = true;
    for (int i = 0; i < fibre->ends.count; i++)
        add_node(fibre, &fibre->ends.at[i], is_root[i] ? "--root" : fibre->source);
    struct id_table known = {0};
    text_vec named = frozen_builds(fibre->import->arena, options),
             more = fibre->import->settings->findings->named_links;
    APPEND(fibre->import->arena, named, more.at, more.count);
    FOR_EACH_ITEM (id, named.at, named.count) {
        if (id_intern(fibre->import->arena, &known, *id) == fibre->frozen.count)
            PUSH(fibre->import->arena, fibre->frozen, *id);
    }
    fibre->has_numbered_start = has_numbered_start(fibre->import->arena, options, instance);
    return add_links(fibre, options && options->start);
}

rollout_instance *import_fibre(const struct settings *settings, const char *demand_path, rollout_options *options)
{
    struct fibre fibre = fibre_begin(import_begin(settings), demand_path);
    const char *catalogue = option_text(settings, OPTION_EQUIPMENT);
    if (catalogue)
        fibre.tiers = read_catalogue(fibre.import, catalogue);
    struct points demand = read_forecast(fibre.import, demand_path, IN_FIBRE | IN_STEINER, catalogue);
    const char *areas = option_text(settings, OPTION_AREAS);
    struct number size = scan_number(areas ? areas : "");
    bool is_size = !isnan(size.value) && !*size.unit;
    if (is_size && !(size.value >= 1))
        refuse("--areas", "an area has at least 1 home, not %s", areas);
    if (areas && has_role(demand.table, role_of_key(key_named(&demand_keys, "area"))))
        note("%s: --areas takes the place of its area column", demand_path);
    if (areas && !is_size)
        demand.area = name_by_polygons(fibre.import, demand.table, OPTION_AREAS);
    read_hub_sites(&fibre);
    rollout_network network = rollout_default_network("steiner");
    place_ends(&fibre, demand, &network);
    rollout_instance *instance = instance_new(settings->arena, &network);
    add_forecast(instance, &demand);
    text_vec made_up = link_ends(&fibre, instance, options);
    link_growth(&fibre, &demand);
    if (is_size)
        form_areas(&fibre, &demand, size.value);
    site_hubs(&fibre);
    import_finish(fibre.import);
    apply_money_options(settings, instance);
    rename_numbered_builds(settings->arena, options, instance, made_up);
    return instance;
}
