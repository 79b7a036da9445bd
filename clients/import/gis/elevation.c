/* The ground is one grid of degrees, as fine as the finest tile. A tile in degrees keeps its samples; any other is
 * sampled bilinearly, at half its step, which spares the peaks. */
#include "import/gis/elevation.h"

#include <sys/stat.h>

#include "base/space.h"
#include "import/formats/gdal.h"
#include "import/gis/systems.h"
#include "settings/files.h"

/* At five bytes each. A larger window is read more coarsely. */
#define MOST_SAMPLES 1e8
/* In metres. Beyond these a value is a mark for no data, whether or not the file says so. */
#define LOWEST_LAND (-450.0)
#define HIGHEST_LAND 9000.0
#define HIGHEST_CLUTTER 500.0
/* Between the columns whose places in a tile are worked out exactly; and along the sides of a box. */
enum { STRIDE = 16, STEPS = 16 };

struct tile {
    const char *name;
    void *band, *to_degrees, *from_degrees;
    int columns, rows;
    double to_system[6], to_cells[6];
    struct box box;
    double across, up; /* a cell's size in degrees */
    bool is_projected;
};

typedef VEC(struct tile) tile_vec;

static const struct gdal *library(void)
{
    return gdal_load("--terrain");
}

static rollout_place transformed(const double *transform, rollout_place place)
{
    return (rollout_place){ROLLOUT_GEO, transform[0] + place.x * transform[1] + place.y * transform[2],
                           transform[3] + place.x * transform[4] + place.y * transform[5]};
}

/* Both give NAN for a place that the tile's system does not have. Cells count from the tile's corner. */
static rollout_place degrees_of(const struct tile *tile, rollout_place cell)
{
    rollout_place place = transformed(tile->to_system, cell);
    return library()->OCTTransform(tile->to_degrees, 1, &place.x, &place.y, NULL) ? place
                                                                                  : (rollout_place){.x = NAN, NAN};
}

static rollout_place cell_of(const struct tile *tile, rollout_place place)
{
    return library()->OCTTransform(tile->from_degrees, 1, &place.x, &place.y, NULL) ? transformed(tile->to_cells, place)
                                                                                    : (rollout_place){.x = NAN, NAN};
}

static struct box image_of(const struct tile *tile, struct box box,
                           rollout_place (*map)(const struct tile *, rollout_place))
{
    struct box image = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int across = 0; across <= STEPS; across++) {
        for (int up = 0; up <= STEPS; up++)
            image = box_with(image,
                             map(tile, (rollout_place){ROLLOUT_GEO, box.west + (box.east - box.west) * across / STEPS,
                                                       box.south + (box.north - box.south) * up / STEPS}));
    }
    return image;
}

static void measure(struct tile *tile)
{
    tile->box = image_of(tile, (struct box){0, 0, tile->columns, tile->rows}, degrees_of);
    rollout_place cell = {ROLLOUT_GEO, tile->columns / 2.0, tile->rows / 2.0}, middle = degrees_of(tile, cell),
                  right = degrees_of(tile, (rollout_place){ROLLOUT_GEO, cell.x + 1, cell.y}),
                  below = degrees_of(tile, (rollout_place){ROLLOUT_GEO, cell.x, cell.y + 1});
    tile->across = fmax(fabs(right.x - middle.x), fabs(below.x - middle.x));
    tile->up = fmax(fabs(right.y - middle.y), fabs(below.y - middle.y));
    if (!(tile->across > 0 && tile->up > 0 && fabs(middle.y) <= 90))
        refuse("", "%s does not fit its coordinate system; is that the right one?", tile->name);
}

static struct tile open_tile(struct arena *arena, const struct settings *settings, const char *name, const char *local)
{
    const struct gdal *gdal = library();
    void *dataset =
        held(arena, gdal->GDALClose,
             gdal->GDALOpenEx(local, GDAL_OPEN_RASTER, KEYS("GTiff", "SRTMHGT", "AAIGrid", "DTED"), NULL, NULL));
    if (!dataset || gdal->GDALGetRasterCount(dataset) == 0)
        refuse("", "cannot read %s as GeoTIFF, as an ASCII grid, or as an SRTM tile with a name like N42E001.hgt",
               name);
    struct tile tile = {name, gdal->GDALGetRasterBand(dataset, 1), .columns = gdal->GDALGetRasterXSize(dataset),
                        gdal->GDALGetRasterYSize(dataset)};
    if (gdal->GDALGetRasterCount(dataset) > 2 || gdal->GDALGetRasterColorTable(tile.band))
        refuse("", "%s holds colours or classes; it must hold heights in metres", name);
    if (gdal->GDALGetGeoTransform(dataset, tile.to_system) != 0 ||
        !gdal->GDALInvGeoTransform(tile.to_system, tile.to_cells))
        refuse("", "%s is a picture that does not say where on earth it lies; export it as a GeoTIFF", name);
    void *system = gdal->GDALGetSpatialRef(dataset), *degrees = system_named(arena, "EPSG:4326");
    if (!system && !option_text(settings, OPTION_CRS))
        refuse("", "%s does not name its coordinate system; give it with --crs, such as --crs EPSG:25832", name);
    system = system ? system : system_named(arena, option_text(settings, OPTION_CRS));
    tile.to_degrees =
        held(arena, gdal->OCTDestroyCoordinateTransformation, gdal->OCTNewCoordinateTransformation(system, degrees));
    tile.from_degrees =
        held(arena, gdal->OCTDestroyCoordinateTransformation, gdal->OCTNewCoordinateTransformation(degrees, system));
    if (!tile.to_degrees || !tile.from_degrees)
        refuse("", "%s has a coordinate system that cannot be turned into degrees", name);
    tile.is_projected = gdal->OSRIsProjected(system);
    measure(&tile);
    return tile;
}

static bool is_tile(const char *name)
{
    bool is_known = false;
    for (const char *const *ending = KEYS(".tif", ".tiff", ".hgt", ".hgt.zip", ".asc", ".dt1", ".dt2"); *ending;
         ending++)
        is_known |= has_ending(name, *ending);
    return is_known;
}

static void open_tiles(struct arena *arena, const struct settings *settings, const char *path, tile_vec *tiles)
{
    struct stat status;
    bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode), is_zip = has_ending(path, ".zip");
    const char *local = arena_printf(arena,
                                     is_zip                           ? "/vsizip/{%s}"
                                     : strstr(file_name(path), ".gz") ? "/vsigzip/%s"
                                                                      : "%s",
                                     local_path(arena, path));
    if (!is_folder && !is_zip) {
        PUSH(arena, *tiles, open_tile(arena, settings, path, local));
        return;
    }
    int before = tiles->count;
    text_vec members = list_members(arena, local);
    FOR_EACH_ITEM (member, members.at, members.count) {
        const char *name = arena_printf(arena, "%s/%s", path, *member);
        if (is_tile(name) && is_folder)
            open_tiles(arena, settings, name, tiles);
        else if (is_tile(name))
            PUSH(arena, *tiles, open_tile(arena, settings, name, arena_printf(arena, "%s/%s", local, *member)));
    }
    if (tiles->count == before)
        refuse("", "%s holds no tile that ends in .tif, .hgt or .asc", path);
}

static struct box overlap(struct box one, struct box other)
{
    return (struct box){fmax(one.west, other.west), fmax(one.south, other.south), fmin(one.east, other.east),
                        fmin(one.north, other.north)};
}

static bool is_empty(struct box box)
{
    return !(box.west <= box.east && box.south <= box.north);
}

/* Those that reach into the window. */
static tile_vec tiles_of(struct arena *arena, const struct settings *settings, enum option_id option, struct box window)
{
    tile_vec all = {0}, near = {0};
    text_vec paths = option_values(settings, option);
    FOR_EACH_ITEM (path, paths.at, paths.count)
        open_tiles(arena, settings, *path, &all);
    FOR_EACH_ITEM (tile, all.at, all.count) {
        if (!is_empty(overlap(tile->box, window)))
            PUSH(arena, near, *tile);
    }
    if (near.count == 0 && all.count > 0)
        refuse(option_name(option),
               "%s lies from %.4g, %.4g to %.4g, %.4g, and the places lie off it, round %.4g, %.4g", all.at[0].name,
               all.at[0].box.west, all.at[0].box.south, all.at[0].box.east, all.at[0].box.north,
               (window.west + window.east) / 2, (window.south + window.north) / 2);
    return near;
}

/* Without values, and in step with the samples of the finest tile. */
static struct ground lay_out(tile_vec tiles, struct box window)
{
    struct box reached = {INFINITY, INFINITY, -INFINITY, -INFINITY};

    const struct tile *finest = tiles.at;
    FOR_EACH_ITEM (tile, tiles.at, tiles.count) {
        struct box part = overlap(tile->box, window);
        reached = box_with(box_with(reached, (rollout_place){.x = part.west, part.south}),
                           (rollout_place){.x = part.east, part.north});
        finest = tile->across * tile->up < 0.999 * finest->across * finest->up ? tile : finest;
    }
    double samples = (reached.east - reached.west) / finest->across * (reached.north - reached.south) / finest->up,
           step =
               finest->is_projected && 4 * samples < MOST_SAMPLES ? 0.5 : fmax(1, ceil(sqrt(samples / MOST_SAMPLES)));
    struct ground ground = {.across = step * finest->across, step * finest->up};
    if (step > 1)
        note("%s: the area is too large for its cells of %.3g m, so it is sampled every %.3g m; take a part with "
             "--within",
             finest->name, finest->up * DEGREE * EARTH_RADIUS, ground.up * DEGREE * EARTH_RADIUS);
    rollout_place anchor = degrees_of(
        finest, (rollout_place){ROLLOUT_GEO, floor(finest->columns / 2.0) + 0.5, floor(finest->rows / 2.0) + 0.5});
    ground.west = anchor.x + floor((reached.west - anchor.x) / ground.across) * ground.across;
    ground.south = anchor.y + floor((reached.south - anchor.y) / ground.up) * ground.up;
    ground.columns = 2 + (int)((reached.east - ground.west) / ground.across);
    ground.rows = 2 + (int)((reached.north - ground.south) / ground.up);
    return ground;
}

/* The part of a tile that is read, perhaps thinned. */
struct patch {
    int left, top, width, height; /* in the tile's cells */
    int columns, rows;
    float *values; /* in metres, or NAN */
};

static struct patch read_patch(struct arena *arena, const struct tile *tile, struct box part,
                               const struct ground *ground)
{
    const struct gdal *gdal = library();
    struct box cells = image_of(tile, part, cell_of);
    double margin = 2 + fmax(cells.east - cells.west, cells.north - cells.south) / (STEPS * STEPS);
    cells = overlap((struct box){cells.west - margin, cells.south - margin, cells.east + margin, cells.north + margin},
                    (struct box){0, 0, tile->columns, tile->rows});
    if (is_empty(cells) || cells.east - cells.west < 1 || cells.north - cells.south < 1)
        return (struct patch){0};
    struct patch patch = {(int)cells.west, (int)cells.south, (int)cells.east - (int)cells.west,
                          (int)cells.north - (int)cells.south};
    double thinning = fmax(1, round(ground->up / tile->up));
    patch.columns = (int)ceil(patch.width / thinning);
    patch.rows = (int)ceil(patch.height / thinning);
    size_t count = (size_t)patch.columns * (size_t)patch.rows;
    patch.values = NEW(arena, float, count);
    unsigned char *has_data = NEW(arena, unsigned char, count);
    if (gdal->GDALRasterIO(tile->band, 0, patch.left, patch.top, patch.width, patch.height, patch.values, patch.columns,
                           patch.rows, GDAL_FLOAT, 0, 0) != 0 ||
        gdal->GDALRasterIO(gdal->GDALGetMaskBand(tile->band), 0, patch.left, patch.top, patch.width, patch.height,
                           has_data, patch.columns, patch.rows, GDAL_BYTE, 0, 0) != 0)
        refuse("", "cannot read all of %s: %s", tile->name, gdal->CPLGetLastErrorMsg());
    const char *unit = gdal->GDALGetRasterUnitType(tile->band);
    double metres = strcasestr(unit, "foot") || strcasestr(unit, "feet") || strcasestr(unit, "ft") ? 0.3048 : 1,
           scale = metres * gdal->GDALGetRasterScale(tile->band, NULL),
           offset = metres * gdal->GDALGetRasterOffset(tile->band, NULL);
    for (size_t i = 0; i < count; i++) {
        double height = patch.values[i] * scale + offset;
        patch.values[i] = has_data[i] && height >= LOWEST_LAND && height <= HIGHEST_LAND ? (float)height : NAN;
    }
    return patch;
}

/* A void beside the place counts for nothing; one that is nearest makes the place a void. */
static float sample(const struct patch *patch, rollout_place cell)
{
    double x = fmax(0, fmin((cell.x - patch->left) * patch->columns / patch->width - 0.5, patch->columns - 1)),
           y = fmax(0, fmin((cell.y - patch->top) * patch->rows / patch->height - 0.5, patch->rows - 1)), sum = 0,
           weights = 0;
    int left = (int)x, top = (int)y;
    for (int corner = 0; corner < 4; corner++) {
        int column = MIN(left + corner % 2, patch->columns - 1), row = MIN(top + corner / 2, patch->rows - 1);
        double weight = (corner % 2 ? x - left : 1 - x + left) * (corner / 2 ? y - top : 1 - y + top),
               value = patch->values[(size_t)row * (size_t)patch->columns + (size_t)column];
        sum += isnan(value) ? 0 : weight * value;
        weights += isnan(value) ? 0 : weight;
    }
    return weights > 0.5 ? (float)(sum / weights) : NAN;
}

/* Where tiles overlap, the first with a value counts. */
static void paste_row(const struct tile *tile, const struct patch *patch, const struct ground *ground, int row,
                      struct box samples)
{
    int first = (int)samples.west;
    rollout_place near = {0}, far = cell_of(tile, ground_place(ground, first, row));
    for (int column = first; column <= (int)samples.east; column++) {
        if ((column - first) % STRIDE == 0) {
            near = far;
            far = cell_of(tile, ground_place(ground, column + STRIDE, row));
        }
        double along = (double)((column - first) % STRIDE) / STRIDE;
        rollout_place cell = {ROLLOUT_GEO, near.x + along * (far.x - near.x), near.y + along * (far.y - near.y)};
        size_t at = ground_cell(ground, column, row);
        if (ground->holds[at] == MEASURED ||
            !(cell.x >= 0 && cell.y >= 0 && cell.x <= tile->columns && cell.y <= tile->rows))
            continue;
        ground->height[at] = sample(patch, cell);
        ground->holds[at] = isnan(ground->height[at]) ? VOID : MEASURED;
    }
}

static void paste_tiles(struct arena *arena, tile_vec tiles, struct ground *ground)
{
    size_t count = ground_cell(ground, 0, ground->rows);
    ground->height = NEW(arena, float, count);
    ground->holds = NEW(arena, unsigned char, count);
    FILL(ground->height, count, NAN);
    rollout_place corner = ground_place(ground, ground->columns - 1, ground->rows - 1);
    FOR_EACH_ITEM (tile, tiles.at, tiles.count) {
        struct arena *scratch = arena_new(arena);
        struct box part = overlap(tile->box, (struct box){ground->west, ground->south, corner.x, corner.y});
        struct patch patch = is_empty(part) ? (struct patch){0} : read_patch(scratch, tile, part, ground);
        struct box samples = {(part.west - ground->west) / ground->across, (part.south - ground->south) / ground->up,
                              fmin(ceil((part.east - ground->west) / ground->across), ground->columns - 1),
                              fmin(ceil((part.north - ground->south) / ground->up), ground->rows - 1)};
        for (int row = (int)samples.south; patch.values && row <= (int)samples.north; row++)
            paste_row(tile, &patch, ground, row, samples);
        arena_free(scratch);
    }
}

/* The outermost samples aside, which may lie just off the tiles. */
static double count_samples(const struct ground *ground, enum footing footing)
{
    double count = 0;
    int rim = footing == OFF_TERRAIN;
    for (int row = rim; row < ground->rows - rim; row++) {
        for (int column = rim; column < ground->columns - rim; column++)
            count += ground->holds[ground_cell(ground, column, row)] == footing;
    }
    return count;
}

static float *read_clutter(struct arena *arena, tile_vec tiles, struct ground clutter)
{
    paste_tiles(arena, tiles, &clutter);
    size_t count = ground_cell(&clutter, 0, clutter.rows);
    double missing = count_samples(&clutter, OFF_TERRAIN) + count_samples(&clutter, VOID);
    FOR_EACH_ITEM (height, clutter.height, count) {
        if (*height > HIGHEST_CLUTTER)
            refuse("--clutter", "it has a height of %.0f m; give heights above the ground, not above the sea", *height);
        *height = fmaxf(*height, 0);
    }
    if (missing > 0)
        note("--clutter: it has no value for %.2g%% of the terrain, which counts as open ground",
             100 * missing / (double)count);
    return clutter.height;
}

const struct ground *read_ground(struct arena *arena, const struct settings *settings, struct box window)
{
    struct arena *scratch = arena_new(arena);
    tile_vec tiles = tiles_of(scratch, settings, OPTION_TERRAIN, window);
    if (!tiles.at)
        refuse("--terrain", "it has no tile round these places");
    struct ground *ground = CLONE(arena, (struct ground[]){lay_out(tiles, window)}, 1);
    paste_tiles(arena, tiles, ground);
    double count = (double)ground->columns * ground->rows, voids = count_samples(ground, VOID),
           gaps = count_samples(ground, OFF_TERRAIN);
    if (count_samples(ground, MEASURED) == 0)
        refuse("--terrain", "%s has no heights round these places", tiles.at[0].name);
    note("--terrain: %d by %d heights, %.3g m apart, from %d tile%s", ground->columns, ground->rows,
         ground->up * DEGREE * EARTH_RADIUS, tiles.count, plural(tiles.count));
    if (voids > 0)
        note("--terrain: %.0f void%s (%.2g%%) filled from the heights around", voids, plural(voids),
             100 * voids / count);
    if (gaps > 0)
        note("--terrain: %.2g%% of that area lies on no tile; a path across it takes the nearest heights",
             100 * gaps / count);
    ground_fill(scratch, ground);
    if (option_text(settings, OPTION_CLUTTER))
        ground->clutter = read_clutter(arena, tiles_of(scratch, settings, OPTION_CLUTTER, window), *ground);
    arena_free(scratch);
    return ground;
}

struct box widened(struct box box, double metres)
{
    double up = metres / (EARTH_RADIUS * DEGREE),
           across = up / fmax(0.01, cos(fmin(90, fmax(fabs(box.south), fabs(box.north)) + up) * DEGREE));
    return (struct box){box.west - across, box.south - up, box.east + across, box.north + up};
}
