/* rollout fibre: premises and routes, as a Steiner instance. */
#include <stdlib.h>

#include "base/space.h"
#include "cli/files.h"
#include "import/networks/import.h"
#include "instance_json.h"

/* False where the text is not two numbers. */
static bool scan_place(const char *text, rollout_place *place)
{
    char *comma = NULL, *end = NULL;
    place->x = strtod(text, &comma);
    if (comma == text || *comma != ',')
        return false;
    place->y = strtod(comma + 1, &end);
    return end != comma + 1 && !*end && isfinite(place->x) && isfinite(place->y);
}

/* Each id once, with its place. Returns the ids, numbered as in fibre->ends. */
static struct id_table list_ends(struct fibre *fibre, struct id_table ids, const struct points *points)
{
    struct arena *arena = fibre->import->arena;
    RESERVE(arena, fibre->ends, fibre->ends.count + points->table->row_count);
    FOR_EACH_ROW (row, points->table) {
        rollout_node node = {points->id[row], cell_text(points->table, row, ROLE_NAME), row_place(points->table, row)};
        int known = id_intern(arena, &ids, node.id);
        if (known == fibre->ends.count)
            PUSH(arena, fibre->ends, node);
        if (fibre->ends.at[known].place.metric == ROLLOUT_NO_METRIC)
            fibre->ends.at[known].place = node.place;
        else if (node.place.metric == fibre->ends.at[known].place.metric &&
                 place_distance(node.place, fibre->ends.at[known].place) > 1000)
            refuse_row(points->table, row, "\"%s\" is already at %.10g, %.10g; an id names one place", node.id,
                       fibre->ends.at[known].place.x, fibre->ends.at[known].place.y);
    }
    return ids;
}

static int nearest_end(const struct fibre *fibre, rollout_place place)
{
    int nearest = NONE;
    double least = INFINITY;
    for (int i = 0; i < fibre->ends.count; i++) {
        const rollout_node *end = &fibre->ends.at[i];
        if (end->place.metric == place.metric && place_distance(place, end->place) < least) {
            least = place_distance(place, end->place);
            nearest = i;
        }
    }
    note("the root is \"%s\", %.0f m from the place given", fibre->ends.at[nearest].id, least);
    return nearest;
}

/* Returns the root's id. A place becomes a node of its own, unless the links are given. */
static const char *choose_root(struct fibre *fibre, const struct id_table *ids, const struct table *located,
                               bool has_links)
{
    const char *text = option_text(fibre->import->arguments, OPTION_ROOT);
    rollout_place place = row_place(located, located->first_row);
    fibre->root = text ? id_find(ids, text) : NONE;
    if (!text || fibre->root != NONE)
        return text;
    if (!scan_place(text, &place)) {
        if (!has_links)
            refuse("--root", "\"%s\" is neither the id of a premise nor LON,LAT", text);
        return text;
    }
    if (place.metric == ROLLOUT_NO_METRIC)
        refuse("--root", "a place needs coordinates for the nodes; give --nodes, or the root's id");
    check_same_area("--root", place, located);
    if (has_links)
        return fibre->ends.at[nearest_end(fibre, place)].id;
    const char *id = "root";
    while (id_find(ids, id) != NONE)
        id = arena_printf(fibre->import->arena, "@%s", id);
    fibre->root = fibre->ends.count;
    PUSH(fibre->import->arena, fibre->ends, (rollout_node){id, NULL, place});
    return id;
}

void add_route(const struct fibre *fibre, const rollout_node *from, const rollout_node *to)
{
    const char *opex = option_text(fibre->import->arguments, OPTION_OPEX);
    rollout_link link = rollout_default_link(from->id, to->id);
    link.terms.cost = fibre->cost_per_metre * round(1000 * place_distance(from->place, to->place)) / 1000;
    link.terms.opex = opex ? link.terms.cost * parse_share(OPTION_OPEX, opex) : 0;
    rollout_error error;
    must(rollout_add_link(fibre->instance, &link, &error), &error);
}

/* Without a cost column, its length where both ends have a place, and otherwise 1. */
static double usual_cost(const struct fibre *fibre, const struct table *table, int row, const rollout_link *link,
                         bool has_places)
{
    rollout_node from = {0}, to = {0};
    if (has_role(table, ROLE_COST) || !has_places)
        return 1;
    rollout_find_node(fibre->instance, link->from, &from);
    rollout_find_node(fibre->instance, link->to, &to);
    if (!from.place.metric || from.place.metric != to.place.metric)
        refuse_row(table, row, "there is no cost column, and \"%s\" has no coordinates to measure from",
                   from.place.metric ? link->to : link->from);
    return fibre->cost_per_metre * place_distance(from.place, to.place);
}

static void add_listed_links(const struct fibre *fibre, const char *path)
{
    struct table *table =
        table_read(fibre->import, path, ROLE(ID) | ROLE(FROM) | ROLE(TO) | roles_of_keys(&link_keys, IN_FIBRE), POINTS);
    bool has_places = option_text(fibre->import->arguments, OPTION_NODES);
    if (!has_role(table, ROLE_COST))
        note("%s: no cost column, so each link costs %s; name one with --column cost=HEADER", path,
             has_places ? "its straight length" : "1");
    FOR_EACH_ROW (row, table) {
        rollout_link link =
            rollout_default_link(cell_required(table, row, ROLE_FROM), cell_required(table, row, ROLE_TO));
        link.id = has_role(table, ROLE_ID) ? cell_required(table, row, ROLE_ID) : NULL;
        read_plain_keys(table, row, &link_keys, &link);
        read_costs(table, row, usual_cost(fibre, table, row, &link, has_places), &link.terms);
        rollout_error error;
        must_for_row(table, row, rollout_add_link(fibre->instance, &link, &error), &error);
        add_committed_level(fibre->instance, &link.terms);
    }
    arena_free(table->arena);
}

rollout_instance *import_fibre(const struct arguments *arguments, const char *demand_path)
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
    struct id_table ids = {0};
    if (nodes) {
        located = read_points(fibre.import, nodes, POINT_ROLES);
        ids = list_ends(&fibre, ids, &located);
    }
    if (nodes || !links)
        require_places(located.table);
    ids = list_ends(&fibre, ids, &demand);

    rollout_network network = rollout_default_network("steiner");
    network.root = choose_root(&fibre, &ids, located.table, links != NULL);
    fibre.instance = instance_new(arguments->arena, &network);
    add_forecast(fibre.instance, &demand);
    for (int i = 0; i < fibre.ends.count; i++) {
        rollout_error error;
        if (rollout_add_node(fibre.instance, &fibre.ends.at[i], &error) != ROLLOUT_OK)
            fail(error.kind, "%s: \"%s\": %s", i == fibre.root ? "--root" : located.table->path, fibre.ends.at[i].id,
                 error.message);
    }
    if (links)
        add_listed_links(&fibre, links);
    else if (streets)
        link_along_streets(&fibre, streets);
    else
        link_neighbours(&fibre);
    import_finish(fibre.import);
    return fibre.instance;
}
