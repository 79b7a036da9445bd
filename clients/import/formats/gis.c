#include "import/formats/gis.h"

#include "cli/files.h"
#include "import/formats/gdal.h"
#include "import/formats/shapes.h"
#include "import/formats/systems.h"

static const struct format {
    const char *ending, *drivers[3];
} formats[] = {{".geojson", {"GeoJSON", "GeoJSONSeq"}},
               {".json", {"GeoJSON", "GeoJSONSeq"}},
               {".geojsonl", {"GeoJSONSeq"}},
               {".geojsons", {"GeoJSONSeq"}},
               {".jsonl", {"GeoJSONSeq"}},
               {".ndjson", {"GeoJSONSeq"}},
               {".shp", {"ESRI Shapefile"}},
               {".zip", {"ESRI Shapefile"}},
               {".gpkg", {"GPKG"}},
               {".kml", {"LIBKML", "KML"}},
               {".kmz", {"LIBKML"}}};

static const struct format *format_of(const char *path)
{
    for (int i = 0; i < LENGTH(formats); i++) {
        if (has_ending(path, formats[i].ending))
            return &formats[i];
    }
    return NULL;
}

bool is_layer_file(const char *path)
{
    return format_of(path) != NULL;
}

struct reading {
    const struct gdal *gdal;
    struct table *table;
    void *layer, *fields;
    int field_count;
    bool *is_nested; /* by field: it holds objects, of which the ids are kept */
    bool has_shapes;
    bool has_own_ids; /* the features' numbers are not just their positions */
};

static void add_field(struct reading *reading, struct arena *arena, void *feature, int field)
{
    const struct gdal *gdal = reading->gdal;
    const char *text = gdal->OGR_F_GetFieldAsString(feature, field);
    json_t *object = *text == '{' ? json_loads(text, 0, NULL) : NULL, *id = json_object_get(object, "id");
    if (object) {
        owned(arena, object);
        reading->is_nested[field] = true;
        text = json_is_string(id) ? json_string_value(id) : id ? dump_json(arena, id, JSON_ENCODE_ANY) : "";
    }
    if (gdal->OGR_Fld_GetType(gdal->OGR_FD_GetFieldDefn(reading->fields, field)) == GDAL_REAL_FIELD)
        lists_add(&reading->table->cells, table_store(reading->table, text, strlen(text), true));
    else
        table_add_text(reading->table, text);
}

static void add_feature(struct reading *reading, void *feature, enum geometry geometry)
{
    struct table *table = reading->table;
    struct arena *arena = arena_new(table->arena);
    arena_defer(arena, reading->gdal->OGR_F_Destroy, feature);
    long long number = reading->gdal->OGR_F_GetFID(feature);
    for (int field = 0; field < reading->field_count; field++)
        add_field(reading, arena, feature, field);
    table_add_text(table, arena_printf(arena, "%lld", number));
    reading->has_own_ids |= number != table->row_count - 1;
    table_close_row(table, table->row_count);
    reading->has_shapes |= shape_of(table, feature) != NULL;
    add_shape(table, table->row_count - 1, shape_of(table, feature), geometry);
    arena_free(arena);
}

/* Last, as it depends on the features. Their numbers have a column unless a field has its name. */
static void write_header(const struct reading *reading, bool is_json)
{
    const struct gdal *gdal = reading->gdal;
    struct table *table = reading->table;
    const char *key = is_json && reading->has_own_ids ? "id" : gdal->OGR_L_GetFIDColumn(reading->layer);
    for (int field = 0; field <= reading->field_count; field++) {
        const char *name = key;
        if (field < reading->field_count) {
            name = arena_printf(table->arena, "%s%s",
                                gdal->OGR_Fld_GetNameRef(gdal->OGR_FD_GetFieldDefn(reading->fields, field)),
                                reading->is_nested[field] ? ".id" : "");
            key = strcasecmp(key, name) == 0 ? "" : key;
        }
        table_add_text(table, name);
        table->cells.item.at[field] = POP(table->cells.item);
    }
}

static void read_layer(struct table *table, void *layer, bool is_json, enum geometry geometry)
{
    const struct gdal *gdal = gdal_load(table->path);
    struct reading reading = {gdal, table, layer, gdal->OGR_L_GetLayerDefn(layer)};
    reading.field_count = gdal->OGR_FD_GetFieldCount(reading.fields);
    reading.is_nested = NEW(table->arena, bool, reading.field_count);
    for (int field = 0; field <= reading.field_count; field++)
        table_add_text(table, "");
    table_close_row(table, 0);
    gdal->CPLErrorReset();
    for (void *feature = NULL; (feature = gdal->OGR_L_GetNextFeature(layer));)
        add_feature(&reading, feature, geometry);
    if (gdal->CPLGetLastErrorType() >= GDAL_FAILURE)
        refuse("", "cannot read all of %s: %s", table->path, gdal->CPLGetLastErrorMsg());
    write_header(&reading, is_json);
    if (!reading.has_shapes)
        table->places.count = table->parts.count = 0;
}

static bool layer_suits(const struct table *table, void *layer, bool wants_lines)
{
    const struct gdal *gdal = gdal_load(table->path);
    void *feature = gdal->OGR_L_GetNextFeature(layer), *shape = feature ? shape_of(table, feature) : NULL;
    bool suits = feature && (shape && gdal->OGR_G_GetDimension(shape) == 1) == wants_lines;
    gdal->OGR_F_Destroy(feature);
    gdal->OGR_L_ResetReading(layer);
    return suits;
}

static void *pick_layer(const struct source *source, const struct table *table, void *dataset)
{
    const struct gdal *gdal = gdal_load(source->path);
    int count = gdal->GDALDatasetGetLayerCount(dataset), *position = NEW(table->arena, int, count);
    text_vec names = {0};
    for (int i = 0; i < count; i++) {
        void *layer = gdal->GDALDatasetGetLayer(dataset, i);
        if (count > 1 && !source->layer && !layer_suits(table, layer, source->geometry == LINES))
            continue;
        position[names.count] = i;
        PUSH(table->arena, names, gdal->OGR_L_GetName(layer));
    }
    if (names.count == 0)
        refuse("", "%s has no layer of %s", source->path, source->geometry == LINES ? "lines" : "points");
    int chosen = choose_layer(source, names);
    if (chosen == NONE)
        refuse("", "%s has the layers %s; choose one as in %s#%s, or with --layer", source->path,
               quoted_list(table->arena, names), source->path, names.at[0]);
    return gdal->GDALDatasetGetLayer(dataset, position[chosen]);
}

struct table *read_layer_file(const struct source *source)
{
    const struct format *format = format_of(source->path);
    struct table *table = table_new(source->arguments, source->name, "feature");
    struct arena *arena = arena_new(table->arena);
    void *layer = pick_layer(source, table, open_dataset(arena, source->path, GDAL_OPEN_VECTOR, format->drivers));
    read_layer(table, layer, strstr(format->drivers[0], "JSON"), source->geometry);
    table->names_fields = true;
    if (table->places.count > 0)
        locate(table, gdal_load(source->path)->OGR_L_GetSpatialRef(layer));
    arena_free(arena);
    return table;
}
