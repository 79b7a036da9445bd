/* A GeoTIFF of people by cell. Under --cell-size, square blocks of cells become one point, at their centre of weight.
 */
#include <stdlib.h>

#include "base/space.h"
#include "import/formats/gdal.h"
#include "import/gis/gis.h"
#include "import/gis/systems.h"
#include "settings/files.h"
#include "settings/values.h"

/* After merging: the blocks with people, and all blocks. */
enum { MOST_POINTS = 3000000, MOST_BLOCKS = 200000000 };
/* A window's sides are curves in the raster's system, so they are followed in this many steps. */
enum { STEPS = 16 };

struct block {
    double people, column, row; /* the latter two times the people */
};

struct raster {
    const struct gdal *gdal;
    struct arena *arena;
    struct table *table;
    void *dataset, *band, *system;
    double transform[6];
    int left, top, right, bottom; /* of the cells to read */
    int side;                     /* of a block, in cells */
    double cell_metres;
    int64_t negative;
    double density_area; /* in square metres, where the values are people in such an area; else 0 */
};

static rollout_place transformed(const double *transform, double x, double y)
{
    return (rollout_place){ROLLOUT_PLANE, transform[0] + x * transform[1] + y * transform[2],
                           transform[3] + x * transform[4] + y * transform[5]};
}

static void narrow_to(struct raster *raster, const struct box *window)
{
    const struct gdal *gdal = raster->gdal;
    void *inverse =
        held(raster->arena, gdal->OCTDestroyCoordinateTransformation,
             gdal->OCTNewCoordinateTransformation(system_named(raster->arena, "EPSG:4326"), raster->system));
    double to_cells[6], left = INFINITY, top = INFINITY, right = -INFINITY, bottom = -INFINITY;
    if (!inverse || !gdal->GDALInvGeoTransform(raster->transform, to_cells))
        return;
    for (int across = 0; across <= STEPS; across++) {
        for (int up = 0; up <= STEPS; up++) {
            double x = window->west + (window->east - window->west) * across / STEPS,
                   y = window->south + (window->north - window->south) * up / STEPS;
            if (!gdal->OCTTransform(inverse, 1, &x, &y, NULL))
                return;
            rollout_place cell = transformed(to_cells, x, y);
            left = fmin(left, cell.x), right = fmax(right, cell.x), top = fmin(top, cell.y),
            bottom = fmax(bottom, cell.y);
        }
    }
    double margin = 1 + fmax(right - left, bottom - top) / (STEPS * STEPS);
    raster->left = (int)fmax(0, fmin(left - margin, raster->right));
    raster->top = (int)fmax(0, fmin(top - margin, raster->bottom));
    raster->right = (int)fmin(raster->right, fmax(right + margin + 1, raster->left));
    raster->bottom = (int)fmin(raster->bottom, fmax(bottom + margin + 1, raster->top));
}

/* Blocks keep their places in the grid whatever the window, and so their ids. */
static void choose_blocks(struct raster *raster)
{
    struct table *probe = table_new(raster->table->settings, raster->table->path, "cell");
    for (int down = 0; down < 2; down++)
        table_add_place(probe, 0,
                        transformed(raster->transform, (raster->left + raster->right) / 2.0,
                                    (raster->top + raster->bottom) / 2.0 + down));
    locate(probe, raster->system);
    raster->cell_metres = place_distance(probe->places.at[0], probe->places.at[1]);
    double size = option_measure(probe->settings, OPTION_CELL_SIZE, LENGTH, 0);
    raster->side = (int)fmax(1, fmin(round(size / raster->cell_metres), 1e6));
    if (size > 0)
        note("%s: its cells of %.0f m are merged %d by %d", probe->path, raster->cell_metres, raster->side,
             raster->side);
    raster->left -= raster->left % raster->side;
    raster->top -= raster->top % raster->side;
    arena_free(probe->arena);
}

static _Noreturn void refuse_size(const struct raster *raster, int limit, const char *what)
{
    fail(ROLLOUT_TOO_LARGE,
         "%s has over %d %s; merge them with --cell-size, such as --cell-size %.0fm, or take a part with --within",
         raster->table->path, limit, what, 4 * raster->side * raster->cell_metres);
}

static void write_blocks(const struct raster *raster, struct block *blocks, int count, int row)
{
    struct table *table = raster->table;
    for (int i = 0; i < count; i++) {
        struct block block = blocks[i];
        char text[64];
        if (block.people == 0)
            continue;
        if (table->places.count == MOST_POINTS)
            refuse_size(raster, MOST_POINTS, "cells with people");
        table_add_cell(
            table, text,
            (size_t)snprintf(text, sizeof text, "r%dc%d", row / raster->side, raster->left / raster->side + i));
        lists_add(&table->cells,
                  table_store(table, text, (size_t)snprintf(text, sizeof text, "%.7g", block.people), NUMBER_CELL));
        table_add_place(table, table->row_count,
                        transformed(raster->transform, block.column / block.people, block.row / block.people));
        table_close_row(table, table->row_count);
        blocks[i] = (struct block){0};
    }
}

/* Its units are written in many ways: persons/km2, people per km², ppl/ha. */
static double area_in_unit(const char *unit)
{
    bool is_density = strchr(unit, '/') || strcasestr(unit, "per ") || strstr(unit, "-2");
    return !is_density                                             ? 0
           : strcasestr(unit, "km") || strcasestr(unit, "kilomet") ? 1e6
           : strstr(unit, "/ha") || strcasestr(unit, "hectare")    ? 1e4
                                                                   : 0;
}

/* What a value of 1 is in this row, in people. */
static double people_per_unit(const struct raster *raster, int row)
{
    const double *transform = raster->transform;
    if (raster->density_area == 0)
        return 1;
    if (!raster->system || !raster->gdal->OSRIsGeographic(raster->system))
        return raster->cell_metres * raster->cell_metres / raster->density_area;
    return fabs(transform[1] * transform[5]) * pow(DEGREE * EARTH_RADIUS, 2) *
           cos(transformed(transform, 0, row + 0.5).y * DEGREE) / raster->density_area;
}

static void read_cells(struct raster *raster)
{
    const struct gdal *gdal = raster->gdal;
    int width = raster->right - raster->left, count = (width + raster->side - 1) / raster->side;
    if ((double)count * (raster->bottom - raster->top) / raster->side > MOST_BLOCKS)
        refuse_size(raster, MOST_BLOCKS, "cells");
    double *values = NEW(raster->arena, double, width), scale = gdal->GDALGetRasterScale(raster->band, NULL),
           offset = gdal->GDALGetRasterOffset(raster->band, NULL);
    unsigned char *has_data = NEW(raster->arena, unsigned char, width);
    struct block *blocks = NEW(raster->arena, struct block, count);
    for (int row = raster->top; row < raster->bottom && width > 0; row++) {
        if (gdal->GDALRasterIO(raster->band, 0, raster->left, row, width, 1, values, width, 1, GDAL_DOUBLE, 0, 0) !=
                0 ||
            gdal->GDALRasterIO(gdal->GDALGetMaskBand(raster->band), 0, raster->left, row, width, 1, has_data, width, 1,
                               GDAL_BYTE, 0, 0) != 0)
            refuse("", "cannot read all of %s: %s", raster->table->path, gdal->CPLGetLastErrorMsg());
        double factor = people_per_unit(raster, row);
        for (int i = 0; i < width; i++) {
            double people = has_data[i] && isfinite(values[i]) ? (values[i] * scale + offset) * factor : 0;
            raster->negative += people < 0;
            if (people <= 0)
                continue;
            struct block *block = &blocks[i / raster->side];
            block->people += people;
            block->column += people * (raster->left + i + 0.5);
            block->row += people * (row + 0.5);
        }
        if ((row + 1) % raster->side == 0 || row + 1 == raster->bottom)
            write_blocks(raster, blocks, count, row);
    }
}

static void *choose_band(const struct source *source, void *dataset)
{
    const struct gdal *gdal = gdal_load(source->path);
    int count = gdal->GDALGetRasterCount(dataset);
    long band = source->layer ? strtol(source->layer, NULL, 10) : 1;
    if (band < 1 || band > count)
        refuse("", "%s has no such band; they are numbered from 1 to %d", source->name, count);
    if (count > 1 && !source->layer)
        note("%s: reading the first of its %d bands; choose another as in %s#2", source->path, count, source->path);
    return gdal->GDALGetRasterBand(dataset, (int)band);
}

struct table *read_raster_file(const struct source *source)
{
    const struct gdal *gdal = gdal_load(source->path);
    struct table *table = table_new(source->settings, source->name, "cell");
    struct raster raster = {gdal, arena_new(table->arena), table};
    raster.dataset = open_dataset(raster.arena, source, GDAL_OPEN_RASTER);
    raster.band = choose_band(source, raster.dataset);
    raster.system = gdal->GDALGetSpatialRef(raster.dataset);
    raster.right = gdal->GDALGetRasterXSize(raster.dataset);
    raster.bottom = gdal->GDALGetRasterYSize(raster.dataset);
    if (gdal->GDALGetGeoTransform(raster.dataset, raster.transform) != 0)
        refuse("", "%s is a picture that does not say where on earth it lies; export it as a GeoTIFF", source->path);
    if (source->window && raster.system)
        narrow_to(&raster, source->window);
    choose_blocks(&raster);
    table_add_text(table, "id");
    table_add_text(table, "population");
    table_close_row(table, 0);
    table->names_fields = true;
    const char *unit = gdal->GDALGetRasterUnitType(raster.band);
    raster.density_area = area_in_unit(unit);
    if (raster.density_area > 0)
        table_remark(table, "its values are in %.40s, and are multiplied by each cell's area", unit);
    else if (strcasestr(file_name(source->path), "density") || strstr(file_name(source->path), "_pd_"))
        table_remark(table, "warning: its name suggests a density, but it names no unit, so each value counts as the "
                            "people in its cell");
    read_cells(&raster);
    if (raster.negative > 0)
        table_remark(table, "%lld cells are below 0, and are taken to have no data", (long long)raster.negative);
    if (table->places.count == 0)
        refuse("", "%s has no cell with people%s", source->path, source->window ? " in the area of --within" : "");
    locate(table, raster.system);
    /* A raster goes on past 180 degrees. */
    FOR_EACH_ITEM (place, table->places.at, table->places.count)
        place->x = remainder(place->x, 360);
    arena_free(raster.arena);
    return table;
}
