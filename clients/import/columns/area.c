#include "import/columns/area.h"

enum { EDGES_PER_STRIP = 8, MOST_STRIPS = 2000 };

static int strip_of(const struct area *area, int strips, double y)
{
    return (int)fmax(0, fmin(strips - 1, strips * (y - area->box.south) / (area->box.north - area->box.south)));
}

struct area area_new(struct arena *arena, const struct table *outlines, const int *lines, int count)
{
    struct area area = {outlines, {INFINITY, INFINITY, -INFINITY, -INFINITY}};
    const rollout_place *vertices = outlines->places.at;
    for (int i = 0; i < count; i++) {
        struct polyline line = outlines->lines.at[lines[i]];
        for (int vertex = line.first; line.is_ring && vertex < line.first + line.count - 1; vertex++) {
            area.box = box_with(area.box, vertices[vertex]);
            PUSH(arena, area.edges, vertex);
            PUSH(arena, area.feature, line.row);
        }
    }
    int strips = MIN(1 + area.edges.count / EDGES_PER_STRIP, MOST_STRIPS);
    struct lists_builder strips_of = lists_begin(arena);
    for (int edge = 0; edge < area.edges.count; edge++) {
        const rollout_place *ends = vertices + area.edges.at[edge];
        for (int strip = strip_of(&area, strips, fmin(ends[0].y, ends[1].y));
             strip <= strip_of(&area, strips, fmax(ends[0].y, ends[1].y)); strip++)
            lists_add(&strips_of, strip);
        lists_close(&strips_of);
    }
    area.in_strip = lists_transpose(arena, (struct lists[]){lists_finish(&strips_of)}, strips);
    return area;
}

/* A ray to the east crosses the rings of a feature an odd number of times. The outline itself is inside. */
bool area_holds(const struct area *area, rollout_place place)
{
    if (place.x < area->box.west || place.x > area->box.east || place.y < area->box.south || place.y > area->box.north)
        return false;
    int feature = NONE, strip = strip_of(area, area->in_strip.count, place.y);
    bool is_inside = false;
    FOR_EACH (edge, area->in_strip, strip) {
        if (is_inside && area->feature.at[edge] != feature)
            return true;
        feature = area->feature.at[edge];
        const rollout_place *from = area->outlines->places.at + area->edges.at[edge], *to = from + 1;
        double side = (to->x - from->x) * (place.y - from->y) - (to->y - from->y) * (place.x - from->x);
        if (side == 0 && (place.x - from->x) * (place.x - to->x) + (place.y - from->y) * (place.y - to->y) <= 0)
            return true;
        is_inside ^= (from->y > place.y) != (to->y > place.y) && (side > 0) == (to->y > from->y);
    }
    return is_inside;
}
