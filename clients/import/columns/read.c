#include "import/columns/read.h"

#include "cli/files.h"
#include "import/formats/text.h"

/* Enough of a file to tell its separator. */
enum { SAMPLE_BYTES = 16384 };

/* The one under which the header names most roles. */
static char find_separator(const struct import *import, const char *path, char_vec text)
{
    char best = ',';
    double most = -1;
    text.count = MIN(text.count, SAMPLE_BYTES);
    for (const char *separator = ",;\t| "; *separator; separator++) {
        struct table *sample = parse_text_table(import->arguments, path, text, *separator, false);
        int named = find_header(import, sample);
        const int *start = sample->cells.start.at + sample->header;
        int width = sample->row_count > 0 ? start[1] - start[0] : 0;
        /* A space also parts the words of a title, so it has to do clearly better. */
        double score = *separator == ' ' ? named - 1.5 : named + 1 - 1.0 / (width + 1);
        if (score > most) {
            most = score;
            best = *separator;
        }
        arena_free(sample->arena);
    }
    return best;
}

static void find_places(const struct import *import, struct table *table)
{
    bool is_geo = has_role(table, ROLE_LON) || has_role(table, ROLE_LAT), fits_degrees = true;
    is_geo &= !(has_role(table, ROLE_X) && has_role(table, ROLE_Y));
    if (table->places.count > 0 || !(is_geo || has_role(table, ROLE_X) || has_role(table, ROLE_Y)))
        return;
    int first_large = NONE;
    FOR_EACH_ROW (row, table) {
        rollout_place place = {is_geo ? ROLLOUT_GEO : ROLLOUT_PLANE};
        place.x = cell_number(table, row, is_geo ? ROLE_LON : ROLE_X, INFINITY);
        place.y = cell_number(table, row, is_geo ? ROLE_LAT : ROLE_Y, INFINITY);
        PUSH(table->arena, table->places, place);
        fits_degrees &= fabs(place.x) <= 180 && fabs(place.y) <= 90;
        first_large = first_large == NONE && fmin(fabs(place.x), fabs(place.y)) > 360 ? row : first_large;
    }
    bool has_crs = option_text(table->arguments, OPTION_CRS);
    if (has_crs && (!is_geo || first_large != NONE)) {
        reproject_places(table);
    } else if (is_geo && first_large != NONE) {
        refuse_row(
            table, first_large,
            "%.10g, %.10g are not degrees, but look projected; name their system with --crs, such as --crs EPSG:25832",
            row_place(table, first_large).x, row_place(table, first_large).y);
    } else if (!is_geo && fits_degrees && import->expects_degrees) {
        note("%s: x and y are read as longitude and latitude; give --crs if they are not", table->path);
        for (int i = 0; i < table->places.count; i++)
            table->places.at[i].metric = ROLLOUT_GEO;
    }
}

static struct table *interpret(struct import *import, struct table *table, role_set roles, enum geometry geometry)
{
    if (!table->names_fields)
        find_header(import, table);
    if (table->first_row >= table->row_count)
        refuse("", "%s has no rows of data", table->path);
    assign_roles(import, table, table->places.count > 0 ? roles & ~PLACE_ROLES : roles);
    if (geometry == POINTS)
        find_places(import, table);
    return table;
}

struct table *table_from_text(struct import *import, const char *path, char_vec bytes, role_set roles)
{
    struct arena *scratch = arena_new(import->arena);
    char_vec text = decode_text(scratch, import->arguments, path, bytes);
    struct table *table = parse_text_table(import->arguments, path, text, find_separator(import, path, text), true);
    arena_free(scratch);
    return interpret(import, table, roles, POINTS);
}

struct table *table_read(struct import *import, const char *path, role_set roles, enum geometry geometry)
{
    if (is_gis_file(path))
        return interpret(import, read_gis_table(import->arguments, path, geometry), roles, geometry);
    if (geometry == LINES)
        refuse(
            "",
            "%s is not a line layer; use GeoJSON, Shapefile, GeoPackage, KML or OpenStreetMap, or --links for a table",
            path);
    struct arena *scratch = arena_new(import->arena);
    struct table *table = table_from_text(import, path, read_file(scratch, path), roles);
    arena_free(scratch);
    return table;
}
