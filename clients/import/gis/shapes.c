#include "import/gis/shapes.h"

#include <stdlib.h>

#include "import/formats/gdal.h"

void *shape_of(const struct table *table, void *feature)
{
    const struct gdal *gdal = gdal_load(table->path);
    void *shape = gdal->OGR_F_GetGeometryRef(feature);
    return shape && !gdal->OGR_G_IsEmpty(shape) ? shape : NULL;
}

static rollout_place vertex_of(const struct gdal *gdal, void *shape, int index)
{
    return (rollout_place){ROLLOUT_PLANE, gdal->OGR_G_GetX(shape, index), gdal->OGR_G_GetY(shape, index)};
}

static void add_lines(const struct gdal *gdal, struct table *table, int row, void *shape, bool is_area)
{
    int parts = gdal->OGR_G_GetGeometryCount(shape), count = parts > 0 ? 0 : gdal->OGR_G_GetPointCount(shape);
    for (int part = 0; part < parts; part++)
        add_lines(gdal, table, row, gdal->OGR_G_GetGeometryRef(shape, part), is_area);
    if (count < 2)
        return;
    PUSH(table->arena, table->lines, (struct polyline){row, table->places.count, count, is_area});
    for (int i = 0; i < count; i++)
        PUSH(table->arena, table->places, vertex_of(gdal, shape, i));
}

static void add_points(const struct gdal *gdal, struct table *table, int row, void *shape)
{
    int parts = gdal->OGR_G_GetGeometryCount(shape);
    for (int part = 0; part < parts; part++)
        add_points(gdal, table, row, gdal->OGR_G_GetGeometryRef(shape, part));
    if (parts == 0 && !gdal->OGR_G_IsEmpty(shape))
        table_add_place(table, row, vertex_of(gdal, shape, 0));
}

/* A ring of too few corners, as at the edge of an extract, has no centroid. Their mean does instead. */
static void *centre_of(const struct gdal *gdal, struct arena *arena, const struct table *table, void *shape)
{
    void *centre = held(arena, gdal->OGR_G_DestroyGeometry, gdal->OGR_G_CreateGeometry(GDAL_POINT));
    bool had_failed = gdal->CPLGetLastErrorType() >= GDAL_FAILURE;
    if (gdal->OGR_G_Centroid(shape, centre) == 0 && !gdal->OGR_G_IsEmpty(centre))
        return centre;
    if (!had_failed)
        gdal->CPLErrorReset();
    struct table corners = {table->settings, arena};
    add_lines(gdal, &corners, 0, shape, true);
    rollout_place mean = {0};
    FOR_EACH_ITEM (corner, corners.places.at, corners.places.count) {
        mean.x += corner->x / corners.places.count;
        mean.y += corner->y / corners.places.count;
    }
    gdal->OGR_G_AddPoint_2D(centre, mean.x, mean.y);
    return corners.places.count > 0 ? centre : NULL;
}

void add_shape(struct table *table, int row, void *shape, enum geometry geometry)
{
    const struct gdal *gdal = gdal_load(table->path);
    struct arena *arena = arena_new(table->arena);
    int dimension = shape ? gdal->OGR_G_GetDimension(shape) : NONE, first = table->places.count;
    if (geometry == SHAPES && dimension > 0 && !table->outlines)
        table->outlines = table_new(table->settings, table->path, table->row_word);
    if (geometry != POINTS && dimension > 0)
        add_lines(gdal, geometry == LINES ? table : table->outlines, row,
                  held(arena, gdal->OGR_G_DestroyGeometry, gdal->OGR_G_GetLinearGeometry(shape, 0, NULL)),
                  dimension > 1);
    if (geometry != LINES && dimension > 0)
        shape = centre_of(gdal, arena, table, shape);
    if (geometry != LINES && shape)
        add_points(gdal, table, row, shape);
    if (geometry != LINES && table->places.count == first)
        table_add_place(table, row, (rollout_place){ROLLOUT_NO_METRIC});
    for (int i = first; geometry != LINES && i < table->places.count; i++)
        table->parts.at[i] = (struct part){row, i - first, table->places.count - first, dimension == 1};
    arena_free(arena);
}

/* PostGIS writes SRID=4326; before it. */
static const char *without_system(const char *text)
{
    return strncasecmp(text, "SRID=", strlen("SRID=")) == 0 && strchr(text, ';') ? strchr(text, ';') + 1 : text;
}

bool looks_like_wkt(const char *text)
{
    static const char *const kinds[] = {"POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYC", "CURVE", "COMPOUND"};
    for (int i = 0; i < LENGTH(kinds); i++) {
        if (strncasecmp(without_system(text), kinds[i], strlen(kinds[i])) == 0)
            return strchr(text, '(') != NULL;
    }
    return false;
}

static bool scan_point(const char *text, rollout_place *place)
{
    char *middle = NULL, *end = NULL;
    const char *first = strchr(text, '(');
    if (!first || strncasecmp(text, "POINT", strlen("POINT")) != 0)
        return false;
    place->x = strtod(first + 1, &middle);
    place->y = strtod(middle, &end);
    return end > middle && *middle == ' ' && (*end == ')' || *end == ' ') && isfinite(place->x + place->y);
}

void add_wkt(struct table *table, int row, const char *text, enum geometry geometry)
{
    rollout_place place = {text ? ROLLOUT_PLANE : ROLLOUT_NO_METRIC};
    if (!text || scan_point(without_system(text), &place)) {
        if (geometry != LINES)
            table_add_place(table, row, place);
        return;
    }
    const struct gdal *gdal = gdal_load(table->path);
    struct arena *arena = arena_new(table->arena);
    char *rest = arena_string(arena, without_system(text));
    void *shape = NULL;
    if (gdal->OGR_G_CreateFromWkt(&rest, NULL, &shape) != 0)
        refuse_row(table, row, "\"%.40s\" is not a geometry such as POINT (10 50)", text);
    held(arena, gdal->OGR_G_DestroyGeometry, shape);
    add_shape(table, row, gdal->OGR_G_IsEmpty(shape) ? NULL : shape, geometry);
    arena_free(arena);
}
