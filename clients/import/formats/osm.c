/* OpenStreetMap extracts. A query lets GDAL skip the other layers, which it would otherwise pile up. */
#include "cli/files.h"
#include "import/formats/gdal.h"
#include "import/formats/gis.h"
#include "import/formats/shapes.h"

/* Each has the same four fields first. A closed way may be among the areas, as a square is. */
static const char
    *const highways = "SELECT osm_id, highway, name, other_tags FROM lines WHERE highway IS NOT NULL",
           *const squares =
               "SELECT osm_id, osm_way_id, name, other_tags FROM multipolygons WHERE other_tags LIKE '%\"highway\"=>%'",
           *const places = "SELECT osm_id, place, name, other_tags FROM points WHERE place IS NOT NULL",
           *const buildings = "SELECT osm_id, osm_way_id, name, other_tags FROM multipolygons WHERE building IS NOT "
                              "NULL AND building <> 'no'";
enum { OWN_ID, KIND_OR_WAY, NAME, TAGS };

struct selection {
    const struct gdal *gdal;
    void *dataset, *layer;
};

bool is_osm_file(const char *path)
{
    return has_ending(path, ".osm") || has_ending(path, ".pbf");
}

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

static void add_feature(struct table *table, const char *query, void *feature)
{
    const struct gdal *gdal = gdal_load(table->path);
    struct arena *arena = arena_new(table->arena);
    arena_defer(arena, gdal->OGR_F_Destroy, feature);
    const char *field[TAGS + 1];
    for (int i = 0; i <= TAGS; i++)
        field[i] = arena_string(arena, gdal->OGR_F_GetFieldAsString(feature, i));
    bool is_street = query == highways || query == squares;
    if (is_street)
        table_add_text(table, query == highways ? field[KIND_OR_WAY] : tag_of(arena, field[TAGS], "highway"));
    else if (query == buildings)
        table_add_text(table, arena_printf(arena, "%s/%s%s", *field[OWN_ID] ? "relation" : "way", field[OWN_ID],
                                           field[KIND_OR_WAY]));
    else
        table_add_text(table, field[OWN_ID]);
    table_add_text(table, field[NAME]);
    for (const char *const *key = KEYS("tunnel", "bridge"); is_street && *key; key++)
        table_add_text(table, tag_of(arena, field[TAGS], *key));
    table_close_row(table, table->row_count);
    add_shape(table, table->row_count - 1, shape_of(table, feature), is_street ? LINES : POINTS);
    arena_free(arena);
}

static void add_features(struct table *table, const char *path, const char *query)
{
    const struct gdal *gdal = gdal_load(path);
    struct arena *arena = arena_new(table->arena);
    struct selection *selection = NEW(arena, struct selection, 1);
    void *dataset = open_dataset(arena, path, GDAL_OPEN_VECTOR, KEYS("OSM"));
    *selection = (struct selection){gdal, dataset, gdal->GDALDatasetExecuteSQL(dataset, query, NULL, NULL)};
    if (!selection->layer)
        refuse("", "cannot read %s: %s", path, gdal->CPLGetLastErrorMsg());
    arena_defer(arena, release_selection, selection);
    gdal->CPLErrorReset();
    for (void *feature = NULL; (feature = gdal->OGR_L_GetNextFeature(selection->layer));)
        add_feature(table, query, feature);
    if (gdal->CPLGetLastErrorType() >= GDAL_FAILURE)
        refuse("", "cannot read all of %s: %s", path, gdal->CPLGetLastErrorMsg());
    arena_free(arena);
}

bool names_buildings(const struct source *source)
{
    text_vec layers =
        source->layer ? (text_vec){(const char *[]){source->layer}, 1} : source->arguments->values[OPTION_LAYER];
    bool is_named = false;
    for (int i = 0; i < layers.count; i++)
        is_named |= strcasecmp(layers.at[i], "buildings") == 0;
    return is_named && is_osm_file(source->path);
}

static void add_points(const struct source *source, struct table *table)
{
    if (source->layer || names_buildings(source))
        choose_layer(source, (text_vec){(const char *[]){"places", "buildings"}, 2});
    if (!names_buildings(source))
        add_features(table, source->path, places);
    if (table->row_count > 1 && !source->layer)
        note("%s: reading its named places; for its buildings, write %s#buildings", source->path, source->path);
    if (table->row_count > 1 || (source->layer && !names_buildings(source)))
        return;
    add_features(table, source->path, buildings);
    int broken = count_broken_ways(table->arena, source->path, "building").in_all;
    if (broken > 0)
        note("%s: the edge of the extract has broken %d building%s; each stands amid the corners that are left",
             source->path, broken, plural(broken));
}

static void add_streets(const struct source *source, struct table *table)
{
    add_features(table, source->path, highways);
    add_features(table, source->path, squares);
    int gaps = count_broken_ways(table->arena, source->path, "highway").with_gaps;
    if (gaps > 0)
        note("%s: nodes are missing in %d of its streets, which run straight across the gaps; cut the extract with "
             "complete ways",
             source->path, gaps);
}

struct table *read_osm_file(const struct source *source)
{
    struct table *table = table_new(source->arguments, source->name, "feature");
    bool is_streets = source->geometry == LINES;
    for (const char *const *name = is_streets ? KEYS("highway", "name", "tunnel", "bridge") : KEYS("id", "name"); *name;
         name++)
        table_add_text(table, *name);
    table_close_row(table, 0);
    table->names_fields = true;
    (is_streets ? add_streets : add_points)(source, table);
    for (int i = 0; i < table->places.count; i++)
        table->places.at[i].metric = table->places.at[i].metric ? ROLLOUT_GEO : ROLLOUT_NO_METRIC;
    return table;
}
