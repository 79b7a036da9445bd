/* The sheets that have shapes as the layers of a GeoPackage, by GDAL. */
#include "import/formats/gdal.h"
#include "report/sheets/sheets.h"
#include "report/writers.h"
#include "settings/files.h"

struct layer {
    const struct gdal *gdal;
    const struct view *view;
    void *handle;
};

static void check(const struct gdal *gdal, bool is_done)
{
    if (!is_done)
        fail(ROLLOUT_IO, "cannot write the GeoPackage: %s", gdal->CPLGetLastErrorMsg());
}

static void *begin_line(const struct gdal *gdal, void *lines, rollout_place start)
{
    void *line = gdal->OGR_G_CreateGeometry(GDAL_LINE);
    gdal->OGR_G_AddPoint_2D(line, start.x, start.y);
    gdal->OGR_G_AddGeometryDirectly(lines, line);
    return line;
}

static void *shape_of(const struct gdal *gdal, struct row row)
{
    void *shape = gdal->OGR_G_CreateGeometry(row.path_count == 1 ? GDAL_POINT : GDAL_LINES);
    void *last = row.path_count == 1 ? shape : begin_line(gdal, shape, row.path[0]);
    for (int i = row.path_count > 1; i < row.path_count; i++) {
        rollout_place edge[2];
        if (i > 0 && crosses_date_line(row.path[i - 1], row.path[i], edge)) {
            gdal->OGR_G_AddPoint_2D(last, edge[0].x, edge[0].y);
            last = begin_line(gdal, shape, edge[1]);
        }
        gdal->OGR_G_AddPoint_2D(last, row.path[i].x, row.path[i].y);
    }
    return shape;
}

static void take_row(void *context, struct row row)
{
    const struct layer *layer = context;
    const struct gdal *gdal = layer->gdal;
    void *feature = gdal->OGR_F_Create(gdal->OGR_L_GetLayerDefn(layer->handle));
    for (int i = 0; i < layer->view->width; i++) {
        if (row.cells[i].text)
            gdal->OGR_F_SetFieldString(feature, i, row.cells[i].text);
        else if (isfinite(row.cells[i].number))
            gdal->OGR_F_SetFieldDouble(feature, i, row.cells[i].number);
    }
    if (row.path_count > 0)
        gdal->OGR_F_SetGeometryDirectly(feature, shape_of(gdal, row));
    int error = gdal->OGR_L_CreateFeature(layer->handle, feature);
    gdal->OGR_F_Destroy(feature);
    check(gdal, error == 0);
}

static void write_layer(struct arena *arena, struct layer layer)
{
    const struct gdal *gdal = layer.gdal;
    check(gdal, layer.handle);
    FOR_EACH_ITEM (heading, layer.view->headings, layer.view->width) {
        int type = heading->type == WORDS  ? GDAL_TEXT_FIELD
                   : heading->type == YEAR ? GDAL_INTEGER_FIELD
                                           : GDAL_REAL_FIELD;
        check(gdal, gdal->OGR_L_CreateField(
                        layer.handle, held(arena, gdal->OGR_Fld_Destroy, gdal->OGR_Fld_Create(heading->name, type)),
                        true) == 0);
    }
    list_rows(layer.view, (struct row_sink){take_row, &layer});
}

void write_geopackage(FILE *out, const struct report *report)
{
    const struct gdal *gdal = gdal_load("a GeoPackage");
    struct arena *outer = arena_new(report->arena);
    const char *path = scratch_path(outer, "plan.gpkg");
    struct arena *arena = arena_new(outer);
    void *system = held(arena, gdal->OSRRelease, gdal->OSRNewSpatialReference(NULL));
    check(gdal, gdal->OSRSetFromUserInput(system, report->metric == ROLLOUT_GEO
                                                      ? "EPSG:4326"
                                                      : "LOCAL_CS[\"Undefined Cartesian SRS\"]") == 0);
    gdal->OSRSetAxisMappingStrategy(system, GDAL_LONGITUDE_FIRST);
    void *file =
        held(arena, gdal->GDALClose, gdal->GDALCreate(gdal->GDALGetDriverByName("GPKG"), path, 0, 0, 0, 0, NULL));
    check(gdal, file && gdal->GDALDatasetStartTransaction(file, false) == 0);
    const int shapes[] = {[NO_SHAPE] = GDAL_NO_SHAPE,
                          [POINT_SHAPE] = GDAL_POINT,
                          [LINE_SHAPE] = GDAL_LINES,
                          [BUILD_SHAPE] = !report->builds_links  ? GDAL_POINT
                                          : report->builds_sites ? GDAL_ANY_SHAPE
                                                                 : GDAL_LINES};
    view_vec views = list_views(report);
    FOR_EACH_ITEM (view, views.at, views.count) {
        const struct sheet *sheet = view->sheet;
        if (sheet->shape != NO_SHAPE || sheet == &quantities_sheet)
            write_layer(arena,
                        (struct layer){gdal, view,
                                       gdal->GDALDatasetCreateLayer(file, sheet->name, sheet->shape ? system : NULL,
                                                                    shapes[sheet->shape], NULL)});
    }
    check(gdal, gdal->GDALDatasetCommitTransaction(file) == 0);
    gdal->CPLErrorReset();
    arena_free(arena);
    check(gdal, gdal->CPLGetLastErrorType() < GDAL_FAILURE);
    copy_file(out, path);
    arena_free(outer);
}
