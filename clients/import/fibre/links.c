/* Candidate routes from a table of their ends. */
#include <ctype.h>

#include "import/fibre/fibre.h"
#include "import/networks/ids.h"
#include "settings/files.h"

enum { MOST_NAMED = 10 };

/* A link's length as it is drawn, or 0 where nothing is. */
struct drawn {
    double metres, degrees;
};

static struct drawn *drawn_lengths(const struct table *table)
{
    struct drawn *length = NEW(table->arena, struct drawn, table->row_count);
    for (int i = 0; table->outlines && i < table->outlines->lines.count; i++) {
        struct polyline line = table->outlines->lines.at[i];
        length[line.row].metres += line_length(table->outlines, i);
        FOR_EACH_ITEM (place, table->outlines->places.at + line.first + 1, line.count - 1)
            length[line.row].degrees +=
                place->metric == ROLLOUT_GEO ? hypot(place->x - place[-1].x, place->y - place[-1].y) : 0;
    }
    return length;
}

/* pgRouting's "cost" and "length" are the line's own length in degrees, perhaps below 0. */
static void drop_degrees(struct table *table, const struct drawn *drawn)
{
    const enum role roles[] = {ROLE_COST, ROLE_REVERSE_COST, ROLE_LENGTH};
    FOR_EACH_ITEM (role, roles, LENGTH(roles)) {
        int alike = 0;
        for (int row = table->first_row; has_role(table, *role) && row < table->row_count; row++)
            alike += fabs(fabs(scan_number(table_cell(table, row, table->column[*role])).value) / drawn[row].degrees -
                          1) < 0.01;
        if (2 * alike <= table->row_count - table->first_row)
            continue;
        table_remark(table, "\"%s\" is each line's length in degrees, and so is not used",
                     table_cell(table, table->header, table->column[*role]));
        table->column[*role] = NONE;
        table->ledger->headers[*role] = NULL;
    }
    table->column[ROLE_REVERSE_COST] = has_role(table, ROLE_COST) ? table->column[ROLE_REVERSE_COST] : NONE;
}

/* NAN where neither end's place nor a line says. */
static double measured_length(const struct fibre *fibre, const struct table *table, int row, double drawn)
{
    rollout_node from = {0}, to = {0};
    rollout_find_node(fibre->instance, cell_required(table, row, ROLE_FROM), &from);
    rollout_find_node(fibre->instance, cell_required(table, row, ROLE_TO), &to);
    return drawn > 0                                                            ? drawn
           : from.place.metric == ROLLOUT_GEO && to.place.metric == ROLLOUT_GEO ? place_distance(from.place, to.place)
                                                                                : NAN;
}

/* What a length without a unit is worth, by the median of the geometry. Between two nodes a route may wind. */
static double unit_of_lengths(const struct fibre *fibre, struct table *table, const struct drawn *drawn)
{
    double_vec ratios = {0};
    bool has_unit = false;
    for (int row = table->first_row; has_role(table, ROLE_LENGTH) && row < table->row_count; row++) {
        struct quantity length = cell_quantity(table, row, ROLE_LENGTH);
        double measured = measured_length(fibre, table, row, drawn[row].metres);
        has_unit |= length.dimension != NO_DIMENSION;
        if (length.value > 0 && length.dimension != DURATION && measured > 0)
            PUSH(table->arena, ratios, measured / length.value);
    }
    if (ratios.count == 0)
        return 1;
    int *order = new_range(table->arena, ratios.count);
    sort_by_key(order, ratios.count, ratios.at);
    double ratio = ratios.at[order[ratios.count / 2]];
    for (const char *const *unit = KEYS("km", "mi", "ft"); *unit && table->outlines && !has_unit; unit++) {
        if (fabs(ratio / unit_named(*unit).value - 1) < 0.1) {
            table_remark(table, "its lengths are read as %s, as that is what its lines measure", *unit);
            return unit_named(*unit).value;
        }
    }
    if (ratio > 2 || (table->outlines && ratio < 0.5))
        table_remark(table,
                     "warning: its lengths are %.2g times those on the map; if they have another unit, name it in the "
                     "header, as in \"length (km)\"",
                     1 / ratio);
    return 1;
}

/* As its column has it, or as it is drawn; or else NAN. */
static double given_length(struct table *table, int row, double drawn, double unit)
{
    struct quantity length = cell_quantity(table, row, ROLE_LENGTH);
    if (length.dimension == DURATION && !has_role(table, ROLE_COST))
        refuse_row(table, row, "its length is a time");
    bool is_in_degrees = !length.dimension && unit * length.value < drawn / 1e4;
    if (length.value >= 0 && length.dimension != DURATION && !is_in_degrees)
        return unit * length.value;
    return drawn > 0 ? drawn : NAN;
}

/* The length to price it by, or NAN. */
static double length_of(const struct fibre *fibre, struct table *table, int row, const rollout_link *link)
{
    if (link->length.is_given)
        return link->length.value;
    rollout_node from = {0}, to = {0};
    rollout_find_node(fibre->instance, link->from, &from);
    rollout_find_node(fibre->instance, link->to, &to);
    bool has_places = option_text(fibre->import->settings, OPTION_NODES);
    if (has_places && from.place.metric && from.place.metric == to.place.metric)
        return place_distance(from.place, to.place);
    if (has_places || has_role(table, ROLE_LENGTH) || has_role(table, ROLE_COST_PER_METRE) || table->outlines)
        refuse_row(table, row, "it has no cost and no length, and \"%s\" has no coordinates to measure from",
                   from.place.metric ? link->to : link->from);
    return NAN;
}

/* pgRouting has a cost for each direction, below 0 where that is barred. Fibre runs either way. False for neither. */
static bool take_cheaper_way(struct table *table, int row, rollout_terms *terms)
{
    double reverse = cell_number(table, row, ROLE_REVERSE_COST, -1), cost = terms->cost;
    if (reverse >= 0 && (cost < 0 || reverse < cost)) {
        terms->cost = reverse;
        terms->opex *= has_role(table, ROLE_OPEX) ? 1 : reverse / cost;
    }
    return terms->cost >= 0 || !has_role(table, ROLE_REVERSE_COST);
}

static void explain_costs(const struct fibre *fibre, const struct table *table)
{
    bool has_rate = option_text(fibre->import->settings, OPTION_COST_PER_METRE);
    const char *basis = has_role(table, ROLE_LENGTH)                         ? "its length"
                        : table->outlines                                    ? "its drawn length"
                        : option_text(fibre->import->settings, OPTION_NODES) ? "its straight length"
                                                                             : NULL;
    if (!has_role(table, ROLE_COST))
        note("%s: no cost column, so each link costs %s%s; name one with --column cost=HEADER", table->path,
             basis ? basis : "1", basis ? " times the cost per metre" : "");
    if (has_rate && (has_role(table, ROLE_COST) || !basis))
        note("--cost-per-metre has no effect, as %s has %s", table->path,
             has_role(table, ROLE_COST) ? "a cost column; turn that off with --column cost=" : "no lengths");
}

/* Warns of two ids that differ only in case, spaces or leading zeros. */
static void doubt_ends(const struct fibre *fibre, const struct table *table)
{
    struct arena *arena = arena_new(table->arena);
    struct id_table folded = {0};
    text_vec spelling = {0};
    RESERVE(arena, spelling, 1);
    for (int i = -fibre->ends.count, named = 0; i < 2 * (table->row_count - table->first_row) && named < MOST_NAMED;
         i++) {
        int row = table->first_row + i / 2;
        const char *id = i < 0 ? fibre->ends.at[-i - 1].id : cell_text(table, row, i % 2 ? ROLE_TO : ROLE_FROM);
        char key[128];
        size_t length = 0;
        for (const char *letter = id + strspn(id, "0"); *letter && length < sizeof key - 1; letter++) {
            key[length] = (char)tolower((unsigned char)*letter);
            length += *letter != ' ';
        }
        key[length] = '\0';
        int known = id_intern(arena, &folded, key);
        if (known == spelling.count)
            PUSH(arena, spelling, id);
        else if (i >= 0 && strcmp(spelling.at[known], id) != 0 && id_find(&fibre->end_ids, id) == NONE && ++named)
            note_row(table, row,
                     "warning: \"%s\" is a node of its own beside \"%s\"; if they are one, write them alike", id,
                     spelling.at[known]);
    }
    arena_free(arena);
}

/* Leaves `from` NULL where it cannot be used. */
static rollout_link read_link(const struct fibre *fibre, struct table *table, int row, double drawn, double unit)
{
    const char *from = cell_required(table, row, ROLE_FROM), *to = cell_required(table, row, ROLE_TO);
    bool is_in_order = strcmp(from, to) < 0;
    rollout_link link = rollout_default_link(from, to);
    double given = given_length(table, row, drawn, unit);
    link.length = (rollout_optional){!isnan(given), isnan(given) ? 0 : given};
    link.name = cell_text(table, row, ROLE_NAME);
    link.street_class = cell_text(table, row, ROLE_CLASS);
    double length = has_role(table, ROLE_COST) ? NAN : length_of(fibre, table, row, &link);
    read_plain_keys(table, row, &link_keys, &link);
    read_costs(table, row,
               isnan(length) ? 1 : length * cell_number(table, row, ROLE_COST_PER_METRE, fibre->cost_per_metre),
               &link.terms);
    link.id = has_role(table, ROLE_ID)
                  ? cell_required(table, row, ROLE_ID)
                  : arena_printf(table->arena, "%s~%s", is_in_order ? from : to, is_in_order ? to : from);
    link.from = take_cheaper_way(table, row, &link.terms) ? from : NULL;
    return link;
}

/* The ids of the two files must meet. */
static void check_ends(const struct fibre *fibre, const struct table *table)
{
    bool *is_linked = NEW(table->arena, bool, fibre->ends.count);
    int linked = 0;
    for (int end = 2 * table->first_row; end < 2 * table->row_count; end++) {
        int known = id_find(&fibre->end_ids, cell_required(table, end / 2, end % 2 ? ROLE_TO : ROLE_FROM));
        linked += known != NONE && !is_linked[known];
        if (known != NONE)
            is_linked[known] = true;
    }
    bool is_fibre = !rollout_get_network(fibre->instance).metric;
    if (linked == 0 && fibre->ends.count > 1 && is_fibre && !fibre->streets)
        refuse("",
               "%s: no id of %s, such as \"%s\", is an end of a link, such as \"%s\". Name the ids with --column "
               "id=HEADER; or, to join the places to the lines, give the file to --streets",
               table->path, fibre->source, fibre->ends.at[0].id, cell_text(table, table->first_row, ROLE_FROM));
}

bool link_as_listed(const struct fibre *fibre, const char *path)
{
    role_set roles = ROLE(ID) | ROLE(FROM) | ROLE(TO) | ROLE(LENGTH) | ROLE(COST_PER_METRE) | ROLE(REVERSE_COST) |
                     ROLE(STATUS) | ROLE(WKT) | ROLE(NAME) | ROLE(CLASS);
    struct table *table = table_read(fibre->import, path, roles | roles_of_keys(&link_keys, IN_FIBRE), SHAPES);
    struct drawn *drawn = drawn_lengths(table);
    drop_degrees(table, drawn);
    explain_costs(fibre, table);
    check_ends(fibre, table);
    rollout_link *links = NEW(table->arena, rollout_link, table->row_count);
    const char **ids = NEW(table->arena, const char *, table->row_count);
    double *costs = NEW(table->arena, double, table->row_count), unit = unit_of_lengths(fibre, table, drawn);
    FOR_EACH_ROW (row, table) {
        links[row] = read_link(fibre, table, row, drawn[row].metres, unit);
        ids[row] = links[row].id;
        costs[row] = links[row].terms.cost;
    }
    bool has_ids = has_role(table, ROLE_ID);
    if (!has_ids)
        price_repeats(table->arena, ids + table->first_row, table->row_count - table->first_row,
                      costs + table->first_row);

    FOR_EACH_ROW (row, table) {
        rollout_error error;
        links[row].id = ids[row];
        if (!links[row].from)
            leave_out(table, row, "barred both ways");
        if (links[row].from && is_motorway(links[row].street_class))
            bar_hubs(fibre, &links[row]);
        if (links[row].from)
            must_for_row(table, row, rollout_add_link(fibre->instance, &links[row], &error), &error);
        add_committed_level(fibre->import->arena, fibre->instance, &links[row].terms);
    }

    doubt_ends(fibre, table);
    arena_free(table->arena);
    return !has_ids;
}
