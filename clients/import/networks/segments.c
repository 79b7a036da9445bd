#include "import/networks/segments.h"

#include "base/id_table.h"

#include <stdio.h>

/* Samples lie this close in metres, unless that would take more of them than the most. */
#define USUAL_SPACING 30.0
#define MOST_SAMPLES 4e6

/* The short way round, also across the date line. */
static double eastward(rollout_place from, rollout_place to)
{
    return remainder(to.x - from.x, 360);
}

rollout_place place_along(const struct segments *segments, int segment, double along)
{
    rollout_place from = segments->vertices.at[segments->all.at[segment].from],
                  to = segments->vertices.at[segments->all.at[segment].to];
    return (rollout_place){ROLLOUT_GEO, remainder(from.x + along * eastward(from, to), 360),
                           from.y + along * (to.y - from.y)};
}

double segment_length(const struct segments *segments, int segment)
{
    return place_distance(segments->vertices.at[segments->all.at[segment].from],
                          segments->vertices.at[segments->all.at[segment].to]);
}

/* Places within about a millimetre are one vertex. */
static int vertex_at(struct segments *segments, struct arena *arena, struct id_table *known, rollout_place place)
{
    char key[40];
    snprintf(key, sizeof key, "%llx %llx", llround(place.x * 1e8), llround(place.y * 1e8));
    int vertex = id_intern(arena, known, key);
    if (vertex == segments->vertices.count)
        PUSH(segments->arena, segments->vertices, place);
    return vertex;
}

struct segments segments_new(struct arena *arena, const struct table *layer)
{
    struct segments segments = {arena};
    struct arena *scratch = arena_new(arena);
    struct id_table known = {0};
    double total = 0;
    for (int line = 0; line < layer->lines.count; line++) {
        const rollout_place *places = layer->places.at + layer->lines.at[line].first;
        for (int i = 0, from = NONE; i < layer->lines.at[line].count; i++) {
            int to = vertex_at(&segments, scratch, &known, places[i]);
            if (from != NONE && from != to) {
                PUSH(arena, segments.all, (struct segment){from, to, line});
                total += segment_length(&segments, segments.all.count - 1);
            }
            from = to;
        }
    }
    if (segments.all.count == 0)
        refuse("", "%s has no lines of any length", layer->path);
    segments.spacing = fmax(USUAL_SPACING, total / MOST_SAMPLES);
    VEC(struct point) samples = {0};
    for (int segment = 0; segment < segments.all.count; segment++) {
        int count = 1 + (int)(segment_length(&segments, segment) / segments.spacing);
        for (int i = 0; i < count; i++) {
            PUSH(scratch, samples, point_at(place_along(&segments, segment, (i + 0.5) / count)));
            PUSH(arena, segments.segment_of, segment);
        }
    }
    segments.samples = kd_build(arena, kernels_choose(false), samples.at, samples.count);
    segments.found = NEW(arena, int, samples.count);
    arena_free(scratch);
    return segments;
}

/* On the plane that touches the globe at the place. */
static struct foot foot_on(const struct segments *segments, int segment, rollout_place place)
{
    rollout_place from = segments->vertices.at[segments->all.at[segment].from],
                  to = segments->vertices.at[segments->all.at[segment].to];
    double squeeze = cos(place.y * DEGREE), east = eastward(from, to) * squeeze, north = to.y - from.y;
    double along =
        (eastward(from, place) * squeeze * east + (place.y - from.y) * north) / (east * east + north * north);
    along = fmin(fmax(along, 0), 1);
    return (struct foot){segment, along, place_distance(place, place_along(segments, segment, along))};
}

void feet_within(const struct segments *segments, rollout_place place, double distance, foot_vec *feet)
{
    feet->count = 0;
    for (int i =
             kd_within(&segments->samples, point_at(place), distance + 0.6 * segments->spacing, segments->found) - 1;
         i >= 0; i--) {
        struct foot foot = foot_on(segments, segments->segment_of.at[segments->found[i]], place);
        if (foot.distance <= distance)
            PUSH(segments->arena, *feet, foot);
    }
}

struct filter {
    const struct segments *segments;
    const bool *allowed;
};

static bool is_allowed(void *context, int sample)
{
    const struct filter *filter = context;
    return !filter->allowed || filter->allowed[filter->segments->segment_of.at[sample]];
}

struct foot nearest_foot(const struct segments *segments, rollout_place place, const bool *allowed, foot_vec *scratch)
{
    int sample = kd_nearest(&segments->samples, point_at(place), is_allowed, &(struct filter){segments, allowed});
    struct foot nearest = foot_on(segments, segments->segment_of.at[sample], place);
    feet_within(segments, place, nearest.distance, scratch);
    for (int i = 0; i < scratch->count; i++) {
        if (scratch->at[i].distance < nearest.distance && (!allowed || allowed[scratch->at[i].segment]))
            nearest = scratch->at[i];
    }
    return nearest;
}
