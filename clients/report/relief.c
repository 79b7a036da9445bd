/* Both are pictures in the page's own projection, so their rows are evenly spaced on a Mercator map. */
#include "report/relief.h"

#include "base/space.h"
#include "report/facts/service.h"
#include "terrain/survey.h"

/* Along a picture's longer side. Coverage takes a path for each pixel, and shading only a byte. */
enum { SHADING_PIXELS = 900, COVERAGE_PIXELS = 500, SHADES = 26 };

struct picture {
    int width, height;
    double west, top, step; /* in radians of the Mercator map */
};

static double mercator(double latitude)
{
    return asinh(tan(fmax(-85, fmin(latitude, 85)) * DEGREE));
}

static struct picture picture_of(const struct ground *ground, int pixels)
{
    rollout_place corner = ground_place(ground, ground->columns - 1, ground->rows - 1);
    double across = (corner.x - ground->west) * DEGREE, down = mercator(corner.y) - mercator(ground->south),
           step = fmax(across, down) / pixels;
    return (struct picture){(int)ceil(across / step), (int)fmax(1, ceil(down / step)), ground->west * DEGREE,
                            mercator(corner.y), step};
}

static rollout_place pixel_place(const struct picture *picture, double x, double y)
{
    return (rollout_place){ROLLOUT_GEO, (picture->west + x * picture->step) / DEGREE,
                           atan(sinh(picture->top - y * picture->step)) / DEGREE};
}

static json_t *describe_frame(const struct picture *picture)
{
    rollout_place first = pixel_place(picture, 0, 0), last = pixel_place(picture, picture->width, picture->height);
    return json_pack("{s: i, s: i, s: [f, f, f, f]}", "width", picture->width, "height", picture->height, "corners",
                     first.x, first.y, last.x, last.y);
}

/* From 0 to 1, in light from the north-west, 45 degrees up. Slopes are doubled, so that hills show under the coverage.
 */
static double brightness(const struct ground *ground, const struct picture *picture, int x, int y)
{
    double metres = picture->step * EARTH_RADIUS * cos(pixel_place(picture, x, y).y * DEGREE) / 2;
    double east = (ground_height(ground, pixel_place(picture, x + 1, y + 0.5)) -
                   ground_height(ground, pixel_place(picture, x, y + 0.5))) /
                  metres,
           south = (ground_height(ground, pixel_place(picture, x + 0.5, y + 1)) -
                    ground_height(ground, pixel_place(picture, x + 0.5, y))) /
                   metres;
    return fmax(0, (M_SQRT1_2 + (east + south) / 2) / sqrt(1 + east * east + south * south));
}

json_t *describe_relief(const struct report *report)
{
    const struct ground *ground = report->survey ? report->survey->ground : NULL;
    if (!ground)
        return NULL;
    struct picture picture = picture_of(ground, SHADING_PIXELS);
    char *shades = NEW(report->arena, char, picture.width *picture.height + 1), *shade = shades;
    for (int y = 0; y < picture.height; y++) {
        for (int x = 0; x < picture.width; x++)
            *shade++ = (char)(ground_footing(ground, pixel_place(&picture, x + 0.5, y + 0.5)) == OFF_TERRAIN
                                  ? ' '
                                  : 'a' + (int)((SHADES - 0.001) * brightness(ground, &picture, x, y)));
    }
    json_t *relief = describe_frame(&picture);
    put_string(relief, "shades", shades);
    return relief;
}

struct painting {
    const struct report *future;
    struct arena *arena;
    struct picture picture;
    struct tracer tracer;
    bool *has_signal; /* by level and pixel */
    VEC(struct path) paths;
    int_vec pixels; /* beside them */
};

static bool *signal_at(const struct painting *painting, int stage, int pixel)
{
    return &painting->has_signal[(size_t)stage * (size_t)(painting->picture.width * painting->picture.height) +
                                 (size_t)pixel];
}

/* For the levels from `first` up to `end`. A pixel that has a signal in all of them needs no path. */
static void paint(struct painting *painting, const struct antenna *antenna, double radius, int first, int end)
{
    const struct picture *picture = &painting->picture;
    double x = (antenna->place.x * DEGREE - picture->west) / picture->step,
           y = (picture->top - mercator(antenna->place.y)) / picture->step,
           reach = 1 + 1.1 * radius / (picture->step * EARTH_RADIUS * cos(antenna->place.y * DEGREE));
    painting->paths.count = painting->pixels.count = 0;
    for (int row = (int)fmax(0, y - reach); row < fmin(y + reach, picture->height); row++) {
        for (int column = (int)fmax(0, x - reach); column < fmin(x + reach, picture->width); column++) {
            int pixel = row * picture->width + column, stage = first;
            while (stage < end && *signal_at(painting, stage, pixel))
                stage++;
            rollout_place place = pixel_place(picture, column + 0.5, row + 0.5);
            if (stage == end || place_distance(antenna->place, place) > radius ||
                ground_footing(painting->tracer.ground, place) == OFF_TERRAIN)
                continue;
            PUSH(painting->arena, painting->paths,
                 (struct path){antenna, place, painting->future->survey->receiver_height});
            PUSH(painting->arena, painting->pixels, pixel);
        }
    }
    trace_signals(&painting->tracer, painting->paths.at, painting->paths.count);
    for (int i = 0; i < painting->paths.count; i++) {
        for (int stage = first; stage < end && painting->paths.at[i].signal >= painting->tracer.weakest; stage++)
            *signal_at(painting, stage, painting->pixels.at[i]) = true;
    }
}

static json_t *list_runs_of_signal(const struct painting *painting, int stage)
{
    json_t *runs = json_array();
    for (int pixel = 0, count = painting->picture.width * painting->picture.height; pixel < count;) {
        int first = pixel;
        while (pixel < count && *signal_at(painting, stage, pixel) == json_array_size(runs) % 2)
            pixel++;
        push(runs, json_integer(pixel - first));
    }
    return runs;
}

/* How many levels come before this one. */
static int stages_before(const rollout_schedule *schedule, int level)
{
    int stage = 0;
    while (stage < (int)schedule->level_count && schedule->levels[stage].level < level)
        stage++;
    return stage;
}

json_t *describe_coverage(const struct report *future)
{
    const struct survey *survey = future->survey;
    /* Only the terrain's own signals have a receiver. */
    if (!survey || !(survey->receiver_height > 0))
        return NULL;
    struct arena *arena = arena_new(future->arena);
    struct painting painting = {future, arena, picture_of(survey->ground, COVERAGE_PIXELS),
                                tracer_as_asked(arena, future->settings, survey->ground)};
    int stage_count = (int)future->schedule->level_count, *on_air = list_on_air(arena, future);
    painting.tracer.weakest = survey->weakest;
    painting.has_signal =
        NEW(arena, bool, (size_t)stage_count *(size_t)(painting.picture.width * painting.picture.height));
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        const struct station *station = build->is_site ? station_of(survey, build->id) : NULL;
        for (int i = 0; station && i < station->antennas.count; i++)
            paint(&painting, &station->antennas.at[i], station->radius,
                  stages_before(future->schedule, on_air[build - future->builds.at]),
                  build->removed == ROLLOUT_NO_LEVEL ? stage_count : stages_before(future->schedule, build->removed));
    }
    json_t *coverage = describe_frame(&painting.picture), *stages = put(coverage, "stages", json_array());
    for (int stage = 0; stage < stage_count; stage++)
        push(stages, list_runs_of_signal(&painting, stage));
    arena_free(arena);
    return coverage;
}
