/* Coverage from a routing or radio tool: a row for each pair of a site and a point, or a matrix of them. */
#include "import/towers/towers.h"
#include "settings/files.h"

enum { LABELS_TRIED = 20 };

/* Finds the items that a column of the distance table speaks of: by id, or by name where more of them match that way.
 */
struct directory {
    struct id_table keys;
    int_vec item;
};

static int look_up(const struct directory *directory, const char *key)
{
    int number = key ? id_find(&directory->keys, key) : NONE;
    return number == NONE || directory->item.count == 0 ? NONE : directory->item.at[number];
}

static void enter(struct arena *arena, struct directory *directory, const char *key, int item)
{
    if (key && id_intern(arena, &directory->keys, key) == directory->item.count)
        PUSH(arena, directory->item, item);
}

enum { BY_ID, BY_NAME, BY_ALIAS, WAYS };

static struct directory best_directory(const struct table *table, enum role role, const struct directory ways[WAYS])
{
    int matches[WAYS] = {0}, best = BY_ID, rows = 0;
    FOR_EACH_ROW (row, table) {
        const char *key = cell_text(table, row, role);
        rows += key != NULL;
        for (int way = 0; key && way < WAYS; way++)
            matches[way] += look_up(&ways[way], key) != NONE;
    }
    for (int way = 0; way < WAYS; way++)
        best = matches[way] > matches[best] ? way : best;
    if (matches[best] == 0)
        refuse_row(table, table->first_row,
                   "no %s here, such as \"%s\", is an id or a name in the other files; choose the columns with "
                   "--column %s=HEADER and --column id=HEADER",
                   role_name(role), cell_required(table, table->first_row, role), role_name(role));
    if (best == BY_NAME)
        note("%s: each %s is matched by its name", table->path, role_name(role));
    if (rows < table->row_count - table->first_row)
        note("%s: %d of its rows name no %s, and so cover nothing", table->path,
             table->row_count - table->first_row - rows, role_name(role));
    if (matches[best] < rows)
        note("%s: skipping %d row%s whose %s is not in the other files", table->path, rows - matches[best],
             plural(rows - matches[best]), role_name(role));
    return ways[best];
}

static void list_sites(const struct towers *towers, struct arena *arena, struct directory ways[WAYS])
{
    for (int site = 0; site < towers->sites.count; site++) {
        enter(arena, &ways[BY_ID], towers->sites.at[site].id, site);
        enter(arena, &ways[BY_NAME], towers->sites.at[site].name, site);
        enter(arena, &ways[BY_ALIAS], towers->origins.at[site].alias, site);
    }
}

static void list_points(const struct towers *towers, struct arena *arena, struct directory ways[WAYS])
{
    FOR_EACH_ROW (row, towers->demand.table) {
        if (grown_from(&towers->demand, row))
            continue;
        enter(arena, &ways[BY_ID], towers->demand.id[row], row);
        enter(arena, &ways[BY_NAME], cell_text(towers->demand.table, row, ROLE_NAME), row);
        enter(arena, &ways[BY_ALIAS], towers->demand.alias ? towers->demand.alias[row] : NULL, row);
    }
}

static bool is_known(const struct directory ways[WAYS], const char *key)
{
    return !key || look_up(&ways[BY_ID], key) != NONE || look_up(&ways[BY_NAME], key) != NONE ||
           look_up(&ways[BY_ALIAS], key) != NONE;
}

/* An origin is as often the point as the site, so the ids decide which column is which. */
static void orient(const struct towers *towers, struct table *table, bool lists_sites)
{
    struct directory sites[WAYS] = {0}, points[WAYS] = {0};
    int straight = 0, swapped = 0;
    list_sites(towers, table->arena, sites);
    list_points(towers, table->arena, points);
    FOR_EACH_ROW (row, table) {
        const char *site = cell_text(table, row, ROLE_SITE), *point = cell_text(table, row, ROLE_POINT);
        straight += (!lists_sites || is_known(sites, site)) && is_known(points, point);
        swapped += (!lists_sites || is_known(sites, point)) && is_known(points, site);
    }
    if (swapped <= straight || towers->import->is_chosen[ROLE_SITE] || towers->import->is_chosen[ROLE_POINT])
        return;
    SWAP(int, table->column[ROLE_SITE], table->column[ROLE_POINT]);
    note("%s: by their ids, \"%s\" holds the sites and \"%s\" the points", table->path,
         table_cell(table, table->header, table->column[ROLE_SITE]),
         table_cell(table, table->header, table->column[ROLE_POINT]));
}

static struct directory site_directory(struct towers *towers, struct table *table, bool lists_sites)
{
    struct directory ways[WAYS] = {0};
    list_sites(towers, table->arena, ways);
    for (int row = table->first_row; !lists_sites && row < table->row_count; row++) {
        const char *id = cell_text(table, row, ROLE_SITE);
        if (id && look_up(&ways[BY_ID], id) == NONE && look_up(&ways[BY_ALIAS], id) == NONE) {
            enter(table->arena, &ways[BY_ID], id, towers->sites.count);
            rollout_site site = rollout_default_site(id);
            site.terms.cost = towers->types.count == 0;
            add_site(towers, site, table, row);
        }
    }
    return best_directory(table, ROLE_SITE, ways);
}

static struct directory point_directory(const struct towers *towers, const struct table *table)
{
    struct directory ways[WAYS] = {0};
    list_points(towers, table->arena, ways);
    return best_directory(table, ROLE_POINT, ways);
}

/* A radius without a unit is in the column's. */
static double radius_for(const struct towers *towers, const struct table *table)
{
    struct quantity unit = header_unit(table, ROLE_DISTANCE), radius = towers->radius;
    if (radius.dimension && unit.dimension && radius.dimension != unit.dimension)
        refuse("--radius", "of this and the distances in %s, one is a time and the other a length", table->path);
    if (radius.dimension && !unit.dimension)
        note("%s: distances without a unit are read as %s", table->path,
             radius.dimension == LENGTH ? "metres" : "seconds");
    return radius.dimension ? radius.value : radius.value * unit.value;
}

static bool is_point(const struct towers *towers, const char *label)
{
    FOR_EACH_ROW (row, towers->demand.table) {
        const char *name = cell_text(towers->demand.table, row, ROLE_NAME);
        if (strcmp(towers->demand.id[row], label) == 0 || (name && strcmp(name, label) == 0))
            return true;
    }
    return false;
}

/* Of the first few labels: along the header, or else down the first column. */
static int count_points(const struct towers *towers, const struct table *matrix, bool is_across)
{
    int count = 0, labels = is_across ? row_width(matrix, matrix->header) - 1 : matrix->row_count - matrix->first_row;
    for (int i = 0; i < MIN(labels, LABELS_TRIED); i++)
        count += is_point(towers, is_across ? table_cell(matrix, matrix->header, i + 1)
                                            : table_cell(matrix, matrix->first_row + i, 0));
    return 2 * count > MIN(labels, LABELS_TRIED) ? count : 0;
}

/* A row for each cell that is filled. The matrix's corner may name the unit. */
static struct table *as_pairs(const struct table *matrix, bool has_points_across)
{
    struct table *pairs = table_new(matrix->settings, matrix->path, matrix->row_word);
    pairs->separator = matrix->separator;
    pairs->column = new_ints(pairs->arena, MOST_ROLES, NONE);
    pairs->column[ROLE_SITE] = !has_points_across;
    pairs->column[ROLE_POINT] = has_points_across;
    pairs->column[matrix->settings->values[OPTION_SIGNAL].count > 0 ? ROLE_SIGNAL : ROLE_DISTANCE] = 2;
    for (const char *const *name = KEYS("", "", table_cell(matrix, matrix->header, 0)); *name; name++)
        table_add_text(pairs, *name);
    table_close_row(pairs, matrix->position.at[matrix->header]);
    FILL(matrix->ledger->headers, MOST_ROLES, NULL);
    matrix->ledger->idle_headers = NULL;
    FOR_EACH_ROW (row, matrix) {
        use_row(matrix, row);
        for (int column = 1; column < row_width(matrix, matrix->header); column++) {
            const char *cell = table_cell(matrix, row, column);
            if (!*cell)
                continue;
            table_add_text(pairs, table_cell(matrix, row, 0));
            table_add_text(pairs, table_cell(matrix, matrix->header, column));
            lists_add(&pairs->cells, table_store(pairs, cell, strlen(cell), cell_is_number(cell)));
            table_close_row(pairs, matrix->position.at[row]);
        }
    }
    if (pairs->row_count == pairs->first_row)
        refuse("", "%s is a matrix without any value", matrix->path);
    note("%s: read as a matrix, with a row for each %s", matrix->path, has_points_across ? "site" : "point");
    return pairs;
}

static struct table *read_pairs(const struct towers *towers, const char *path)
{
    struct table *table =
        table_read(towers->import, path, ROLE(SITE) | ROLE(POINT) | ROLE(DISTANCE) | ROLE(SIGNAL), POINTS);
    if ((has_role(table, ROLE_SITE) && has_role(table, ROLE_POINT)) || has_role(table, ROLE_DISTANCE) ||
        has_role(table, ROLE_SIGNAL))
        return table;
    int across = count_points(towers, table, true), down = count_points(towers, table, false);
    return across + down > 0 ? as_pairs(table, across > 0 && (across >= down || !has_role(table, ROLE_POINT))) : table;
}

/* NAN where the table goes by distance. */
static double weakest_signal(struct table *table)
{
    const char *text = option_text(table->settings, OPTION_SIGNAL);
    struct number level = scan_number(text ? text : "");
    if (text && (isnan(level.value) || (*level.unit && strcasecmp(level.unit, "dBm") != 0)))
        refuse("--signal", "\"%s\" is not a signal strength, such as -100dBm", text);
    if (text && !has_role(table, ROLE_SIGNAL))
        SWAP(int, table->column[ROLE_SIGNAL], table->column[ROLE_DISTANCE]);
    if (text)
        require_role(table, ROLE_SIGNAL);
    const char *first = cell_text(table, table->first_row, ROLE_DISTANCE);
    if (!text &&
        (has_role(table, ROLE_DISTANCE) ? first && scan_number(first).value < -1 : has_role(table, ROLE_SIGNAL)))
        refuse("", "%s holds signal levels; say which is the weakest that serves, as in --signal -100dBm", table->path);
    return level.value;
}

/* So that the reports can name each point's strongest site. */
static void keep_signal(const struct towers *towers, int site, const char *point, double signal)
{
    struct survey *survey = towers->survey;
    struct arena *arena = towers->import->arena;
    if (!survey->stations)
        survey->stations = NEW(arena, struct station, towers->sites.count);
    PUSH(arena, survey->stations[site].hearings,
         (struct hearing){id_intern(arena, &survey->points, point), (float)signal});
}

/* By the first row of each point, the rows of its growth. */
static struct lists list_growth(const struct towers *towers, struct arena *arena)
{
    const struct points *demand = &towers->demand;
    struct directory ways[WAYS] = {0};
    int *owner = NEW(arena, int, demand->table->row_count);
    list_points(towers, arena, ways);
    FOR_EACH_ROW (row, demand->table)
        owner[row] = grown_from(demand, row) ? look_up(&ways[BY_ID], grown_from(demand, row)) : 0;
    return lists_group(arena, owner, demand->table->row_count, demand->table->row_count);
}

static void cover(const struct towers *towers, text_vec *covers, int site, int point, double signal,
                  struct lists growth)
{
    for (int i = growth.start[point] - 1; i < growth.start[point + 1]; i++) {
        const char *id = towers->demand.id[i < growth.start[point] ? point : growth.item[i]];
        PUSH(towers->import->arena, *covers, id);
        if (!isnan(signal))
            keep_signal(towers, site, id, signal);
    }
}

void apply_distances(struct towers *towers, const char *path)
{
    struct table *table = read_pairs(towers, path);
    bool lists_sites = option_text(towers->import->settings, OPTION_SITES);
    require_role(table, ROLE_SITE);
    require_role(table, ROLE_POINT);
    orient(towers, table, lists_sites);
    struct directory sites = site_directory(towers, table, lists_sites);
    struct directory points = point_directory(towers, table);
    double weakest = weakest_signal(table), usual_radius = radius_for(towers, table);
    text_vec *covers = NEW(table->arena, text_vec, towers->sites.count);
    int blanks = 0;
    struct lists growth = list_growth(towers, table->arena);
    if (!isnan(usual_radius))
        require_role(table, ROLE_DISTANCE);
    FOR_EACH_ROW (row, table) {
        int site = look_up(&sites, cell_text(table, row, ROLE_SITE)),
            point = look_up(&points, cell_text(table, row, ROLE_POINT));
        if (site == NONE || point == NONE) {
            leave_out(table, row, "without a known site and point");
            continue;
        }
        use_row(table, row);
        double radius = isnan(towers->sites.at[site].radius) || !has_role(table, ROLE_DISTANCE)
                            ? usual_radius
                            : towers->sites.at[site].radius;
        if (isnan(radius) && isnan(weakest) && has_role(table, ROLE_DISTANCE))
            refuse("", "give --radius, to say up to what distance in %s a site serves a point", path);
        /* Tools leave the cell empty where there is no route, or no signal. */
        double excess = isnan(radius) ? 0 : cell_quantity(table, row, ROLE_DISTANCE).value - radius * (1 + 1e-12),
               margin = isnan(weakest) ? 0 : cell_number(table, row, ROLE_SIGNAL, NAN) - weakest;
        blanks += isnan(excess + margin) != 0;
        if (excess <= 0 && margin >= 0)
            cover(towers, &covers[site], site, point, cell_number(table, row, ROLE_SIGNAL, NAN), growth);
    }
    if (blanks > 0)
        note("%s: the %s is blank in %d of its rows, so those sites do not serve those points", path,
             isnan(weakest) ? "distance" : "signal", blanks);
    for (int site = 0; site < towers->sites.count; site++) {
        towers->sites.at[site].covers = covers[site].at;
        towers->sites.at[site].cover_count = (size_t)covers[site].count;
    }
}
