#include "import/gis/gis.h"

#include "import/formats/gdal.h"
#include "import/gis/shapes.h"
#include "import/gis/systems.h"
#include "settings/files.h"

typedef VEC(struct layer) layer_vec;

struct layer {
    void *handle;
    int *field; /* by column, or NONE */
};

/* One layer; or the folders of a KML file, whose fields go together by their names. */
struct reading {
    const struct gdal *gdal;
    struct table *table;
    enum geometry geometry;
    layer_vec layers;
    struct id_table columns;
    bool *is_nested; /* by column: it holds objects, of which the ids are kept */
    bool has_shapes;
    bool has_own_ids; /* the features' numbers are not just their positions */
};

static void *field_at(const struct gdal *gdal, void *layer, int field)
{
    return gdal->OGR_FD_GetFieldDefn(gdal->OGR_L_GetLayerDefn(layer), field);
}

static void add_field(struct reading *reading, struct arena *arena, const struct layer *layer, void *feature,
                      int column)
{
    const struct gdal *gdal = reading->gdal;
    int field = layer->field[column];
    const char *text = field == NONE ? "" : gdal->OGR_F_GetFieldAsString(feature, field);
    json_t *object = *text == '{' ? json_loads(text, 0, NULL) : NULL, *id = json_object_get(object, "id");
    if (object) {
        owned(arena, object);
        reading->is_nested[column] = true;
        text = json_is_string(id) ? json_string_value(id) : id ? dump_json(arena, id, 0) : "";
    }
    if (*text && gdal->OGR_Fld_GetType(field_at(gdal, layer->handle, field)) == GDAL_REAL_FIELD)
        lists_add(&reading->table->cells, table_store(reading->table, text, strlen(text), NUMBER_CELL));
    else
        table_add_text(reading->table, text);
}

static void add_feature(struct reading *reading, const struct layer *layer, void *feature)
{
    struct table *table = reading->table;
    struct arena *arena = arena_new(table->arena);
    arena_defer(arena, reading->gdal->OGR_F_Destroy, feature);
    long long number = reading->gdal->OGR_F_GetFID(feature);
    for (int column = 0; column < id_count(&reading->columns); column++)
        add_field(reading, arena, layer, feature, column);
    table_add_text(table, arena_printf(arena, "%lld", number));
    reading->has_own_ids |= number != table->row_count - 1;
    table_close_row(table, table->row_count);
    reading->has_shapes |= shape_of(table, feature) != NULL;
    add_shape(table, table->row_count - 1, shape_of(table, feature), reading->geometry);
    arena_free(arena);
}

/* Last, as it depends on the features. Their numbers have a column unless a field has its name. */
static void write_header(const struct reading *reading, bool is_json)
{
    struct table *table = reading->table;
    const char *key =
        is_json && reading->has_own_ids ? "id" : reading->gdal->OGR_L_GetFIDColumn(reading->layers.at[0].handle);
    for (int column = 0; column <= id_count(&reading->columns); column++) {
        const char *name = key;
        if (column < id_count(&reading->columns)) {
            name = arena_printf(table->arena, "%s%s", id_text(&reading->columns, column),
                                reading->is_nested[column] ? ".id" : "");
            key = strcasecmp(key, name) == 0 ? "" : key;
        }
        table_add_text(table, name);
        table->cells.item.at[column] = POP(table->cells.item);
    }
}

static void match_fields(struct reading *reading)
{
    const struct gdal *gdal = reading->gdal;
    struct arena *arena = reading->table->arena;
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH_ITEM (layer, reading->layers.at, reading->layers.count) {
            layer->field = new_ints(arena, id_count(&reading->columns), NONE);
            for (int field = 0; field < gdal->OGR_FD_GetFieldCount(gdal->OGR_L_GetLayerDefn(layer->handle)); field++) {
                int column =
                    id_intern(arena, &reading->columns, gdal->OGR_Fld_GetNameRef(field_at(gdal, layer->handle, field)));
                if (pass == 1)
                    layer->field[column] = field;
            }
        }
    }
    reading->is_nested = NEW(arena, bool, id_count(&reading->columns));
}

static void read_layers(struct reading *reading, bool is_json)
{
    const struct gdal *gdal = reading->gdal;
    struct table *table = reading->table;
    match_fields(reading);
    for (int column = 0; column <= id_count(&reading->columns); column++)
        table_add_text(table, "");
    table_close_row(table, 0);
    gdal->CPLErrorReset();
    FOR_EACH_ITEM (layer, reading->layers.at, reading->layers.count) {
        for (void *feature = NULL; (feature = gdal->OGR_L_GetNextFeature(layer->handle));)
            add_feature(reading, layer, feature);
    }
    if (gdal->CPLGetLastErrorType() >= GDAL_FAILURE)
        refuse("", "cannot read all of %s: %s", table->path, gdal->CPLGetLastErrorMsg());
    write_header(reading, is_json);
    if (!reading->has_shapes)
        table->places.count = table->parts.count = 0;
}

static bool is_kml(const struct source *source)
{
    return strstr(source->drivers[0], "KML");
}

/* A layer has one kind of shape, but a folder may mix them. */
static bool layer_suits(const struct source *source, const struct table *table, void *layer)
{
    const struct gdal *gdal = gdal_load(table->path);
    bool suits = false;
    for (void *feature = NULL; !suits && (feature = gdal->OGR_L_GetNextFeature(layer));) {
        void *shape = shape_of(table, feature);
        suits = (shape && gdal->OGR_G_GetDimension(shape) == 1) == (source->geometry == LINES);
        gdal->OGR_F_Destroy(feature);
        if (!is_kml(source))
            break;
    }
    gdal->OGR_L_ResetReading(layer);
    return suits;
}

static layer_vec pick_layers(const struct source *source, struct table *table, void *dataset)
{
    const struct gdal *gdal = gdal_load(source->path);
    int count = gdal->GDALDatasetGetLayerCount(dataset);
    text_vec names = {0}, others = {0};
    layer_vec layers = {0};
    for (int i = 0; i < count; i++) {
        void *layer = gdal->GDALDatasetGetLayer(dataset, i);
        if (count > 1 && !source->layer && !layer_suits(source, table, layer)) {
            PUSH(table->arena, others, gdal->OGR_L_GetName(layer));
            continue;
        }
        PUSH(table->arena, layers, (struct layer){layer});
        PUSH(table->arena, names, gdal->OGR_L_GetName(layer));
    }
    if (layers.count == 0)
        refuse("", "%s has no layer of %s", source->path, source->geometry == LINES ? "lines" : "points");
    int chosen = choose_layer(source, names);
    if (chosen == NONE && !is_kml(source))
        refuse("", "%s has the layers %s; choose one as in %s#%s, or with --layer", source->path,
               quoted_list(table->arena, names), source->path, names.at[0]);
    if (chosen == NONE)
        table_remark(table, "reading its folders %s together; choose one as in %s#%s", quoted_list(table->arena, names),
                     file_name(source->path), names.at[0]);
    if (others.count > 0)
        table_remark(table, "it has no %s in %s", source->geometry == LINES ? "lines" : "points",
                     quoted_list(table->arena, others));
    return chosen == NONE ? layers : (layer_vec){layers.at + chosen, 1};
}

static bool has_dates(const struct gdal *gdal, void *layer)
{
    bool has_any = false;
    for (int field = 0; field < gdal->OGR_FD_GetFieldCount(gdal->OGR_L_GetLayerDefn(layer)); field++) {
        int type = gdal->OGR_Fld_GetType(field_at(gdal, layer, field));
        has_any |= type >= GDAL_DATE_FIELD && type <= GDAL_MOMENT_FIELD;
    }
    return has_any;
}

/* GDAL turns an id such as 10-1-1 into a date, and only for a collection can that be turned off. */
static void *open_lines_as_collection(struct arena *arena, struct source source)
{
    static const char opening[] = "{\"type\": \"FeatureCollection\", \"features\": [";
    const struct gdal *gdal = gdal_load(source.path);
    char_vec whole = {0};
    APPEND(arena, whole, opening, strlen(opening));
    for (char *rest = read_local(arena, source.path, source.local).at, *line = NULL;
         (line = strsep(&rest, "\n\x1e"));) {
        if (!line[strspn(line, " \t\r")])
            continue;
        APPEND(arena, whole, line, strlen(line));
        PUSH(arena, whole, ',');
    }
    whole.count--;
    APPEND(arena, whole, "]}", 2);
    source.local = "/vsimem/lines.geojson";
    source.drivers = KEYS("GeoJSON");
    gdal->VSIFCloseL(gdal->VSIFileFromMemBuffer(source.local, whole.at, (unsigned long long)whole.count, 0));
    return open_dataset(arena, &source, GDAL_OPEN_VECTOR);
}

struct table *read_layer_file(const struct source *source)
{
    const struct gdal *gdal = gdal_load(source->path);
    struct table *table = table_new(source->settings, source->name, "feature");
    struct arena *arena = arena_new(table->arena);
    bool is_json = strstr(source->drivers[0], "JSON");
    struct reading reading = {gdal, table, source->geometry,
                              pick_layers(source, table, open_dataset(arena, source, GDAL_OPEN_VECTOR))};
    if (is_json && has_dates(gdal, reading.layers.at[0].handle) &&
        !strstr(gdal->OGR_L_GetName(reading.layers.at[0].handle), "ESRIJSON"))
        reading.layers.at[0].handle = gdal->GDALDatasetGetLayer(open_lines_as_collection(arena, *source), 0);
    read_layers(&reading, is_json);
    table->names_fields = true;
    if (table->places.count > 0)
        locate(table, gdal->OGR_L_GetSpatialRef(reading.layers.at[0].handle));
    arena_free(arena);
    return table;
}
