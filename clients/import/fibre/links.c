/* Candidate routes from a table of their ends. */
#include <ctype.h>

#include "cli/files.h"
#include "import/fibre/fibre.h"
#include "import/networks/ids.h"

enum { MOST_NAMED = 10 };

/* By row; 0 where nothing is drawn. */
static double *drawn_lengths(const struct table *table)
{
    double *length = NEW(table->arena, double, table->row_count);
    for (int i = 0; table->outlines && i < table->outlines->lines.count; i++)
        length[table->outlines->lines.at[i].row] += line_length(table->outlines, i);
    return length;
}

/* As its column has it, or as it is drawn; or else NAN. */
static double given_length(struct table *table, int row, double drawn)
{
    struct quantity length = cell_quantity(table, row, ROLE_LENGTH);
    if (length.dimension == DURATION && !has_role(table, ROLE_COST))
        refuse_row(table, row, "its length is a time");
    /* pgRouting's plain "length" is in degrees. */
    bool is_in_degrees = !length.dimension && length.value < drawn / 1e4;
    if (length.value >= 0 && length.dimension != DURATION && !is_in_degrees)
        return length.value;
    if (length.value < 0 && !has_role(table, ROLE_COST))
        refuse_row(table, row, "its length is below 0");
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
    bool has_places = option_text(fibre->import->arguments, OPTION_NODES);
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
    bool has_rate = option_text(fibre->import->arguments, OPTION_COST_PER_METRE);
    const char *basis = has_role(table, ROLE_LENGTH)                          ? "its length"
                        : table->outlines                                     ? "its drawn length"
                        : option_text(fibre->import->arguments, OPTION_NODES) ? "its straight length"
                                                                              : NULL;
    if (!has_role(table, ROLE_COST))
        note("%s: no cost column, so each link costs %s%s; name one with --column cost=HEADER", table->path,
             basis ? basis : "1", basis ? " times the cost per metre" : "");
    if (has_rate && (has_role(table, ROLE_COST) || !basis))
        note("--cost-per-metre has no effect, as %s has %s", table->path,
             has_role(table, ROLE_COST) ? "a cost column" : "no lengths");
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
static rollout_link read_link(const struct fibre *fibre, struct table *table, int row, double drawn)
{
    const char *from = cell_required(table, row, ROLE_FROM), *to = cell_required(table, row, ROLE_TO);
    bool is_in_order = strcmp(from, to) < 0;
    rollout_link link = rollout_default_link(from, to);
    double given = given_length(table, row, drawn);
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

bool link_as_listed(const struct fibre *fibre, const char *path)
{
    role_set roles = ROLE(ID) | ROLE(FROM) | ROLE(TO) | ROLE(LENGTH) | ROLE(COST_PER_METRE) | ROLE(REVERSE_COST) |
                     ROLE(STATUS) | ROLE(WKT) | ROLE(NAME) | ROLE(CLASS);
    struct table *table = table_read(fibre->import, path, roles | roles_of_keys(&link_keys, IN_FIBRE), SHAPES);
    explain_costs(fibre, table);
    rollout_link *links = NEW(table->arena, rollout_link, table->row_count);
    const char **ids = NEW(table->arena, const char *, table->row_count);
    double *costs = NEW(table->arena, double, table->row_count), *drawn = drawn_lengths(table);
    FOR_EACH_ROW (row, table) {
        links[row] = read_link(fibre, table, row, drawn[row]);
        ids[row] = links[row].id;
        costs[row] = links[row].terms.cost;
    }
    bool has_ids = has_role(table, ROLE_ID);
    if (!has_ids)
        price_repeats(table->arena, ids + table->first_row, table->row_count - table->first_row,
                      costs + table->first_row);
    int barred = 0;
    FOR_EACH_ROW (row, table) {
        rollout_error error;
        links[row].id = ids[row];
        barred += !links[row].from;
        if (links[row].from && is_motorway(links[row].street_class))
            bar_hubs(fibre, &links[row]);
        if (links[row].from)
            must_for_row(table, row, rollout_add_link(fibre->instance, &links[row], &error), &error);
        add_committed_level(fibre->import->arena, fibre->instance, &links[row].terms);
    }
    if (barred > 0)
        note("%s: leaving out %d link%s barred both ways", path, barred, plural(barred));
    doubt_ends(fibre, table);
    arena_free(table->arena);
    return !has_ids;
}
