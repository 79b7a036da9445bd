/* rollout fibre: premises and routes, as a Steiner instance. */
#include "import/networks/fibre.h"
#include "base/space.h"
#include "import/networks/start.h"
#include "instance_json.h"

/* Each id once, with its place. */
static void list_ends(struct fibre *fibre, const struct points *points)
{
    struct arena *arena = fibre->import->arena;
    RESERVE(arena, fibre->ends, fibre->ends.count + points->table->row_count);
    FOR_EACH_ROW (row, points->table) {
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

static bool is_root(const struct fibre *fibre, int end)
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
    const struct arguments *arguments = fibre->import->arguments;
    text_vec ids = {0};
    if (option_text(arguments, OPTION_LINKS))
        needs_ids &= link_as_listed(fibre, option_text(arguments, OPTION_LINKS));
    else if (option_text(arguments, OPTION_STREETS))
        link_along_streets(fibre, option_text(arguments, OPTION_STREETS));
    else
        link_neighbours(fibre);
    for (size_t i = 0; needs_ids && i < rollout_get_counts(fibre->instance).links; i++)
        PUSH(arguments->arena, ids, arena_string(arguments->arena, rollout_get_link(fibre->instance, i).id));
    return ids;
}

rollout_instance *import_fibre(const struct arguments *arguments, const char *demand_path, rollout_options *options)
{
    const char *links = option_text(arguments, OPTION_LINKS), *streets = option_text(arguments, OPTION_STREETS);
    const char *nodes = option_text(arguments, OPTION_NODES);
    if (links && streets)
        refuse("", "give either --links or --streets");
    if (nodes && !links)
        refuse("--nodes", "it needs --links");
    struct fibre fibre = {import_begin(arguments),
                          .cost_per_metre = option_measure(arguments, OPTION_COST_PER_METRE, NO_DIMENSION, 1)};
    fibre.import->expects_degrees = streets != NULL;
    struct points demand = read_forecast(fibre.import, demand_path, IN_FIBRE), located = demand;
    if (nodes) {
        located = read_points(fibre.import, nodes, POINT_ROLES);
        list_ends(&fibre, &located);
    }
    if (nodes || !links)
        require_places(located.table);
    list_ends(&fibre, &demand);

    rollout_network network = rollout_default_network("steiner");
    text_vec roots = choose_roots(&fibre, &located);
    network.root = roots.count == 1 ? roots.at[0] : NULL;
    network.roots = roots.at;
    network.root_count = roots.count > 1 ? (size_t)roots.count : 0;
    fibre.instance = instance_new(arguments->arena, &network);
    add_forecast(fibre.instance, &demand);
    for (int i = 0; i < fibre.ends.count; i++)
        add_node(&fibre, &fibre.ends.at[i], is_root(&fibre, i) ? "--root" : located.table->path);
    fibre.frozen = frozen_builds(arguments->arena, options);
    text_vec made_up = add_links(&fibre, options && options->start);
    import_finish(fibre.import);
    apply_money_options(arguments, fibre.instance);
    rename_numbered_builds(arguments->arena, options, fibre.instance, made_up);
    return fibre.instance;
}
