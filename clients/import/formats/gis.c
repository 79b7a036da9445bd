#include "import/formats/gis.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

#include "cli/files.h"
#include "import/formats/gdal.h"

static const struct format {
    const char *ending, *drivers[3];
    bool is_workbook;
} formats[] = {{".xlsx", {"XLSX"}, true},    {".xlsm", {"XLSX"}, true}, {".ods", {"ODS"}, true},
               {".geojson", {"GeoJSON"}},    {".json", {"GeoJSON"}},    {".shp", {"ESRI Shapefile"}},
               {".zip", {"ESRI Shapefile"}}, {".gpkg", {"GPKG"}},       {".kml", {"LIBKML", "KML"}},
               {".kmz", {"LIBKML"}},         {".pbf", {"OSM"}},         {".osm", {"OSM"}}};

static const struct format *format_of(const char *path)
{
    for (int i = 0; i < LENGTH(formats); i++) {
        if (has_ending(path, formats[i].ending))
            return &formats[i];
    }
    return NULL;
}

bool is_gis_file(const char *path)
{
    return format_of(path) != NULL;
}

static void *held(struct arena *arena, void (*release)(void *), void *handle)
{
    if (handle)
        arena_defer(arena, release, handle);
    return handle;
}

/* Only codes: GDAL would also take a file name or a URL. */
static void *system_named(const struct gdal *gdal, struct arena *arena, const char *code)
{
    size_t letters = strspn(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
    const char *digits = code + letters + (code[letters] == ':');
    void *system = held(arena, gdal->OSRRelease, gdal->OSRNewSpatialReference(NULL));
    if (!*digits || digits[strspn(digits, "0123456789")] || !system ||
        gdal->OSRSetFromUserInput(system, letters > 0 ? code : arena_printf(arena, "EPSG:%s", digits)) != 0)
        refuse("--crs", "\"%s\" is not a coordinate system; give a code such as EPSG:25832", code);
    gdal->OSRSetAxisMappingStrategy(system, GDAL_LONGITUDE_FIRST);
    return system;
}

static void to_degrees(const struct gdal *gdal, struct arena *arena, struct table *table, void *system)
{
    void *transformation = held(arena, gdal->OCTDestroyCoordinateTransformation,
                                gdal->OCTNewCoordinateTransformation(system, system_named(gdal, arena, "EPSG:4326")));
    for (rollout_place *place = table->places.at; place != table->places.at + table->places.count; place++) {
        rollout_place given = *place;
        place->metric = ROLLOUT_GEO;
        if (!transformation || !gdal->OCTTransform(transformation, 1, &place->x, &place->y, NULL))
            refuse("", "%s: %.10g, %.10g does not fit its coordinate system. Is that the right one?", table->path,
                   given.x, given.y);
    }
}

void reproject_places(struct table *table)
{
    const struct gdal *gdal = gdal_load("a file with --crs");
    struct arena *arena = arena_new(table->arena);
    to_degrees(gdal, arena, table, system_named(gdal, arena, option_text(table->arguments, OPTION_CRS)));
    arena_free(arena);
}

static void locate(const struct gdal *gdal, struct arena *arena, struct table *table, void *system)
{
    bool fits_degrees = true;
    for (int i = 0; i < table->places.count; i++)
        fits_degrees &= fabs(table->places.at[i].x) <= 360 && fabs(table->places.at[i].y) <= 360;
    /* GeoJSON claims degrees whatever it holds. */
    if (system && (gdal->OSRIsProjected(system) || (gdal->OSRIsGeographic(system) && fits_degrees)))
        to_degrees(gdal, arena, table, system);
    else if (option_text(table->arguments, OPTION_CRS))
        reproject_places(table);
    else
        refuse("", "%s %s; name its coordinate system with --crs, such as --crs EPSG:%s", table->path,
               system ? "holds projected coordinates, not degrees" : "does not say where on earth it lies",
               fits_degrees ? "4326" : "25832");
}

static void add_vertex(const struct gdal *gdal, struct table *table, void *shape, int index)
{
    PUSH(table->arena, table->places,
         (rollout_place){ROLLOUT_GEO, gdal->OGR_G_GetX(shape, index), gdal->OGR_G_GetY(shape, index)});
}

static void add_lines(const struct gdal *gdal, struct table *table, void *shape)
{
    int parts = gdal->OGR_G_GetGeometryCount(shape), count = parts > 0 ? 0 : gdal->OGR_G_GetPointCount(shape);
    for (int part = 0; part < parts; part++)
        add_lines(gdal, table, gdal->OGR_G_GetGeometryRef(shape, part));
    if (count < 2)
        return;
    PUSH(table->arena, table->lines, (struct polyline){table->row_count - 1, table->places.count, count});
    for (int i = 0; i < count; i++)
        add_vertex(gdal, table, shape, i);
}

static void *shape_of(const struct gdal *gdal, void *feature)
{
    void *shape = gdal->OGR_F_GetGeometryRef(feature);
    return shape && !gdal->OGR_G_IsEmpty(shape) ? shape : NULL;
}

/* An area, such as a building, counts as its centre. */
static void add_shape(const struct gdal *gdal, struct arena *arena, struct table *table, void *shape,
                      enum geometry geometry)
{
    if (geometry == POINTS) {
        void *centre = held(arena, gdal->OGR_G_DestroyGeometry, gdal->OGR_G_CreateGeometry(GDAL_POINT));
        if (!shape || gdal->OGR_G_Centroid(shape, centre) != 0)
            refuse_row(table, table->row_count - 1, "it has no location; give it one, or delete it");
        add_vertex(gdal, table, centre, 0);
    } else if (shape && gdal->OGR_G_GetDimension(shape) == 1) {
        add_lines(gdal, table, held(arena, gdal->OGR_G_DestroyGeometry, gdal->OGR_G_GetLinearGeometry(shape, 0, NULL)));
    }
}

static void add_text(struct table *table, const char *text)
{
    json_t *checked = json_string(text);
    json_decref(checked);
    if (!checked)
        refuse("", "%s %s %d: its text is not UTF-8; export the layer again with that encoding", table->path,
               table->row_word, table->row_count);
    table_add_cell(table, text, strlen(text));
}

static void read_layer(const struct gdal *gdal, struct table *table, void *layer, bool is_workbook,
                       enum geometry geometry)
{
    void *fields = gdal->OGR_L_GetLayerDefn(layer);
    int field_count = gdal->OGR_FD_GetFieldCount(fields);
    const char *key = gdal->OGR_L_GetFIDColumn(layer);
    for (int i = 0; i < field_count; i++)
        add_text(table, is_workbook ? "" : gdal->OGR_Fld_GetNameRef(gdal->OGR_FD_GetFieldDefn(fields, i)));
    add_text(table, key);
    table_close_row(table, 0);

    gdal->CPLErrorReset();
    bool has_shapes = false;
    for (void *feature = NULL; (feature = gdal->OGR_L_GetNextFeature(layer));) {
        struct arena *arena = arena_new(table->arena);
        arena_defer(arena, gdal->OGR_F_Destroy, feature);
        bool is_blank = is_workbook;
        for (int i = 0; i < field_count; i++)
            is_blank &= !*gdal->OGR_F_GetFieldAsString(feature, i);
        for (int i = 0; i < field_count && !is_blank; i++)
            add_text(table, gdal->OGR_F_GetFieldAsString(feature, i));
        if (*key && !is_blank)
            add_text(table, arena_printf(arena, "%lld", gdal->OGR_F_GetFID(feature)));
        if (!is_blank)
            table_close_row(table, is_workbook ? (int)gdal->OGR_F_GetFID(feature) : table->row_count);
        has_shapes |= shape_of(gdal, feature) != NULL;
        if (has_shapes && geometry == POINTS && table->places.count < table->row_count - 2)
            refuse_row(table, table->first_row, "it has no location; give it one, or delete it");
        if (has_shapes)
            add_shape(gdal, arena, table, shape_of(gdal, feature), geometry);
        arena_free(arena);
    }
    if (gdal->CPLGetLastErrorType() >= GDAL_FAILURE)
        refuse("", "cannot read all of %s: %s", table->path, gdal->CPLGetLastErrorMsg());
}

static bool layer_suits(const struct gdal *gdal, void *layer, enum geometry geometry)
{
    void *feature = gdal->OGR_L_GetNextFeature(layer), *shape = feature ? shape_of(gdal, feature) : NULL;
    bool suits = feature && (shape && gdal->OGR_G_GetDimension(shape) == 1) == (geometry == LINES);
    gdal->OGR_F_Destroy(feature);
    gdal->OGR_L_ResetReading(layer);
    return suits;
}

/* The one that --layer names, or the only one that suits; in a workbook, the first. */
static void *choose_layer(const struct gdal *gdal, const struct table *table, void *dataset, bool is_workbook,
                          enum geometry geometry)
{
    const text_vec *wanted = &table->arguments->values[OPTION_LAYER];
    const char *names = "";
    int count = gdal->GDALDatasetGetLayerCount(dataset), suitable = 0;
    void *first = NULL;
    for (int i = 0; i < count; i++) {
        void *layer = gdal->GDALDatasetGetLayer(dataset, i);
        if (count > 1 && !layer_suits(gdal, layer, geometry))
            continue;
        for (int j = 0; j < wanted->count; j++) {
            if (strcasecmp(wanted->at[j], gdal->OGR_L_GetName(layer)) == 0)
                return layer;
        }
        names = arena_printf(table->arena, "%s%s\"%s\"", names, first ? ", " : "", gdal->OGR_L_GetName(layer));
        first = suitable++ == 0 ? layer : first;
    }
    if (!first)
        refuse("", "%s has no layer of %s", table->path, geometry == LINES ? "lines" : "points");
    if (suitable > 1 && (!is_workbook || wanted->count > 0))
        refuse("", "%s has the layers %s; choose one with --layer", table->path, names);
    if (suitable > 1)
        note("%s: reading the first of the sheets %s; choose another with --layer", table->path, names);
    return first;
}

static void *open_dataset(const struct gdal *gdal, struct arena *arena, const char *path)
{
    char local[PATH_MAX];
    if (!realpath(path, local))
        refuse("", "cannot read %s: %s", path, strerror(errno));
    const char *wrapper = has_ending(path, ".zip") ? "/vsizip/" : "";
    wrapper = strcasecmp(path + strlen(path) - 3, ".gz") == 0 ? "/vsigzip/" : wrapper;
    void *dataset = gdal->GDALOpenEx(arena_printf(arena, "%s%s", wrapper, local), GDAL_OPEN_VECTOR,
                                     format_of(path)->drivers, NULL, NULL);
    if (!dataset)
        refuse("", "cannot read %s as %s: %s", path, format_of(path)->drivers[0], gdal->CPLGetLastErrorMsg());
    return held(arena, gdal->GDALClose, dataset);
}

struct selection {
    const struct gdal *gdal;
    void *dataset, *layer;
};

static void release_selection(void *handle)
{
    const struct selection *selection = handle;
    selection->gdal->GDALDatasetReleaseResultSet(selection->dataset, selection->layer);
}

/* A query lets the OpenStreetMap driver skip the other layers, which it would otherwise pile up. */
static void *select_from_map(const struct gdal *gdal, struct arena *arena, const char *path, void *dataset,
                             enum geometry geometry)
{
    struct selection *selection = NEW(arena, struct selection, 1);
    const char *query = geometry == LINES ? "SELECT highway FROM lines WHERE highway IS NOT NULL"
                                          : "SELECT osm_id AS id, name FROM points WHERE place IS NOT NULL";
    *selection = (struct selection){gdal, dataset, gdal->GDALDatasetExecuteSQL(dataset, query, NULL, NULL)};
    if (!selection->layer)
        refuse("", "cannot read %s: %s", path, gdal->CPLGetLastErrorMsg());
    arena_defer(arena, release_selection, selection);
    return selection->layer;
}

struct table *read_gis_table(const struct arguments *arguments, const char *path, enum geometry geometry)
{
    const struct gdal *gdal = gdal_load(path);
    const struct format *format = format_of(path);
    struct table *table = table_new(arguments, path, format->is_workbook ? "row" : "feature");
    struct arena *arena = arena_new(table->arena);
    void *dataset = open_dataset(gdal, arena, path);
    void *layer = strcmp(format->drivers[0], "OSM") == 0
                      ? select_from_map(gdal, arena, path, dataset, geometry)
                      : choose_layer(gdal, table, dataset, format->is_workbook, geometry);
    table->decimal_mark = '.';
    read_layer(gdal, table, layer, format->is_workbook, geometry);
    table->names_fields = !format->is_workbook;
    if (geometry == LINES && table->lines.count == 0)
        refuse("", "%s has no lines", path);
    if (table->places.count > 0)
        locate(gdal, arena, table, gdal->OGR_L_GetSpatialRef(layer));
    arena_free(arena);
    return table;
}
