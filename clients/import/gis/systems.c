#include "import/gis/systems.h"

#include "import/formats/gdal.h"

/* Only codes: GDAL would also take a file name or a URL. */
void *system_named(struct arena *arena, const char *code)
{
    const struct gdal *gdal = gdal_load("a file with --crs");
    size_t letters = strspn(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
    const char *digits = code + letters + (code[letters] == ':');
    void *system = held(arena, gdal->OSRRelease, gdal->OSRNewSpatialReference(NULL));
    if (!*digits || digits[strspn(digits, "0123456789")] || !system ||
        gdal->OSRSetFromUserInput(system, letters > 0 ? code : arena_printf(arena, "EPSG:%s", digits)) != 0)
        refuse("--crs", "\"%s\" is not a coordinate system; give a code such as EPSG:25832", code);
    gdal->OSRSetAxisMappingStrategy(system, GDAL_LONGITUDE_FIRST);
    return system;
}

void to_degrees(struct table *table, void *system)
{
    const struct gdal *gdal = gdal_load(table->path);
    struct arena *arena = arena_new(table->arena);
    void *transformation = held(arena, gdal->OCTDestroyCoordinateTransformation,
                                gdal->OCTNewCoordinateTransformation(system, system_named(arena, "EPSG:4326")));
    FOR_EACH_ITEM (place, table->places.at, table->places.count) {
        rollout_place given = *place;
        if (!place->metric)
            continue;
        place->metric = ROLLOUT_GEO;
        if (!transformation || !gdal->OCTTransform(transformation, 1, &place->x, &place->y, NULL))
            refuse("", "%s: %.10g, %.10g does not fit its coordinate system. Is that the right one?", table->path,
                   given.x, given.y);
    }
    arena_free(arena);
    if (table->outlines)
        to_degrees(table->outlines, system);
}

void reproject_places(struct table *table)
{
    to_degrees(table, system_named(table->arena, option_text(table->settings, OPTION_CRS)));
}

void locate(struct table *table, void *system)
{
    const struct gdal *gdal = gdal_load(table->path);
    bool fits_degrees = true;
    for (int i = 0; i < table->places.count; i++)
        fits_degrees &= fabs(table->places.at[i].x) <= 360 && fabs(table->places.at[i].y) <= 360;
    /* GeoJSON claims degrees whatever it holds. */
    if (system && (gdal->OSRIsProjected(system) || (gdal->OSRIsGeographic(system) && fits_degrees)))
        to_degrees(table, system);
    else if (option_text(table->settings, OPTION_CRS))
        reproject_places(table);
    else
        refuse("", "%s %s; name its coordinate system with --crs, such as --crs EPSG:%s", table->path,
               system ? "holds projected coordinates, not degrees" : "does not say where on earth it lies",
               fits_degrees ? "4326" : "25832");
}
