#include "terrain/ground.h"

#include <math.h>

#include "base/error.h"
#include "base/space.h"
#include "terrain/vectors.h"

/* Calls for the eight round a cell, and the cell itself. */
#define FOR_EACH_AROUND(other, ground, cell)                                  \
    for (int other##_step = 0, (other) = 0; other##_step < 9; other##_step++) \
        if (((other) = neighbour(ground, cell, other##_step)) != NONE)

static int neighbour(const struct ground *ground, int cell, int step)
{
    int column = cell % ground->columns + step % 3 - 1, row = cell / ground->columns + step / 3 - 1;
    return column < 0 || row < 0 || column >= ground->columns || row >= ground->rows
               ? NONE
               : (int)ground_cell(ground, column, row);
}

/* NAN where none is known. */
static float mean_around(const struct ground *ground, int cell)
{
    float sum = 0, count = 0;
    FOR_EACH_AROUND (other, ground, cell) {
        sum += isfinite(ground->height[other]) ? ground->height[other] : 0;
        count += isfinite(ground->height[other]) ? 1.0F : 0;
    }
    return count > 0 ? sum / count : NAN;
}

/* A void that is waiting for its turn is INFINITY. */
void ground_fill(struct arena *arena, const struct ground *ground)
{
    struct arena *scratch = arena_new(arena);
    int_vec rim = {0}, next = {0};
    VEC(float) means = {0};
    for (int cell = 0; cell < ground->columns * ground->rows; cell++) {
        if (isnan(ground->height[cell]) && !isnan(mean_around(ground, cell))) {
            ground->height[cell] = INFINITY;
            PUSH(scratch, rim, cell);
        }
    }
    while (rim.count > 0) {
        means.count = next.count = 0;
        FOR_EACH_ITEM (cell, rim.at, rim.count)
            PUSH(scratch, means, mean_around(ground, *cell));
        for (int i = 0; i < rim.count; i++) {
            ground->height[rim.at[i]] = means.at[i];
            FOR_EACH_AROUND (other, ground, rim.at[i]) {
                if (isnan(ground->height[other])) {
                    ground->height[other] = INFINITY;
                    PUSH(scratch, next, other);
                }
            }
        }
        SWAP(int_vec, rim, next);
    }
    arena_free(scratch);
}

static double column_of(const struct ground *ground, rollout_place place)
{
    return (place.x - ground->west) / ground->across;
}

static double row_of(const struct ground *ground, rollout_place place)
{
    return (place.y - ground->south) / ground->up;
}

enum footing ground_footing(const struct ground *ground, rollout_place place)
{
    double column = round(column_of(ground, place)), row = round(row_of(ground, place));
    return column >= 0 && row >= 0 && column < ground->columns && row < ground->rows
               ? ground->holds[ground_cell(ground, (int)column, (int)row)]
               : OFF_TERRAIN;
}

/* A path's way along one axis of the grid. It is counted from a line of the grid nearby, so that floats are precise
 * enough, and twice as many fit in a vector. */
struct course {
    int origin, last_cell; /* the latter from the origin, like the rest */
    float start, length, bow;
};

static struct course course_of(double start, double length, double bow, int lines)
{
    int origin = (int)MAX(0, MIN(start + MIN(length, 0) - fabs(bow), lines - 2));
    return (struct course){origin, lines - 2 - origin, (float)(start - origin), (float)length, (float)bow};
}

/* Returns the cell at this share of the way, and writes how far into it that is. */
INLINED int cell_along(struct course course, float along, float *part)
{
    float position = course.start + along * (course.length + (1 - along) * course.bow);
    int cell = MAX(0, MIN((int)position, course.last_cell));
    position -= (float)cell;
    position = MAX(position, 0);
    *part = MIN(position, 1);
    return course.origin + cell;
}

/* Bilinear, in the cell whose lower left corner is at that position. */
INLINED float interpolate(const float *values, int columns, int at, float right, float up)
{
    float low = values[at] + right * (values[at + 1] - values[at]),
          high = values[at + columns] + right * (values[at + columns + 1] - values[at + columns]);
    return low + up * (high - low);
}

double ground_height(const struct ground *ground, rollout_place place)
{
    float right = 0, up = 0;
    int column = cell_along(course_of(column_of(ground, place), 0, 0, ground->columns), 0, &right),
        row = cell_along(course_of(row_of(ground, place), 0, 0, ground->rows), 0, &up);
    return interpolate(ground->height, ground->columns, (int)ground_cell(ground, column, row), right, up);
}

rollout_place highest_near(const struct ground *ground, rollout_place place, double metres)
{
    double rows = metres / (EARTH_RADIUS * DEGREE * ground->up),
           columns = rows * ground->up / (ground->across * cos(place.y * DEGREE));
    double column = column_of(ground, place), row = row_of(ground, place), most = ground_height(ground, place);
    rollout_place highest = place;
    for (int y = (int)fmax(0, ceil(row - rows)); y < fmin(row + rows, ground->rows); y++) {
        for (int x = (int)fmax(0, ceil(column - columns)); x < fmin(column + columns, ground->columns); x++) {
            if (ground->holds[ground_cell(ground, x, y)] == MEASURED &&
                ground->height[ground_cell(ground, x, y)] > most) {
                most = ground->height[ground_cell(ground, x, y)];
                highest = ground_place(ground, x, y);
            }
        }
    }
    return highest;
}

static int most_samples(const struct ground *ground)
{
    return HOP_DENSITY * (ground->columns + ground->rows) + 3;
}

struct sampler sampler_new(struct arena *arena, const struct ground *ground)
{
    int most = most_samples(ground);
    return (struct sampler){ground,
                            NEW(arena, double, most),
                            NEW(arena, double, most),
                            NEW(arena, double, most),
                            NEW(arena, double, 2 * most),
                            1};
}

INLINED void sample_heights(const struct sampler *sampler, struct course east, struct course north, int steps)
{
    const float *values = sampler->ground->height;
    double *height = sampler->height;
    int columns = sampler->ground->columns;
    float step = 1.0F / (float)steps;
#pragma omp simd
    for (int i = 0; i <= steps; i++) {
        float right = 0, up = 0;
        int at = cell_along(east, (float)i * step, &right) + columns * cell_along(north, (float)i * step, &up);
        height[i] = interpolate(values, columns, at, right, up);
    }
}

FOR_VECTORS static void sample_heights_with_vectors(const struct sampler *sampler, struct course east,
                                                    struct course north, int steps)
{
    sample_heights(sampler, east, north, steps);
}

/* Trees and buildings have edges, so each sample takes the nearest cell's. */
static void sample_clutter(const struct sampler *sampler, struct course east, struct course north, int steps)
{
    for (int i = 0; i <= steps; i++) {
        float along = (float)i / (float)steps, right = 0, up = 0;
        int column = cell_along(east, along, &right), row = cell_along(north, along, &up);
        sampler->clutter[i] =
            sampler->ground->clutter[ground_cell(sampler->ground, column + (right >= 0.5F), row + (up >= 0.5F))];
    }
}

/* In degrees, a great circle is a parabola to within metres over a hundred kilometres. */
struct profile sample_profile(const struct sampler *sampler, rollout_place from, rollout_place to, double metres)
{
    const struct ground *ground = sampler->ground;
    double column = column_of(ground, from), row = row_of(ground, from), east = column_of(ground, to) - column,
           north = row_of(ground, to) - row;
    double latitude = (from.y + to.y) / 2 * DEGREE, sine = sin(latitude), cosine = cos(latitude),
           turn = (to.x - from.x) * DEGREE;
    double bow_east = -sine / cosine * turn * (to.y - from.y) / ground->across,
           bow_north = sine * cosine * turn * (to.x - from.x) / 2 / ground->up;
    int steps = (int)MIN(MAX(2, sampler->density * ceil(sqrt(east * east + north * north))), most_samples(ground) - 1);
    struct course across = course_of(column, east, bow_east, ground->columns),
                  up = course_of(row, north, bow_north, ground->rows);
    if (!sampler->portable && HAS_VECTORS)
        sample_heights_with_vectors(sampler, across, up, steps);
    else
        sample_heights(sampler, across, up, steps);
    if (ground->clutter)
        sample_clutter(sampler, across, up, steps);
    double *distance = sampler->distance, spacing = metres / 1000 / steps;
#pragma omp simd
    for (int i = 0; i < steps; i++)
        distance[i] = i * spacing;
    distance[steps] = metres / 1000;
    return (struct profile){steps + 1, sampler->distance, sampler->height, ground->clutter ? sampler->clutter : NULL,
                            NULL,      sampler->room};
}

struct clearance clearance_at(const struct profile *profile, const struct radio_path *path, int sample)
{
    int last = profile->count - 1;
    double length = 1000 * profile->distance[last], near = 1000 * profile->distance[sample], far = length - near;
    double ray =
        ((profile->height[0] + path->above_ground[0]) * far + (profile->height[last] + path->above_ground[1]) * near) /
        length;
    double top = profile->height[sample] + (profile->clutter ? profile->clutter[sample] : 0) +
                 near * far / (2 * EARTH_RADIUS * 4 / 3);
    return (struct clearance){ray - top, sqrt(0.2998 / path->frequency * near * fmax(far, 0) / length)};
}

double least_clearance(const struct profile *profile, const struct radio_path *path)
{
    double least = INFINITY;
    for (int i = 1; i < profile->count - 1; i++) {
        struct clearance clearance = clearance_at(profile, path, i);
        least = fmin(least, clearance.metres / clearance.fresnel);
    }
    return least;
}
