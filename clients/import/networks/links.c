/* Candidate routes from a table of their ends. */
#include "base/space.h"
#include "cli/files.h"
#include "import/networks/fibre.h"
#include "import/networks/ids.h"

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

bool link_as_listed(const struct fibre *fibre, const char *path)
{
    struct table *table =
        table_read(fibre->import, path, ROLE(ID) | ROLE(FROM) | ROLE(TO) | roles_of_keys(&link_keys, IN_FIBRE), POINTS);
    bool has_places = option_text(fibre->import->arguments, OPTION_NODES), has_ids = has_role(table, ROLE_ID);
    if (!has_role(table, ROLE_COST))
        note("%s: no cost column, so each link costs %s; name one with --column cost=HEADER", path,
             has_places ? "its straight length" : "1");
    rollout_link *links = NEW(table->arena, rollout_link, table->row_count);
    const char **ids = NEW(table->arena, const char *, table->row_count);
    double *costs = NEW(table->arena, double, table->row_count);
    FOR_EACH_ROW (row, table) {
        const char *from = cell_required(table, row, ROLE_FROM), *to = cell_required(table, row, ROLE_TO);
        bool is_in_order = strcmp(from, to) < 0;
        links[row] = rollout_default_link(from, to);
        read_plain_keys(table, row, &link_keys, &links[row]);
        read_costs(table, row, usual_cost(fibre, table, row, &links[row], has_places), &links[row].terms);
        ids[row] = has_ids ? cell_required(table, row, ROLE_ID)
                           : arena_printf(table->arena, "%s~%s", is_in_order ? from : to, is_in_order ? to : from);
        costs[row] = links[row].terms.cost;
    }
    if (!has_ids)
        price_repeats(table->arena, ids + table->first_row, table->row_count - table->first_row,
                      costs + table->first_row);
    FOR_EACH_ROW (row, table) {
        rollout_error error;
        links[row].id = ids[row];
        must_for_row(table, row, rollout_add_link(fibre->instance, &links[row], &error), &error);
        add_committed_level(fibre->import->arena, fibre->instance, &links[row].terms);
    }
    arena_free(table->arena);
    return !has_ids;
}
