/* From a line layer to links. Lines join where they share a vertex, and where one ends near another. Each premise taps
 * the nearest street that is connected to the root. */
#include <stdlib.h>

#include "base/sets.h"
#include "cli/files.h"
#include "import/networks/import.h"
#include "import/networks/segments.h"

/* In metres: a drop longer than this is worth a warning. */
#define LONG_DROP 100.0
/* The street nearest to the root is a stray fragment if a network this many times longer is within a long drop or two.
 */
#define FRAGMENT_RATIO 20
enum { MOST_NAMED = 20 };

/* A point in a segment from which a short link leads to a line's end or to a premise. */
struct tap {
    struct foot foot;
    int vertex, premise; /* one is NONE */
};

struct streets {
    const struct fibre *fibre;
    struct arena *arena;
    struct table *layer;
    struct segments segments;
    int *leader;        /* by vertex */
    bool *is_connected; /* by segment */
    VEC(struct tap) taps;
    foot_vec feet;
    const char *prefix; /* of the ids of street nodes; no premise's id begins with it */
};

static const struct segment *segment_at(const struct streets *streets, int segment)
{
    return &streets->segments.all.at[segment];
}

/* Joins the vertex, which ends this segment's line, to the nearest point of each other line within the tolerance. */
static void snap(struct streets *streets, int own, int vertex, double tolerance)
{
    feet_within(&streets->segments, streets->segments.vertices.at[vertex], tolerance, &streets->feet);
    const struct foot *feet = streets->feet.at;
    for (int i = 0; i < streets->feet.count; i++) {
        const struct segment *segment = segment_at(streets, feet[i].segment);
        bool is_own_line = segment->line == segment_at(streets, own)->line;
        bool is_wanted =
            segment->from != vertex && segment->to != vertex && !(is_own_line && abs(feet[i].segment - own) < 2);
        for (int j = 0; is_wanted && !is_own_line && j < streets->feet.count; j++) {
            bool is_nearer = feet[j].distance < feet[i].distance || (feet[j].distance == feet[i].distance && j < i);
            is_wanted = !(is_nearer && segment_at(streets, feet[j].segment)->line == segment->line);
        }
        if (is_wanted) {
            PUSH(streets->arena, streets->taps, (struct tap){feet[i], vertex, NONE});
            set_join(streets->leader, vertex, segment->from);
        }
    }
}

static void join_lines(struct streets *streets, double tolerance)
{
    int count = streets->segments.all.count;
    streets->leader = new_range(streets->arena, streets->segments.vertices.count);
    for (int i = 0; i < count; i++) {
        const struct segment *segment = segment_at(streets, i);
        set_join(streets->leader, segment->from, segment->to);
        if (i == 0 || segment[-1].line != segment->line)
            snap(streets, i, segment->from, tolerance);
        if (i == count - 1 || segment[1].line != segment->line)
            snap(streets, i, segment->to, tolerance);
    }
}

static int network_of(const struct streets *streets, int segment)
{
    return set_find(streets->leader, segment_at(streets, segment)->from);
}

static void find_connected(struct streets *streets, rollout_place root)
{
    int count = streets->segments.all.count, stray = 0;
    double *length = NEW(streets->arena, double, streets->segments.vertices.count);
    for (int segment = 0; segment < count; segment++)
        length[network_of(streets, segment)] += segment_length(&streets->segments, segment);
    struct foot nearest = nearest_foot(&streets->segments, root, NULL, &streets->feet);
    int network = network_of(streets, nearest.segment);
    feet_within(&streets->segments, root, nearest.distance + 2 * LONG_DROP, &streets->feet);
    for (int i = 0; i < streets->feet.count; i++) {
        int other = network_of(streets, streets->feet.at[i].segment);
        network = length[other] > FRAGMENT_RATIO * length[network] ? other : network;
    }
    streets->is_connected = NEW(streets->arena, bool, count);
    for (int segment = 0; segment < count; segment++) {
        streets->is_connected[segment] = network_of(streets, segment) == network;
        stray += !streets->is_connected[segment];
    }
    note("%s: %.1f km of streets reach the root; %d of %d segments do not, and are ignored", streets->layer->path,
         length[network] / 1000, stray, count);
}

static void tap_premises(struct streets *streets)
{
    const struct fibre *fibre = streets->fibre;
    double most = option_measure(fibre->import->arguments, OPTION_MAX_DROP, LENGTH, 5000);
    int far = 0, too_far = 0;
    const char *example = NULL;
    for (int premise = 0; premise < fibre->ends.count; premise++) {
        const rollout_node *end = &fibre->ends.at[premise];
        struct foot foot = nearest_foot(&streets->segments, end->place, streets->is_connected, &streets->feet);
        PUSH(streets->arena, streets->taps, (struct tap){foot, NONE, premise});
        if (foot.distance > fmin(LONG_DROP, most) && far++ < MOST_NAMED)
            note("\"%s\" is far from any connected street: %.0f m", end->id, foot.distance);
        if (foot.distance > most && too_far++ == 0)
            example = end->id;
    }
    if (far > MOST_NAMED)
        note("... and so are %d more", far - MOST_NAMED);
    if (too_far > 0)
        refuse("",
               "\"%s\" and %d more lie over %g m from any street in %s that reaches the root; check their coordinates, "
               "or raise --max-drop",
               example, too_far - 1, most, streets->layer->path);
}

static rollout_node street_node(const struct streets *streets, int number, rollout_place place, char (*id)[80])
{
    snprintf(*id, sizeof *id, "%s%d", streets->prefix, number);
    rollout_node node = {*id, NULL, place};
    rollout_error error;
    if (rollout_add_node(streets->fibre->instance, &node, &error) != ROLLOUT_OK)
        fail(error.kind, "%s: %s", streets->layer->path, error.message);
    return node;
}

/* A feature's terms, with its cost and opex for each metre. */
static rollout_terms *terms_by_row(const struct streets *streets)
{
    struct table *layer = streets->layer;
    rollout_terms *terms = NEW(streets->arena, rollout_terms, layer->row_count);
    double *length = NEW(streets->arena, double, layer->row_count);
    for (int segment = 0; segment < streets->segments.all.count; segment++)
        length[layer->lines.at[segment_at(streets, segment)->line].row] += segment_length(&streets->segments, segment);
    FOR_EACH_ROW (row, layer) {
        rollout_link link = rollout_default_link(NULL, NULL);
        read_plain_keys(layer, row, &link_keys, &link);
        read_costs(layer, row,
                   length[row] * cell_number(layer, row, ROLE_COST_PER_METRE, streets->fibre->cost_per_metre),
                   &link.terms);
        terms[row] = link.terms;
        terms[row].cost /= length[row];
        terms[row].opex /= length[row];
        add_committed_level(streets->fibre->instance, &terms[row]);
    }
    return terms;
}

static void add_stretch(const struct streets *streets, int row, rollout_terms terms, const rollout_node *from,
                        const rollout_node *to)
{
    double length = place_distance(from->place, to->place);
    terms.cost *= length;
    terms.opex *= length;
    rollout_error error;
    must_for_row(streets->layer, row,
                 rollout_add_link(streets->fibre->instance, &(rollout_link){NULL, from->id, to->id, terms}, &error),
                 &error);
}

/* Walks along the segment, cutting it at its taps, which come in order. */
static void add_segment(const struct streets *streets, int index, const int *taps, int tap_count,
                        const rollout_terms *terms)
{
    const struct segment *segment = segment_at(streets, index);
    const rollout_place *vertices = streets->segments.vertices.at;
    int row = streets->layer->lines.at[segment->line].row, side = 0;
    char ids[3][80];
    rollout_node at = street_node(streets, segment->from, vertices[segment->from], &ids[side]);
    double along = 0;
    for (int i = 0; i <= tap_count; i++) {
        const struct tap *tap = i < tap_count ? &streets->taps.at[taps[i]] : NULL;
        if ((tap ? tap->foot.along : 1) > along) {
            along = tap ? tap->foot.along : 1;
            side = !side;
            rollout_node next = along == 1 ? street_node(streets, segment->to, vertices[segment->to], &ids[side])
                                           : street_node(streets, streets->segments.vertices.count + taps[i],
                                                         place_along(&streets->segments, index, along), &ids[side]);
            add_stretch(streets, row, terms[row], &at, &next);
            at = next;
        }
        if (!tap)
            break;
        rollout_node end = tap->premise != NONE ? streets->fibre->ends.at[tap->premise]
                                                : street_node(streets, tap->vertex, vertices[tap->vertex], &ids[2]);
        add_route(streets->fibre, &at, &end);
    }
}

static void add_links(const struct streets *streets)
{
    int count = streets->taps.count, *segment_of = NEW(streets->arena, int, count);
    double *along = NEW(streets->arena, double, count);
    for (int tap = 0; tap < count; tap++) {
        segment_of[tap] = streets->taps.at[tap].foot.segment;
        along[tap] = streets->taps.at[tap].foot.along;
    }
    struct lists taps = lists_group(streets->arena, segment_of, count, streets->segments.all.count);
    const rollout_terms *terms = terms_by_row(streets);
    for (int segment = 0; segment < taps.count; segment++) {
        sort_by_key(taps.item + taps.start[segment], list_length(&taps, segment), along);
        if (streets->is_connected[segment])
            add_segment(streets, segment, taps.item + taps.start[segment], list_length(&taps, segment), terms);
    }
}

/* The root, or else the first premise of the first year. */
static rollout_place root_place(const struct fibre *fibre)
{
    rollout_demand demand;
    size_t cursor = 0;
    int first = rollout_get_level(fibre->instance, 0).level;
    while (rollout_next_demand(fibre->instance, &cursor, &demand) && demand.level != first)
        continue;
    return fibre->root == NONE ? demand.place : fibre->ends.at[fibre->root].place;
}

void link_along_streets(const struct fibre *fibre, const char *path)
{
    struct table *layer =
        table_read(fibre->import, path, roles_of_keys(&link_keys, IN_FIBRE) | ROLE(COST_PER_METRE), LINES);
    check_same_area("the forecast", fibre->ends.at[0].place, layer);
    struct streets streets = {fibre, layer->arena, layer, segments_new(layer->arena, layer), .prefix = "@"};
    for (int i = 0; i < fibre->ends.count; i++) {
        while (strncmp(fibre->ends.at[i].id, streets.prefix, strlen(streets.prefix)) == 0 &&
               strlen(streets.prefix) < 60)
            streets.prefix = arena_printf(layer->arena, "%s@", streets.prefix);
    }
    join_lines(&streets, option_measure(fibre->import->arguments, OPTION_TOLERANCE, LENGTH, 0.5));
    find_connected(&streets, root_place(fibre));
    tap_premises(&streets);
    add_links(&streets);
    arena_free(layer->arena);
}
