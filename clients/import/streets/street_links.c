/* Writes streets as links. A segment is a way, and its links are spans of that way. */
#include "base/span.h"
#include "import/networks/ids.h"
#include "import/streets/streets.h"

struct writer {
    struct streets *streets;
    const char **way;   /* by segment */
    bool *is_reversed;  /* by segment: its way runs against it */
    const char *prefix; /* of the ids of street nodes; no premise's id begins with it */
};

static void name_ways(struct writer *writer)
{
    const struct streets *streets = writer->streets;
    const rollout_place *vertices = streets->segments.vertices.at;
    int count = streets->segments.all.count;
    double *cost = NEW(streets->arena, double, count);
    writer->way = NEW(streets->arena, const char *, count);
    writer->is_reversed = NEW(streets->arena, bool, count);
    for (int i = 0; i < count; i++) {
        const struct segment *segment = segment_at(streets, i);
        writer->way[i] =
            way_id(streets->arena, vertices[segment->from], vertices[segment->to], &writer->is_reversed[i]);
        cost[i] = street_of(streets, i)->terms.cost;
    }
    number_repeats(streets->arena, writer->way, count, cost);
}

/* Turns a position along the segment into one along its way, or back. */
static int turned(const struct writer *writer, int segment, int position)
{
    return writer->is_reversed[segment] ? WHOLE_WAY - position : position;
}

/* A frozen link may end at the drop of a premise that has gone. */
static void cut_at_frozen_ends(const struct writer *writer)
{
    struct streets *streets = writer->streets;
    text_vec frozen = streets->fibre->frozen;
    struct span_index index = span_index_new(streets->arena, frozen.at, frozen.count);
    for (int segment = 0; segment < streets->segments.all.count; segment++) {
        int way = id_find(&index.ways, writer->way[segment]);
        if (way == NONE)
            continue;
        FOR_EACH (i, index.on_way, way) {
            for (int side = 0; side < 2; side++) {
                double along = turned(writer, segment, side ? index.spans[i].to : index.spans[i].from);
                PUSH(streets->arena, streets->taps, (struct tap){{segment, along / WHOLE_WAY}, NONE, NONE});
            }
        }
    }
}

static rollout_node vertex_node(const struct writer *writer, struct arena *arena, int vertex)
{
    rollout_place place = writer->streets->segments.vertices.at[vertex];
    rollout_node node = {arena_printf(arena, "%s%s", writer->prefix, place_id(arena, place)), NULL, place};
    add_node(writer->streets->fibre, &node, writer->streets->layer->path);
    return node;
}

static rollout_node node_along(const struct writer *writer, struct arena *arena, int index, int position)
{
    const struct streets *streets = writer->streets;
    if (position == 0 || position == WHOLE_WAY)
        return vertex_node(writer, arena,
                           position == 0 ? segment_at(streets, index)->from : segment_at(streets, index)->to);
    rollout_node node = {
        arena_printf(arena, "%s%s:%d", writer->prefix, writer->way[index], turned(writer, index, position)), NULL,
        place_along(&streets->segments, index, (double)position / WHOLE_WAY)};
    add_node(streets->fibre, &node, streets->layer->path);
    return node;
}

/* Its ends are in the order of its way, so that it can be cut again without the layer. */
static void add_span(const struct writer *writer, struct arena *arena, int index, const int position[2],
                     const rollout_node ends[2])
{
    const struct streets *streets = writer->streets;
    const struct street *street = street_of(streets, index);
    int first = writer->is_reversed[index];
    rollout_link link = {span_id(arena, writer->way[index], turned(writer, index, position[first]),
                                 turned(writer, index, position[!first])),
                         ends[first].id,
                         ends[!first].id,
                         street->terms,
                         cell_text(street->table, street->row, ROLE_NAME),
                         street->class};
    double length = place_distance(ends[0].place, ends[1].place);
    link.terms.cost *= length;
    link.terms.opex *= length;
    if (!street->takes_drops)
        bar_hubs(streets->fibre, &link);
    rollout_error error;
    must_for_row(street->table, street->row, rollout_add_link(streets->fibre->instance, &link, &error), &error);
}

static void add_branch(const struct writer *writer, struct arena *arena, const struct tap *tap,
                       const rollout_node *foot)
{
    const struct fibre *fibre = writer->streets->fibre;
    if (tap->premise != NONE)
        add_drop(fibre, tap->drop, foot, &writer->streets->premises.at[tap->premise], writer->streets->drop_surcharge);
    if (tap->premise != NONE) {
        const char *premise = writer->streets->premises.at[tap->premise].id;
        bar_hubs(fibre, &(rollout_link){.from = premise, premise});
    }
    if (tap->vertex == NONE)
        return;
    rollout_node end = vertex_node(writer, arena, tap->vertex);
    const char *name = arena_printf(arena, "join:%s~%s", place_id(arena, end.place), writer->way[tap->foot.segment]),
               *id = name;
    for (int repeat = 2; rollout_find_link(fibre->instance, id, &(rollout_link){0}); repeat++)
        id = arena_printf(arena, "%s#%d", name, repeat);
    add_route(fibre, id, foot, &end);
}

/* Walks along the segment, cutting it at its taps, which come in order. */
static void add_segment(const struct writer *writer, int index, const int *taps, int tap_count)
{
    struct arena *arena = arena_new(writer->streets->arena);
    int position[2] = {0};
    rollout_node ends[2] = {node_along(writer, arena, index, 0)};
    for (int i = 0; i <= tap_count; i++) {
        const struct tap *tap = i < tap_count ? &writer->streets->taps.at[taps[i]] : NULL;
        position[1] = tap ? (int)lround(tap->foot.along * WHOLE_WAY) : WHOLE_WAY;
        if (position[1] > position[0]) {
            ends[1] = node_along(writer, arena, index, position[1]);
            add_span(writer, arena, index, position, ends);
            ends[0] = ends[1];
            position[0] = position[1];
        }
        if (tap)
            add_branch(writer, arena, tap, &ends[0]);
    }
    arena_free(arena);
}

void add_street_links(struct streets *streets)
{
    struct writer writer = {streets, .prefix = "@"};
    for (int i = 0; i < streets->premises.count; i++) {
        while (strncmp(streets->premises.at[i].id, writer.prefix, strlen(writer.prefix)) == 0)
            writer.prefix = arena_printf(streets->arena, "%s@", writer.prefix);
    }
    name_ways(&writer);
    cut_at_frozen_ends(&writer);
    int count = streets->taps.count, *segment_of = NEW(streets->arena, int, count);
    double *along = NEW(streets->arena, double, count);
    for (int tap = 0; tap < count; tap++) {
        segment_of[tap] = streets->taps.at[tap].foot.segment;
        along[tap] = streets->taps.at[tap].foot.along;
    }
    struct lists taps = lists_group(streets->arena, segment_of, count, streets->segments.all.count);
    for (int segment = 0; segment < taps.count; segment++) {
        sort_by_key(taps.item + taps.start[segment], list_length(&taps, segment), along);
        if (streets->is_connected[segment])
            add_segment(&writer, segment, taps.item + taps.start[segment], list_length(&taps, segment));
    }
}
