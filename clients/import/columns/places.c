#include "import/columns/places.h"

#include <stdlib.h>

#include "base/space.h"
#include "import/columns/area.h"
#include "import/columns/headings.h"
#include "import/formats/ledger.h"
#include "import/gis/shapes.h"
#include "import/gis/systems.h"
#include "settings/files.h"

enum { MOST_NAMED = 20, DEGREES = 0, MINUTES, SECONDS, HEMISPHERE, PARTS };
/* A place is astray where it lies this many metres from the middle, and this many times as far as most do. */
#define ASTRAY_METRES 1e6
#define ASTRAY_RATIO 20

/* Registers of masts keep degrees, minutes, seconds and hemisphere apart. False unless it has the first two. */
static bool find_parts(const struct table *table, const char *axis, int columns[PARTS])
{
    static const char *const words[] = {" d dg deg degree degrees grad ", " m mn min minute minutes ",
                                        " s sc sec second seconds ", " ns ew dir direction hem hemisphere "};
    FILL(columns, PARTS, NONE);
    for (int column = 0; column < row_width(table, table->header); column++) {
        const char *header = table_cell(table, table->header, column);
        for (int part = 0; part < PARTS; part++)
            columns[part] = heading_has(header, axis) && heading_has(header, words[part]) ? column : columns[part];
    }
    return columns[DEGREES] != NONE && columns[MINUTES] != NONE;
}

static double join_parts(const struct table *table, int row, const int columns[PARTS], const char *hemispheres)
{
    char text[200];
    snprintf(text, sizeof text, "%s %s %s %s", table_cell(table, row, columns[DEGREES]),
             table_cell(table, row, columns[MINUTES]), table_cell(table, row, columns[SECONDS]),
             table_cell(table, row, columns[HEMISPHERE]));
    double angle = scan_angle(text, hemispheres);
    if (*text != ' ' && isnan(angle))
        refuse_row(table, row, "\"%s\" are not degrees, minutes and seconds", text);
    return *text == ' ' ? NAN : angle;
}

static void add_place(struct table *table, int row, rollout_metric metric, double x, double y)
{
    table_add_place(table, row, isnan(x + y) ? (rollout_place){ROLLOUT_NO_METRIC} : (rollout_place){metric, x, y});
}

/* Whether the second is the first with one word exchanged. A single letter must stand alone, or beside "coord". */
static bool differs_by(const char *header, const char *other, const char *const words[2])
{
    for (const char *at = strcasestr(header, words[0]); at; at = strcasestr(at + 1, words[0])) {
        size_t before = (size_t)(at - header), length = strlen(words[0]);
        char word[] = {' ', *words[0], ' ', '\0'};
        if (strlen(other) >= before + strlen(words[1]) && strncasecmp(header, other, before) == 0 &&
            strncasecmp(other + before, words[1], strlen(words[1])) == 0 &&
            strcasecmp(other + before + strlen(words[1]), at + length) == 0)
            return length > 1 || heading_has(header, word) || strcasestr(header, "coord");
    }
    return false;
}

void pair_coordinates(const struct import *import, struct table *table)
{
    static const char *const pairs[][2] = {
        {"longitude", "latitude"}, {"long", "lat"}, {"lon", "lat"}, {"lng", "lat"}, {"x", "y"},
        {"easting", "northing"}};
    const text_vec *values = import->settings->values;
    int width = MIN(row_width(table, table->header), 200), count = 0, found[3] = {0};
    /* Beside links or distances a table needs no places. */
    bool is_wanted = values[OPTION_DISTANCES].count == 0 && values[OPTION_LINKS].count <= values[OPTION_NODES].count &&
                     !has_role(table, ROLE_WKT);
    for (enum role role = ROLE_LON; role <= ROLE_Y; role++)
        is_wanted &= !has_role(table, role) && !import->is_chosen[role];
    for (int both = 0; is_wanted && both < width * width; both++) {
        int east = both / width, north = both % width, pair = 0;
        while (pair < LENGTH(pairs) && !differs_by(table_cell(table, table->header, east),
                                                   table_cell(table, table->header, north), pairs[pair]))
            pair++;
        if (pair < LENGTH(pairs) && count++ == 0)
            COPY(found, ((int[]){east, north, *pairs[pair][0] == 'l'}), 3);
    }
    if (count != 1)
        return;
    table->column[found[2] ? ROLE_LON : ROLE_X] = found[0];
    table->column[found[2] ? ROLE_LAT : ROLE_Y] = found[1];
}

/* The middle of a cell of INSPIRE's grids, from CRS3035RES1000mN3000000E4300000 or, in units of its size,
 * 1kmN3000E4300. */
static bool scan_grid_cell(const char *text, long *system, rollout_place *place)
{
    char *end = NULL;
    bool is_long = strncmp(text, "CRS", strlen("CRS")) == 0;
    *system = is_long ? strtol(text + strlen("CRS"), &end, 10) : 3035;
    if (is_long && strncmp(end, "RES", strlen("RES")) != 0)
        return false;
    long size = strtol(is_long ? end + strlen("RES") : text, &end, 10), unit = 1;
    if (size <= 0 || size > 1000000 || (strncmp(end, "mN", 2) != 0 && strncmp(end, "kmN", 3) != 0))
        return false;
    size *= *end == 'k' ? 1000 : 1;
    while (!is_long && size % (10 * unit) == 0)
        unit *= 10;
    double north = (double)strtol(strchr(end, 'N') + 1, &end, 10),
           east = *end == 'E' ? (double)strtol(end + 1, &end, 10) : NAN;
    *place =
        (rollout_place){ROLLOUT_PLANE, east * (double)unit + (double)size / 2, north * (double)unit + (double)size / 2};
    return !*end && !isnan(east);
}

static void read_grid_cells(struct table *table)
{
    int column = 0, width = row_width(table, table->header);
    long system = 0;
    rollout_place place;
    while (column < width && !scan_grid_cell(table_cell(table, table->first_row, column), &system, &place))
        column++;
    if (column == width)
        return;
    FOR_EACH_ROW (row, table) {
        long own = 0;
        bool is_cell = scan_grid_cell(table_cell(table, row, column), &own, &place) && own == system;
        table_add_place(table, row, is_cell ? place : (rollout_place){ROLLOUT_NO_METRIC});
    }
    const char *code = option_text(table->settings, OPTION_CRS);
    code = code && *table_cell(table, table->first_row, column) != 'C' ? code
                                                                       : arena_printf(table->arena, "EPSG:%ld", system);
    table_remark(table, "each place is the middle of the grid cell that \"%s\" names, in %s",
                 table_cell(table, table->header, column), code);
    to_degrees(table, system_named(table->arena, code));
}

/* Returns whether they are named as degrees. */
static bool read_coordinates(struct table *table, enum geometry geometry)
{
    int lon[PARTS], lat[PARTS];
    const char *example = NULL;
    for (int row = table->first_row; row < table->row_count && !example; row++)
        example = cell_text(table, row, ROLE_WKT);
    bool is_wkt = example && looks_like_wkt(example), has_pair = has_role(table, ROLE_X) && has_role(table, ROLE_Y),
         is_geo = !has_pair && (has_role(table, ROLE_LON) || has_role(table, ROLE_LAT));
    bool is_parted = !is_wkt && !has_pair && !is_geo && geometry != LINES &&
                     find_parts(table, " lon long longitude ", lon) && find_parts(table, " lat latitude ", lat);
    if (is_parted)
        note("%s: coordinates are read from their degrees, minutes and seconds", table->path);
    if (!is_wkt && (is_geo || has_role(table, ROLE_X) || has_role(table, ROLE_Y))) {
        require_role(table, is_geo ? ROLE_LON : ROLE_X);
        require_role(table, is_geo ? ROLE_LAT : ROLE_Y);
    }
    FOR_EACH_ROW (row, table) {
        if (is_wkt)
            add_wkt(table, row, cell_text(table, row, ROLE_WKT), geometry);
        else if (is_parted)
            add_place(table, row, ROLLOUT_GEO, join_parts(table, row, lon, "EW"), join_parts(table, row, lat, "NS"));
        else if (is_geo || has_pair)
            add_place(table, row, is_geo ? ROLLOUT_GEO : ROLLOUT_PLANE,
                      cell_coordinate(table, row, is_geo ? ROLE_LON : ROLE_X),
                      cell_coordinate(table, row, is_geo ? ROLE_LAT : ROLE_Y));
    }
    return is_parted || (is_geo && !is_wkt);
}

static void take_as_degrees(struct table *table)
{
    for (int i = 0; i < table->places.count; i++)
        table->places.at[i].metric = table->places.at[i].metric ? ROLLOUT_GEO : ROLLOUT_NO_METRIC;
    if (table->outlines)
        take_as_degrees(table->outlines);
}

void find_places(const struct import *import, struct table *table, enum geometry geometry)
{
    bool is_geo = read_coordinates(table, geometry), fits_degrees = true, has_fraction = false;
    int first_large = NONE;
    for (int i = 0; i < table->places.count; i++) {
        rollout_place place = table->places.at[i];
        fits_degrees &= fabs(place.x) <= 180 && fabs(place.y) <= 90;
        has_fraction |= place.x != floor(place.x) || place.y != floor(place.y);
        first_large = first_large == NONE && fmin(fabs(place.x), fabs(place.y)) > 360 ? i : first_large;
    }
    if (table->places.count == 0 && geometry != LINES &&
        table->settings->values[OPTION_DISTANCES].count + table->settings->values[OPTION_LINKS].count == 0) {
        read_grid_cells(table);
        return;
    }
    if (table->places.count == 0 || (is_geo && first_large == NONE))
        return;
    if (option_text(table->settings, OPTION_CRS)) {
        reproject_places(table);
    } else if (is_geo) {
        refuse_row(
            table, table->parts.at[first_large].origin,
            "%.10g, %.10g are not degrees, but look projected; name their system with --crs, such as --crs EPSG:25832",
            table->places.at[first_large].x, table->places.at[first_large].y);
    } else if (fits_degrees && (import->expects_degrees || has_role(table, ROLE_WKT))) {
        note("%s: x and y are read as longitude and latitude; give --crs if they are not", table->path);
        take_as_degrees(table);
    } else if (fits_degrees && has_fraction) {
        note("%s: warning: x and y could be degrees, but are read as a flat plane in metres; if they are degrees, give "
             "--crs EPSG:4326",
             table->path);
    }
}

/* NULL where it has a proper place. */
static const char *fault_of(const struct table *table, int row, rollout_place place)
{
    struct arena *arena = table->arena;
    for (enum role role = ROLE_LON; role <= ROLE_Y && !place.metric; role++) {
        if (has_role(table, role) && !cell_text(table, row, role))
            return arena_printf(arena, "\"%s\" is empty", table_cell(table, table->header, table->column[role]));
    }
    if (!place.metric)
        return "it has no location";
    if (place.metric == ROLLOUT_GEO && !(fabs(place.y) <= 90))
        return arena_printf(arena, "\"lat\" is %.10g; latitudes lie between -90 and 90%s", place.y,
                            fabs(place.x) <= 90 && fabs(place.y) <= 180 && place.x != 0 ? " (Are lon and lat swapped?)"
                                                                                        : "");
    if (place.metric == ROLLOUT_GEO && !(fabs(place.x) <= 180))
        return arena_printf(arena, "\"lon\" is %.10g; longitudes lie between -180 and 180", place.x);
    return NULL;
}

static int skip_unplaced(const struct table *table, bool *is_dropped)
{
    int count = 0;
    for (int i = 0; i < table->places.count; i++) {
        int row = table->parts.at[i].origin;
        const char *fault = fault_of(table, row, table->places.at[i]);
        if (fault && !option_text(table->settings, OPTION_SKIP_UNPLACED))
            refuse_row(table, row, "%s; correct it, or leave such rows out with --skip-unplaced", fault);
        if (fault)
            leave_out(table, row, "without a place");
        if ((is_dropped[i] = fault != NULL) && count++ < MOST_NAMED)
            note_row(table, row, "\"%s\" is skipped, for want of a place",
                     table_cell(table, row, MAX(table->column[ROLE_ID], 0)));
    }
    const char *rest = "";
    for (int i = 0, seen = 0; i < table->places.count && count > MOST_NAMED; i++) {
        if (is_dropped[i] && seen++ >= MOST_NAMED && seen <= 5 * MOST_NAMED)
            rest = arena_printf(table->arena, "%s %d", rest, table->position.at[table->parts.at[i].origin]);
    }
    if (count > MOST_NAMED)
        note("%s: %d are skipped in all, among them the %ss%s", table->path, count, table->row_word, rest);
    return count;
}

static void warn_of_strays(const struct table *table)
{
    struct arena *arena = arena_new(table->arena);
    int stride = 1 + table->places.count / 200, count = (table->places.count + stride - 1) / stride,
        *order = new_range(arena, count);
    double *key = NEW(arena, double, count);
    for (int i = 0; i < count; i++)
        key[i] = table->places.at[i * stride].x + table->places.at[i * stride].y;
    sort_by_key(order, count, key);
    rollout_place middle = table->places.at[order[count / 2] * stride];
    for (int i = 0; i < count; i++)
        key[i] = place_distance(middle, table->places.at[i * stride]);
    sort_by_key(order, count, key);
    double usual = key[order[(count - 1) * 4 / 5]];
    for (int i = 0, named = 0; i < table->places.count && named < MOST_NAMED && middle.metric == ROLLOUT_GEO; i++) {
        rollout_place place = table->places.at[i];
        double apart = place_distance(middle, place);
        bool is_zero = place.x == 0 && place.y == 0;
        if ((is_zero || (count > 2 && apart > ASTRAY_METRES && apart > ASTRAY_RATIO * usual)) && ++named)
            note_row(table, table->first_row + i, "warning: %.10g, %.10g %s", place.x, place.y,
                     is_zero ? "lies in the Atlantic, and usually stands for no place"
                             : "lies far from all the rest; is it right?");
    }
    arena_free(arena);
}

/* Among points, a line is a road or a border that was drawn beside them. Alone, lines count as their middles. */
static int skip_lines(struct table *table, bool *is_dropped)
{
    int lines = 0;
    for (int i = 0; i < table->places.count; i++)
        lines += table->parts.at[i].is_line;
    if (lines == table->places.count && !table->outlines)
        table_remark(table, "it has only lines, and each counts as its middle");
    if (lines == table->places.count || table->outlines)
        return 0;
    for (int i = 0; i < table->places.count; i++) {
        is_dropped[i] |= table->parts.at[i].is_line;
        if (table->parts.at[i].is_line)
            leave_out(table, table->parts.at[i].origin, "as a line among points");
    }
    return lines;
}

void settle_places(struct table *table, const struct area *within)
{
    bool *is_dropped = NEW(table->arena, bool, table->places.count);
    int count = table->places.count, unplaced = skip_unplaced(table, is_dropped), lines = skip_lines(table, is_dropped),
        outside = 0, more = count - (table->row_count - table->first_row);
    for (int i = 0; within && i < count; i++) {
        if (!is_dropped[i] && table->places.at[i].metric != within->outlines->places.at[0].metric)
            refuse("--within", "its areas and %s are not both in degrees; name the system of the x and y with --crs",
                   table->path);
        if (!is_dropped[i])
            outside += is_dropped[i] = !area_holds(within, table->places.at[i]);
        if (is_dropped[i])
            leave_out(table, table->parts.at[i].origin, "outside --within");
    }
    if (more > 0)
        note("%s: features of several points become a row for each, which makes %d more; they share the feature's "
             "amounts of demand",
             table->path, more);
    if (within)
        note("%s: %d of %d lie outside the area of --within, and are left out", table->path, outside, count);
    if (more + unplaced + lines + outside > 0)
        table_follow_places(table, is_dropped);
    if (table->places.count > 0)
        warn_of_strays(table);
}
