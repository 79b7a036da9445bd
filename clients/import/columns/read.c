#include "import/columns/read.h"

#include "import/columns/area.h"
#include "import/columns/places.h"
#include "import/columns/tidy.h"
#include "import/columns/where.h"
#include "import/formats/csv.h"
#include "import/formats/text.h"
#include "import/gis/gis.h"
#include "import/workbooks/workbook.h"
#include "settings/files.h"

/* Enough of a file to tell its separator. */
enum { SAMPLE_BYTES = 16384 };

/* The one under which the header names most roles. */
static char find_separator(const struct import *import, const char *path, char_vec text)
{
    char best = ',';
    double most = -1;
    text.count = MIN(text.count, SAMPLE_BYTES);
    for (const char *separator = ",;\t| "; *separator; separator++) {
        struct table *sample = parse_text_table(import->settings, path, text, *separator, false);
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

static struct table *parse_text(const struct import *import, const char *path, char_vec bytes)
{
    struct arena *scratch = arena_new(import->arena);
    char_vec text = decode_text(scratch, import->settings, path, bytes);
    struct table *table = parse_text_table(import->settings, path, text, find_separator(import, path, text), true);
    arena_free(scratch);
    return table;
}

/* Unless the user names one: the first that shows, and has a header with data below. */
static struct table *choose_sheet(const struct import *import, const struct source *source)
{
    struct arena *arena = arena_new(import->arena);
    sheet_vec sheets = read_workbook(arena, source);
    text_vec names = {0};
    int *position = NEW(arena, int, sheets.count), guess = 0, most = NONE;
    for (int i = 0; i < sheets.count; i++) {
        struct table *table = sheets.at[i].table;

        if (!source->layer && (sheets.at[i].is_hidden || table->row_count == 0))
            continue;
        int named = find_header(import, table), merit = table->first_row < table->row_count ? 1 + MIN(named, 2) : 0;
        guess = merit > most ? names.count : guess;
        most = MAX(most, merit);
        position[names.count] = i;
        PUSH(arena, names, sheets.at[i].name);
    }
    if (names.count == 0)
        refuse("", "%s has no rows of data", source->path);
    int chosen = choose_layer(source, names);
    struct table *table = sheets.at[position[chosen == NONE ? guess : chosen]].table;
    FOR_EACH_ITEM (sheet, sheets.at, source->layer ? 0 : sheets.count) {
        if (sheet->is_hidden && sheet->table->row_count > 0)
            table_remark(table, "the sheet \"%s\" is hidden, and is skipped", sheet->name);
    }
    if (chosen == NONE)
        table_remark(table, "reading \"%s\" of the sheets %s; choose another as in %s#%s", names.at[guess],
                     quoted_list(arena, names), file_name(source->path), names.at[guess == 0]);
    for (int i = 0; i < sheets.count; i++)
        arena_free(sheets.at[i].table == table ? NULL : sheets.at[i].table->arena);
    arena_free(arena);
    return table;
}

static struct table *read_by_kind(const struct import *import, const struct source *source)
{
    if (source->kind == XLSX_FILE || source->kind == ODS_FILE)
        return choose_sheet(import, source);
    if (source->kind == LAYER_FILE)
        return read_layer_file(source);
    if (source->kind == OSM_FILE)
        return read_osm_file(source);
    if (source->kind == RASTER_FILE && source->geometry == LINES)
        refuse("", "%s is a raster, and has no lines", source->path);
    if (source->kind == RASTER_FILE)
        return read_raster_file(source);
    if (source->layer)
        refuse("", "%s is a text file, and has no layer \"%s\"", source->path, source->layer);
    struct arena *scratch = arena_new(import->arena);
    struct table *table = parse_text(import, source->path, read_text_source(scratch, source));
    arena_free(scratch);
    return table;
}

static struct table *read_afresh(const struct import *import, const struct source *named)
{
    struct source source = *named;
    identify_source(&source);
    struct table *table = read_by_kind(import, &source);
    if (source.remark)
        table_remark(table, "%s", source.remark);
    return table;
}

struct shelved {
    struct table *table;
};

struct shelf {
    const struct settings *owner;
    struct id_table names;
    VEC(struct shelved) tables;
};

struct shelf *shelf_new(const struct settings *owner)
{
    return CLONE(owner->arena, &(struct shelf){owner}, 1);
}

static struct table *read_source(const struct import *import, const struct source *source)
{
    struct shelf *shelf = import->settings->shelf;
    if (!shelf)
        return read_afresh(import, source);
    const char *name = arena_printf(import->arena, "%d %d %s", source->geometry, source->window != NULL, source->name);
    int known = id_find(&shelf->names, name);
    if (known != NONE)
        return table_copy(import->settings, shelf->tables.at[known].table);
    struct table *table = read_afresh(import, source);
    PUSH(shelf->owner->arena, shelf->tables, (struct shelved){table_copy(shelf->owner, table)});
    id_intern(shelf->owner->arena, &shelf->names, name);
    return table;
}

static struct table *interpret(struct import *import, struct table *table, role_set roles, enum geometry geometry)
{
    bool is_layer = table->places.count > 0;
    if (!table->names_fields)
        find_header(import, table);
    if (table->first_row >= table->row_count)
        refuse("", "%s has no %s", table->path, geometry == LINES ? "lines" : "rows of data");
    table->currency = &import->currency;
    table->ledger = ledger_new(import->arena, table);
    PUSH(import->arena, import->ledgers, (struct open_ledger){table->ledger});
    if (!is_layer)
        tidy_rows(table);
    table->column = new_ints(table->arena, MOST_ROLES, NONE);
    apply_conditions(import, table);
    assign_roles(import, table, is_layer ? roles & ~PLACE_ROLES : roles);
    note_roles(table, is_layer);
    if (!is_layer && (roles & ROLE(WKT)))
        find_places(import, table, geometry);
    if (geometry == LINES && table->lines.count == 0)
        refuse("", "%s has no lines; use a line layer, OpenStreetMap or a WKT column, or --links for a table of ends",
               table->path);
    return table;
}

struct table *table_from_text(struct import *import, const char *path, char_vec bytes, role_set roles)
{
    struct table *table = interpret(import, parse_text(import, path, bytes), roles, POINTS);
    settle_places(table, NULL);
    return table;
}

const struct table *use_polygons(const struct table *table)
{
    FOR_EACH_ITEM (line, table->outlines ? table->outlines->lines.at : NULL,
                   table->outlines ? table->outlines->lines.count : 0) {
        if (line->is_ring)
            use_row(table, line->row);
    }
    FOR_EACH_ROW (row, table)
        leave_out(table, row, "without a polygon");
    return table->outlines;
}

const struct area *import_area(struct import *import)
{
    const char *path = option_text(import->settings, OPTION_WITHIN);
    if (!path || import->within)
        return import->within;
    const struct table *outlines = use_polygons(table_read(import, path, ROLE(WKT), SHAPES));
    struct area *area = NEW(import->arena, struct area, 1);
    if (outlines)
        *area =
            area_new(import->arena, outlines, new_range(import->arena, outlines->lines.count), outlines->lines.count);
    if (area->edges.count == 0)
        refuse("--within", "%s has no polygons", path);
    return import->within = area;
}

struct table *table_read(struct import *import, const char *path, role_set roles, enum geometry geometry)
{
    struct source source = source_named(import->settings, path, geometry);
    return interpret(import, read_source(import, &source), roles, geometry);
}

struct table *table_read_points(struct import *import, const char *path, role_set roles, enum geometry geometry,
                                bool is_clipped)
{
    struct source source = source_named(import->settings, path, geometry);
    const struct area *within = is_clipped ? import_area(import) : NULL;
    source.window = within ? &within->box : NULL;
    struct table *table = interpret(import, read_source(import, &source), roles, geometry);
    if (within && table->places.count == 0)
        note("%s: it has no coordinates, so --within does not apply to it", path);
    if (table->places.count > 0)
        settle_places(table, within);
    return table;
}
