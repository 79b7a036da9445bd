/* The loops are compiled twice, plainly and for AVX2, and neither has a branch or a root in it: an angle's tangent
 * stands for it, and ν's square with its sign. */
#include "terrain/geometry.h"

#include <math.h>

#include "base/arena.h"
#include "base/error.h"
#include "terrain/vectors.h"

#define EARTH_KILOMETRES 6371.0
#define LIGHT_SPEED 0.2998

/* The inverse distances to the two ends. */
#define FROM_START(profile) ((profile)->room)
#define FROM_END(profile) ((profile)->room + (profile)->count)

/* The ends of the straight line that fits the ground best (83 to 86). */
INLINED void fit_line(const struct profile *profile, double length, double fitted[2])
{
    const double *d = profile->distance, *h = profile->height;
    double area = 0, moment = 0;
#pragma omp simd reduction(+ : area, moment)
    for (int i = 1; i < profile->count; i++) {
        area += (d[i] - d[i - 1]) * (h[i] + h[i - 1]);
        moment += (d[i] - d[i - 1]) * (h[i] * (2 * d[i] + d[i - 1]) + h[i - 1] * (d[i] + 2 * d[i - 1]));
    }
    fitted[0] = (2 * area * length - moment) / (length * length);
    fitted[1] = (moment - area * length) / (length * length);
}

/* How far the ground rises over the ray, as a height and as slopes from the ends (87); and the tangents of the
 * horizons. */
struct obstacles {
    double height, slope[2], horizon[2];
};

INLINED double tangent(double rise, double distance, double inverse, double curvature)
{
    return rise * inverse * 1e-3 - distance * curvature;
}

INLINED struct obstacles find_obstacles(const struct profile *profile, const struct geometry *geometry)
{
    const double *d = profile->distance, *h = profile->height;
    double *near = FROM_START(profile), *far = FROM_END(profile), length = geometry->length,
           curvature = 0.5 / geometry->radius;
    double first = geometry->antenna[0], last = geometry->antenna[1], incline = (last - first) / length;
    double height = -INFINITY, forth = -INFINITY, back = -INFINITY, ahead = -INFINITY, behind = -INFINITY;
#pragma omp simd reduction(max : height, forth, back, ahead, behind)
    for (int i = 1; i < profile->count - 1; i++) {
        double both = 1 / (d[i] * (length - d[i])), over = h[i] - first - incline * d[i];
        double to_start = near[i] = both * (length - d[i]), to_end = far[i] = both * d[i];
        double up = tangent(h[i] - first, d[i], to_start, curvature),
               down = tangent(h[i] - last, length - d[i], to_end, curvature);
        height = MAX(height, over);
        forth = MAX(forth, over * to_start);
        back = MAX(back, over * to_end);
        ahead = MAX(ahead, up);
        behind = MAX(behind, down);
    }
    return (struct obstacles){height, {forth, back}, {ahead, behind}};
}

/* The sample that comes nearest to a ray that clears them all (78a). */
INLINED int nearest_to_ray(const struct profile *profile, const struct geometry *geometry)
{
    const double *d = profile->distance, *h = profile->height;
    double length = geometry->length, incline = (geometry->antenna[1] - geometry->antenna[0]) / length,
           bulge = 500 / geometry->radius, most = -INFINITY;
    int nearest = 1;
    for (int i = 1; i < profile->count - 1; i++) {
        double over = h[i] + bulge * d[i] * (length - d[i]) - geometry->antenna[0] - incline * d[i];
        double square = over * fabs(over) * FROM_START(profile)[i] * FROM_END(profile)[i];
        nearest = square >= most ? i : nearest;
        most = MAX(most, square);
    }
    return nearest;
}

/* (76 to 81). Writes the samples at which they lie. */
INLINED void find_horizons(const struct profile *profile, struct geometry *geometry, const struct obstacles *obstacles,
                           int at[2])
{
    const double *d = profile->distance, *h = profile->height, *antenna = geometry->antenna;
    double length = geometry->length, curvature = 0.5 / geometry->radius;
    geometry->is_in_sight = obstacles->horizon[0] <= tangent(antenna[1] - antenna[0], length, 1 / length, curvature);
    for (int end = 0; end < 2; end++)
        geometry->elevation[end] =
            1000 * atan(geometry->is_in_sight ? tangent(antenna[!end] - antenna[end], length, 1 / length, curvature)
                                              : obstacles->horizon[end]);
    at[0] = geometry->is_in_sight ? nearest_to_ray(profile, geometry) : 1;
    at[1] = geometry->is_in_sight ? at[0] : profile->count - 2;
    while (!geometry->is_in_sight && at[0] < at[1] &&
           tangent(h[at[0]] - antenna[0], d[at[0]], FROM_START(profile)[at[0]], curvature) < obstacles->horizon[0])
        at[0]++;
    while (at[1] > at[0] && tangent(h[at[1]] - antenna[1], length - d[at[1]], FROM_END(profile)[at[1]], curvature) <
                                obstacles->horizon[1])
        at[1]--;
    geometry->horizon[0] = d[at[0]];
    geometry->horizon[1] = length - d[at[1]];
}

INLINED struct geometry measure(const struct profile *profile, const struct radio_path *path)
{
    const double *d = profile->distance, *h = profile->height, ground[2] = {h[0], h[profile->count - 1]};
    struct geometry geometry = {d[profile->count - 1],
                                LIGHT_SPEED / path->frequency,
                                EARTH_KILOMETRES * 157 / (157 - path->lapse_rate),
                                {ground[0] + path->above_ground[0], ground[1] + path->above_ground[1]}};
    double fitted[2];
    int at[2];
    fit_line(profile, geometry.length, fitted);
    struct obstacles obstacles = find_obstacles(profile, &geometry);
    find_horizons(profile, &geometry, &obstacles, at);
    for (int end = 0; end < 2; end++) {
        double lowering = obstacles.height > 0
                              ? obstacles.height * obstacles.slope[end] / (obstacles.slope[0] + obstacles.slope[1])
                              : 0;
        geometry.over_smooth[end] = geometry.antenna[end] - MIN(fitted[end] - lowering, ground[end]);
        fitted[end] = MIN(fitted[end], ground[end]);
        geometry.effective[end] = geometry.antenna[end] - fitted[end];
    }
    double incline = (fitted[1] - fitted[0]) / geometry.length, roughness = -INFINITY;
#pragma omp simd reduction(max : roughness)
    for (int i = at[0]; i <= at[1]; i++)
        roughness = MAX(roughness, h[i] - incline * d[i]);
    geometry.roughness = roughness - fitted[0];
    return geometry;
}

/* Over these heights and this clutter, either of which is ignored for a factor of 0. */
INLINED double bullington_edge(const struct profile *profile, const struct geometry *geometry, double radius,
                               const double antenna[2], double ground_factor, double clutter_factor)
{
    const double *d = profile->distance, *h = profile->height, *clutter = profile->clutter ? profile->clutter : h,
                 *near = FROM_START(profile), *far = FROM_END(profile);
    double length = geometry->length, first = antenna[0], incline = (antenna[1] - first) / length, bulge = 500 / radius;
    double forth = -INFINITY, back = -INFINITY, square = -INFINITY;
#pragma omp simd reduction(max : forth, back, square)
    for (int i = 1; i < profile->count - 1; i++) {
        double over =
            ground_factor * h[i] + clutter_factor * clutter[i] + (bulge * (length - d[i]) - incline) * d[i] - first;
        double up = over * near[i], down = over * far[i], own = up * fabs(down);
        forth = MAX(forth, up);
        back = MAX(back, down);
        square = MAX(square, own);
    }
    /* Out of sight, the edge is where the two steepest rays meet, and there the same product comes to this. */
    square = forth < 0 ? square : forth * back;
    return copysign(sqrt(fabs(square) * 0.002 * length / geometry->wavelength), square);
}

INLINED struct edges edges_of(const struct profile *profile, const struct geometry *geometry, double radius)
{
    return (struct edges){bullington_edge(profile, geometry, radius, geometry->antenna, 1, profile->clutter != NULL),
                          bullington_edge(profile, geometry, radius, geometry->over_smooth, 0, 0)};
}

FOR_VECTORS static struct geometry measure_with_vectors(const struct profile *profile, const struct radio_path *path)
{
    return measure(profile, path);
}

FOR_VECTORS static struct edges edges_with_vectors(const struct profile *profile, const struct geometry *geometry,
                                                   double radius)
{
    return edges_of(profile, geometry, radius);
}

struct geometry measure_profile(const struct profile *profile, const struct radio_path *path, bool portable)
{
    return !portable && HAS_VECTORS ? measure_with_vectors(profile, path) : measure(profile, path);
}

struct edges find_edges(const struct profile *profile, const struct geometry *geometry, double radius, bool portable)
{
    return !portable && HAS_VECTORS ? edges_with_vectors(profile, geometry, radius)
                                    : edges_of(profile, geometry, radius);
}
