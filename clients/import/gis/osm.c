/* OpenStreetMap extracts. A query lets GDAL skip the other layers, which it would otherwise pile up. */
#include "import/formats/gdal.h"
#include "import/gis/gis.h"
#include "import/gis/shapes.h"
#include "settings/files.h"

/* Each has the same four fields first. A closed way may be among the areas, as a square is. */
static const char
    *const highways = "SELECT osm_id, highway, name, other_tags FROM lines WHERE highway IS NOT NULL",
           *const squares =
               "SELECT osm_id, osm_way_id, name, other_tags FROM multipolygons WHERE other_tags LIKE '%\"highway\"=>%'",
           *const places = "SELECT osm_id, place, name, other_tags FROM points WHERE place IS NOT NULL",
           *const buildings = "SELECT osm_id, osm_way_id, name, other_tags FROM multipolygons WHERE building IS NOT "
                              "NULL AND building <> 'no'";
static const char *const masts =
    "SELECT osm_id, man_made, name, other_tags FROM points WHERE man_made = 'communications_tower' OR "
    "(man_made IN ('mast', 'tower', 'antenna') AND other_tags LIKE '%communication%')";
enum { OWN_ID, KIND_OR_WAY, NAME, TAGS };

struct selection {
    const struct gdal *gdal;
    void *dataset, *layer;
};

struct extract {
    const struct source *source;
    struct table *table;
    struct osm_census census;
    int deleted;
};

static void release_selection(void *handle)
{
    const struct selection *selection = handle;
    selection->gdal->GDALDatasetReleaseResultSet(selection->dataset, selection->layer);
}

/* Of "key"=>"value","other"=>"value". */
static const char *tag_of(struct arena *arena, const char *tags, const char *key)
{
    const char *start = arena_printf(arena, "\"%s\"=>\"", key), *found = strstr(tags, start);
    return found ? arena_printf(arena, "%.*s", (int)strcspn(found + strlen(start), "\""), found + strlen(start)) : "";
}

static void add_feature(struct extract *extract, const char *query, void *feature)
{
    struct table *table = extract->table;
    const struct gdal *gdal = gdal_load(table->path);
    struct arena *arena = arena_new(table->arena);
    arena_defer(arena, gdal->OGR_F_Destroy, feature);
    const char *field[TAGS + 1];
    for (int i = 0; i <= TAGS; i++)
        field[i] = arena_string(arena, gdal->OGR_F_GetFieldAsString(feature, i));
    const char *type = query == places || query == masts      ? "node"
                       : query == highways || !*field[OWN_ID] ? "way"
                                                              : "relation",
               *object = arena_printf(arena, "%s/%s", type, *field[OWN_ID] ? field[OWN_ID] : field[KIND_OR_WAY]);
    if (id_find(&extract->census.deleted, object) != NONE) {
        extract->deleted++;
        arena_free(arena);
        return;
    }
    bool is_street = query == highways || query == squares;
    if (is_street)
        table_add_text(table, query == highways ? field[KIND_OR_WAY] : tag_of(arena, field[TAGS], "highway"));
    else
        table_add_text(table, query == buildings ? object : field[OWN_ID]);
    table_add_text(table, field[NAME]);
    for (const char *const *key = KEYS("tunnel", "bridge"); is_street && *key; key++)
        table_add_text(table, tag_of(arena, field[TAGS], *key));
    table_close_row(table, table->row_count);
    add_shape(table, table->row_count - 1, shape_of(table, feature), is_street ? LINES : POINTS);
    arena_free(arena);
}

static void add_features(struct extract *extract, const char *query)
{
    const char *path = extract->source->path;
    const struct table *table = extract->table;
    const struct gdal *gdal = gdal_load(path);
    struct arena *arena = arena_new(table->arena);
    struct selection *selection = NEW(arena, struct selection, 1);
    void *dataset = open_dataset(arena, extract->source, GDAL_OPEN_VECTOR);
    *selection = (struct selection){gdal, dataset, gdal->GDALDatasetExecuteSQL(dataset, query, NULL, NULL)};
    if (!selection->layer)
        refuse("", "cannot read %s: %s", path, gdal->CPLGetLastErrorMsg());
    arena_defer(arena, release_selection, selection);
    gdal->CPLErrorReset();
    for (void *feature = NULL; (feature = gdal->OGR_L_GetNextFeature(selection->layer));)
        add_feature(extract, query, feature);
    if (gdal->CPLGetLastErrorType() >= GDAL_FAILURE)
        refuse("", "cannot read all of %s: %s", path, gdal->CPLGetLastErrorMsg());
    arena_free(arena);
}

bool names_buildings(const struct source *source)
{
    text_vec layers =
        source->layer ? (text_vec){(const char *[]){source->layer}, 1} : source->settings->values[OPTION_LAYER];
    bool is_named = false;
    for (int i = 0; i < layers.count; i++)
        is_named |= strcasecmp(layers.at[i], "buildings") == 0;
    struct source identified = source_named(source->settings, source->name, POINTS);
    if (is_named)
        identify_source(&identified);
    return identified.kind == OSM_FILE;
}

static void add_points(struct extract *extract)
{
    const struct source *source = extract->source;
    struct table *table = extract->table;
    enum { PLACES, BUILDINGS, MASTS };
    int layer = source->layer || names_buildings(source)
                    ? choose_layer(source, (text_vec){(const char *[]){"places", "buildings", "masts"}, 3})
                    : PLACES;
    if (layer != BUILDINGS)
        add_features(extract, layer == MASTS ? masts : places);
    if (table->row_count > 1 && layer == PLACES && !source->layer)
        table_remark(table, "reading its named places; for its buildings, write %s#buildings", file_name(source->path));
    if (table->row_count > 1 || (source->layer && layer != BUILDINGS))
        return;
    add_features(extract, buildings);
    if (extract->census.broken > 0)
        table_remark(table,
                     "the edge of the extract has broken %d building%s; each stands amid the corners that are left",
                     extract->census.broken, plural(extract->census.broken));
}

static void add_streets(struct extract *extract)
{
    add_features(extract, highways);
    add_features(extract, squares);
    if (extract->census.with_gaps > 0)
        table_remark(extract->table,
                     "nodes are missing in %d of its streets, which run straight across the gaps; cut the extract with "
                     "complete ways",
                     extract->census.with_gaps);
}

struct table *read_osm_file(const struct source *source)
{
    struct table *table = table_new(source->settings, source->name, "feature");
    bool is_streets = source->geometry == LINES;
    for (const char *const *name = is_streets ? KEYS("highway", "name", "tunnel", "bridge") : KEYS("id", "name"); *name;
         name++)
        table_add_text(table, *name);
    table_close_row(table, 0);
    table->names_fields = true;
    struct extract extract = {source, table, take_census(table->arena, source, is_streets ? "highway" : "building")};
    (is_streets ? add_streets : add_points)(&extract);
    if (extract.deleted > 0)
        table_remark(table, "leaving out %d that it marks as deleted", extract.deleted);
    for (int i = 0; i < table->places.count; i++)
        table->places.at[i].metric = table->places.at[i].metric ? ROLLOUT_GEO : ROLLOUT_NO_METRIC;
    return table;
}
