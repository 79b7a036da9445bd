/* Tables of points, the forecast among them. */
#include "base/space.h"
#include "import/columns/headings.h"
#include "import/networks/growth.h"
#include "import/networks/ids.h"
#include "import/networks/import.h"
#include "import/networks/scenarios.h"
#include "settings/files.h"
#include <stdlib.h>

enum { FIRST_LIKELY_YEAR = 2000, LAST_LIKELY_YEAR = 2100, MOST_NAMED = 10 };

/* By row, whether it has a name that no other row has. */
static bool *find_unique_names(const struct table *table)
{
    struct arena *arena = arena_new(table->arena);
    struct id_table names = {0};
    int_vec first_row = {0};
    RESERVE(arena, first_row, 1);
    bool *is_unique = NEW(table->arena, bool, table->row_count);
    FOR_EACH_ROW (row, table) {
        const char *name = cell_text(table, row, ROLE_NAME);
        int number = name ? id_intern(arena, &names, name) : NONE;
        is_unique[row] = number == first_row.count;
        if (is_unique[row])
            PUSH(arena, first_row, row);
        else if (name)
            is_unique[first_row.at[number]] = false;
    }
    arena_free(arena);
    return is_unique;
}

static const char **made_up_ids(struct table *table, const bool *has_unique_name)
{
    const char **ids = NEW(table->arena, const char *, table->row_count);
    double *rank = NEW(table->arena, double, table->row_count);
    FOR_EACH_ROW (row, table) {
        ids[row] = table->alias_column != NONE ? table_cell(table, row, table->alias_column)
                   : has_unique_name[row]      ? cell_text(table, row, ROLE_NAME)
                                               : place_id(table->arena, row_place(table, row));
        rank[row] =
            has_role(table, ROLE_YEAR) ? cell_year(table, row, ROLE_YEAR) : cell_number(table, row, ROLE_COST, 0);
    }
    (has_role(table, ROLE_COST) ? price_repeats : number_repeats)(
        table->arena, ids + table->first_row, table->row_count - table->first_row, rank + table->first_row);
    return ids;
}

/* Other files mostly name a row that has no id by its number. */
static void make_up_ids(struct points *points, const bool *has_unique_name)
{
    struct table *table = points->table;
    bool is_named_elsewhere =
        option_text(table->settings, OPTION_LINKS) || option_text(table->settings, OPTION_DISTANCES);
    note("%s: no id column, so the %s serve as ids", table->path,
         is_named_elsewhere           ? "row numbers"
         : has_role(table, ROLE_NAME) ? "names, or else the coordinates,"
                                      : "coordinates");
    *(is_named_elsewhere ? &points->alias : &points->id) = made_up_ids(table, has_unique_name);
    for (int row = table->first_row; is_named_elsewhere && row < table->row_count; row++)
        points->id[row] = arena_printf(table->arena, "%d", row - table->first_row + 1);
}

static bool is_filled(const struct table *table, enum role role)
{
    FOR_EACH_ROW (row, table) {
        if (cell_text(table, row, role))
            return true;
    }
    return false;
}

struct points identify_points(struct table *table)
{
    struct points points = {table, NEW(table->arena, const char *, table->row_count),
                            .was_numbered = table->has_loose_id};
    if (table->first_row == table->row_count)
        return points;
    enum role role = is_filled(table, ROLE_ID) ? ROLE_ID : ROLE_NAME;
    if (role == ROLE_NAME && table->places.count > 0) {
        const bool *has_unique_name = find_unique_names(table);
        FOR_EACH_ROW (row, table)
            points.was_numbered |= !has_unique_name[row];
        if (points.was_numbered) {
            make_up_ids(&points, has_unique_name);
            return points;
        }
    }
    if (!has_role(table, role))
        refuse("",
               "%s has no id column, and no coordinates either; name them with --column id=HEADER, or --column "
               "lon=HEADER and so on, or add a header row",
               table->path);
    if (role == ROLE_NAME)
        note("%s: no id column, so the names serve as ids", table->path);
    FOR_EACH_ROW (row, table) {
        points.id[row] = cell_required(table, row, role);
        if (part_of(table, row).index > 0)
            points.id[row] = arena_printf(table->arena, "%s#%d", points.id[row], part_of(table, row).index + 1);
    }
    return points;
}

static struct points read_all(struct import *import, const char *path, role_set roles, enum geometry geometry)
{
    struct table *table = table_read_points(import, path, roles, geometry, false);
    if (table->first_row == table->row_count)
        refuse("", "%s has no row with a place", path);
    return identify_points(table);
}

struct points read_points(struct import *import, const char *path, role_set roles)
{
    return read_all(import, path, roles, POINTS);
}

struct points read_shapes(struct import *import, const char *path, role_set roles)
{
    return read_all(import, path, roles, SHAPES);
}

void drop_points(struct table *table, const char *const *reasons)
{
    if (table->places.count == 0) {
        drop_rows(table, reasons);
        return;
    }
    /* The outlines go by the rows as they were read, so the parts keep their origins. */
    struct part *parts = CLONE(table->arena, table->parts.at, table->parts.count);
    bool *is_dropped = NEW(table->arena, bool, table->places.count);
    int kept = 0;
    FOR_EACH_ROW (row, table) {
        table->parts.at[row - table->first_row].origin = row;
        if ((is_dropped[row - table->first_row] = reasons[row] != NULL))
            leave_out(table, row, reasons[row]);
        else
            parts[kept++] = parts[row - table->first_row];
    }
    table_follow_places(table, is_dropped);
    COPY(table->parts.at, parts, kept);
}

struct points read_sites(struct import *import, const char *path, role_set roles)
{
    return identify_points(table_read_points(import, path, roles | ROLE(STATUS), SHAPES, true));
}

const char *id_of_row_number(const struct points *points, const char *text)
{
    char *end = NULL;
    long number = strtol(text, &end, 10), count = points->table->row_count - points->table->first_row;
    return points->was_numbered && !*end && number >= 1 && number <= count
               ? points->id[points->table->first_row + number - 1]
               : NULL;
}

static bool depends_on_weight(const struct settings *settings)
{
    const char *objective = option_text(settings, OPTION_OBJECTIVE);
    return option_text(settings, OPTION_COVERAGE) || option_text(settings, OPTION_REGION_COVERAGE) ||
           option_text(settings, OPTION_CONNECTION_COST) || settings->values[OPTION_AREAS].count > 0 ||
           option_text(settings, OPTION_MAX_SITES) || option_text(settings, OPTION_MAX_METRES) ||
           option_text(settings, OPTION_REVENUE) || option_text(settings, OPTION_SPEND) ||
           option_text(settings, OPTION_CAPACITY) || option_text(settings, OPTION_TYPES) ||
           (objective && strcmp(objective, "served") == 0);
}

static bool has_quarter(const char *text)
{
    return heading_has(text, " q h quarter quartal ");
}

/* Warns of years that look like slips, and of quarters, which are planned as their years. */
static void doubt_years(const struct table *table)
{
    int calendar = 0, named = 0, first_quarter = NONE;
    FOR_EACH_ROW (row, table) {
        int year = cell_year(table, row, ROLE_YEAR);
        calendar += year >= FIRST_LIKELY_YEAR && year <= LAST_LIKELY_YEAR;
        first_quarter = first_quarter == NONE && has_quarter(cell_text(table, row, ROLE_YEAR)) ? row : first_quarter;
    }
    FOR_EACH_ROW (row, table) {
        int year = cell_year(table, row, ROLE_YEAR);
        if ((year < FIRST_LIKELY_YEAR || year > LAST_LIKELY_YEAR) && (calendar > 0 || year > 1000) &&
            named++ < MOST_NAMED)
            note_row(table, row, "warning: the year %d is unlikely, and is planned as it stands", year);
    }
    if (first_quarter != NONE)
        note_row(table, first_quarter,
                 "warning: \"%s\" and the other parts of a year are merged into their years; to plan them apart, "
                 "number them 1, 2, 3",
                 cell_text(table, first_quarter, ROLE_YEAR));
}

bool counts_people(const struct table *table)
{
    return heading_has(table_cell(table, table->header, table->column[ROLE_WEIGHT]),
                       " population pop inhabitants residents people einwohner einwohnerzahl "
                       "habitants habitantes población abitanti general ");
}

/* Whether a premise needs a fibre for each unit of its weight, for want of a column of fibres. */
static bool counts_homes(const struct table *table)
{
    if (has_role(table, role_of_key(key_named(&demand_keys, "fibres"))) || !has_role(table, ROLE_WEIGHT))
        return false;
    const char *header = table_cell(table, table->header, table->column[ROLE_WEIGHT]);
    bool is_people = counts_people(table);
    note(is_people ? "%s: \"%s\" counts people, so each row gets one fibre; give its homes in a fibres column"
                   : "%s: each row gets a fibre for each of its \"%s\"",
         table->path, header);
    return !is_people;
}

/* Censuses and rasters write these for a cell that is empty or secret. */
static bool is_no_data(double weight)
{
    return weight == -1 || weight == -9 || weight == -99 || weight == -200 || weight <= -999;
}

static void check_weights(struct table *table)
{
    if (table->rival_weights[0] != NONE && depends_on_weight(table->settings))
        refuse_row(table, table->header,
                   "both \"%s\" and \"%s\" could be the weight; name one with --column weight=HEADER",
                   table_cell(table, table->header, table->rival_weights[0]),
                   table_cell(table, table->header, table->rival_weights[1]));
    const char **reasons = NEW(table->arena, const char *, table->row_count);
    int dropped = 0, odd = 0;
    for (int row = table->first_row; has_role(table, ROLE_WEIGHT) && row < table->row_count; row++) {
        const char *text = cell_text(table, row, ROLE_WEIGHT);
        struct number weight = scan_number(text ? text : "");
        if (is_no_data(weight.value) && ++dropped)
            reasons[row] = "with a weight that stands for no data";
        else if (text && !(weight.value >= 0 && !*weight.unit) && !depends_on_weight(table->settings) && odd++ == 0)
            note_row(table, row, "warning: a weight such as \"%s\" counts as 1; the plan does not depend on it", text);
    }
    if (dropped > 0)
        drop_points(table, reasons);
}

/* Without ids, two rows at one place are two points. */
static void doubt_repeats(const struct points *points)
{
    const struct table *table = points->table;
    for (int row = table->first_row; points->was_numbered && !table->has_loose_id && has_role(table, ROLE_YEAR) &&
                                     has_role(table, ROLE_WEIGHT) && row < table->row_count;
         row++) {
        if (strchr((points->alias ? points->alias : points->id)[row], '#')) {
            note_row(table, row,
                     "warning: an earlier row has the same place, and the two add up; if they are one point in two "
                     "years, give them one id");
            return;
        }
    }
}

struct points read_forecast(struct import *import, const char *path, enum problem_set problem, bool has_hubs)
{
    role_set roles = POINT_ROLES | ROLE(YEAR) | ROLE(SCENARIO) | roles_of_keys(&demand_keys, problem);
    import_area(import);
    struct table *table = table_read_points(import->settings->has_plain_forecast ? plain_import(import) : import, path,
                                            roles, POINTS, true);
    check_weights(table);
    struct points points = identify_points(table);
    if (points.table->first_row == points.table->row_count)
        refuse("", "%s has no demand left to plan", path);
    if (option_text(import->settings, OPTION_REGIONS))
        points.region = name_by_polygons(import, points.table, OPTION_REGIONS);
    if (has_role(points.table, ROLE_YEAR))
        doubt_years(points.table);
    if (!has_role(points.table, ROLE_YEAR) && !option_text(import->settings, OPTION_YEARS))
        note("%s: no year column, so all demand is due in one year", path);
    if (!has_role(points.table, ROLE_WEIGHT) && !has_role(points.table, role_of_key(key_named(&demand_keys, "load"))) &&
        depends_on_weight(import->settings))
        note("%s: no weight column, so each row counts as 1; name one with --column weight=HEADER", path);
    points.counts_homes = has_hubs && counts_homes(table);
    doubt_repeats(&points);
    find_growth(&points);
    return points;
}

rollout_demand demand_in_row(const struct points *points, int row)
{
    struct table *table = points->table;

    rollout_demand demand = rollout_default_demand(
        points->id[row], has_role(table, ROLE_YEAR) ? cell_year(table, row, ROLE_YEAR)
                                                    : option_years(table->settings, OPTION_YEARS).first);
    demand.name = cell_text(table, row, ROLE_NAME);
    demand.place = row_place(table, row);
    /* A weight that nothing depends on is no reason to refuse a file. */
    struct number weight = scan_number(table_cell(table, row, table->column[ROLE_WEIGHT]));
    if (depends_on_weight(table->settings) || points->counts_homes)
        demand.weight = cell_number(table, row, ROLE_WEIGHT, has_role(table, ROLE_WEIGHT) ? INFINITY : 1);
    else if (weight.value >= 0 && !*weight.unit)
        demand.weight = cell_number(table, row, ROLE_WEIGHT, 1);
    demand.penalty = option_amount(table->settings, OPTION_PENALTY, NAN);
    demand.revenue = demand.weight * option_amount(table->settings, OPTION_REVENUE, 0);
    demand.redundancy.value = (double)option_integer(table->settings, OPTION_REDUNDANCY, 1, 1000, 0);
    demand.redundancy.is_given = demand.redundancy.value > 0;
    demand.connection_cost = demand.weight * option_amount(table->settings, OPTION_CONNECTION_COST, 0);
    read_plain_keys(table, row, &demand_keys, &demand);
    demand.region = points->region && points->region[row] ? points->region[row] : demand.region;
    demand.area = points->area ? points->area[row] : demand.area;
    double parts = part_of(table, row).count;
    demand.weight /= has_role(table, ROLE_WEIGHT) ? parts : 1;
    demand.revenue /= has_role(table, ROLE_WEIGHT) || !option_text(table->settings, OPTION_REVENUE) ? parts : 1;
    demand.connection_cost /=
        has_role(table, ROLE_WEIGHT) || !option_text(table->settings, OPTION_CONNECTION_COST) ? parts : 1;
    demand.penalty /= option_text(table->settings, OPTION_PENALTY) ? 1 : parts;
    demand.load.value /= parts;
    if (points->counts_homes || demand.fibres.is_given) {
        double fibres = points->counts_homes ? fmax(1, demand.weight) : demand.fibres.value / parts;
        demand.fibres = (rollout_optional){true, points->counts_homes || parts > 1 ? ceil(fibres) : fibres};
    }
    return demand;
}

/* Makes the scenarios in the order of their rows, and lowers the year to the first that one of them has. */
static int find_scenarios(rollout_instance *instance, const struct points *points, int first_uncertain)
{
    const struct table *table = points->table;
    int first = first_uncertain;
    FOR_EACH_ROW (row, table) {
        const char *name = cell_text(table, row, ROLE_SCENARIO);
        rollout_instance *forecast = NULL;
        rollout_error error;
        if (!name)
            continue;
        must_for_row(table, row, rollout_set_scenario(instance, name, NAN, &forecast, &error), &error);
        first = MIN(first, demand_in_row(points, row).level);
    }
    return first;
}

void add_forecast_from(rollout_instance *instance, const struct points *points, int first_uncertain)
{
    const struct table *table = points->table;
    first_uncertain = find_scenarios(instance, points, first_uncertain);
    forecast_vec all = all_forecasts(table->arena, instance);
    FOR_EACH_ROW (row, table) {
        rollout_demand demand = demand_in_row(points, row);
        rollout_error error;
        const char *name = cell_text(table, row, ROLE_SCENARIO);
        rollout_instance *own = name ? scenario_forecast(instance, name) : instance;
        bool is_in_all = !name && demand.level >= first_uncertain;
        for (int i = is_in_all; i < (is_in_all ? all.count : 1); i++) {
            if (grown_from(points, row) &&
                !growth_in_row(points, row, is_in_all ? rollout_get_scenario(instance, (size_t)i - 1).name : name,
                               &demand)) {
                leave_out(table, row, "as adding nothing to an earlier row of the same id");
                continue;
            }
            rollout_result result = rollout_add_demand(is_in_all ? all.at[i] : own, &demand, &error);
            if (result != ROLLOUT_OK || !points->is_repeat || !points->is_repeat[row])
                must_for_row(table, row, result, &error);
        }
    }
}

void add_forecast(rollout_instance *instance, const struct points *points)
{
    const struct settings *settings = points->table->settings;
    find_scenarios(instance, points, INT_MAX);
    apply_probabilities(settings, instance, true);
    add_forecast_from(instance, points, INT_MAX);
    align_years(settings->arena, instance);
    if (rollout_get_counts(instance).scenarios > 0 && rollout_get_counts(instance).levels == 0 &&
        !option_text(settings, OPTION_YEARS))
        note("%s: the scenarios differ from the first year on, so each is planned on its own; leave the scenario empty "
             "in the years that are to be decided now",
             points->table->path);
}

void require_places(const struct table *table)
{
    if (table->places.count == 0)
        require_role(table, ROLE_LON);
}

rollout_place middle_of(const struct table *table)
{
    rollout_place middle = {table->places.at[0].metric};
    for (int i = 0; i < table->places.count; i++) {
        middle.x += table->places.at[i].x / table->places.count;
        middle.y += table->places.at[i].y / table->places.count;
    }
    return middle;
}

static double nearest_in(const struct table *table, rollout_place place)
{
    double nearest = INFINITY;
    for (int i = 0; i < table->places.count; i += 1 + table->places.count / 1000)
        nearest = fmin(nearest, place_distance(place, table->places.at[i]));
    return nearest;
}

void check_same_area(const char *path, rollout_place place, const struct table *other)
{
    if (place.metric != other->places.at[0].metric)
        refuse("", "%s and %s are not both in degrees; name the system of the x and y with --crs", path, other->path);
    double apart = nearest_in(other, place);
    if (place.metric == ROLLOUT_GEO && apart > 3e5 &&
        nearest_in(other, (rollout_place){ROLLOUT_GEO, place.y, place.x}) < apart / 10)
        refuse(
            "",
            "%s lies %.0f km from %s, but beside it with the axes exchanged. Are lon and lat swapped in one of them?",
            path, apart / 1000, other->path);
}

void add_committed_level(struct arena *arena, rollout_instance *instance, const rollout_terms *terms)
{
    if (terms->committed != ROLLOUT_NO_LEVEL &&
        add_year(arena, instance, terms->committed, first_uncertain_year(instance)))
        note("%d has a commitment but no demand; it is planned as a year of its own", terms->committed);
}

struct kd_tree index_places(struct arena *arena, const struct table *table)
{
    struct point *points = NEW(arena, struct point, table->places.count);
    for (int i = 0; i < table->places.count; i++)
        points[i] = point_at(table->places.at[i]);
    return kd_build(arena, kernels_choose(false), points, table->places.count);
}
