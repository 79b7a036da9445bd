/* From a line layer to links. Lines join where they share a vertex, and where one ends near another. */
#include <stdlib.h>

#include "base/sets.h"
#include "import/streets/streets.h"
#include "instance_json.h"
#include "settings/files.h"

/* The street nearest to the root is a stray fragment if a network this many times longer is within a long drop or two.
 */
#define FRAGMENT_RATIO 20
/* In metres: how well a line that is drawn by hand meets a street. */
#define SKETCH_TOLERANCE 3.0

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
        double own = street_of(streets, i)->is_sketch ? fmax(tolerance, SKETCH_TOLERANCE) : tolerance;
        set_join(streets->leader, segment->from, segment->to);
        if (i == 0 || segment[-1].line != segment->line)
            snap(streets, i, segment->from, own);
        if (i == count - 1 || segment[1].line != segment->line)
            snap(streets, i, segment->to, own);
    }
}

/* `length` is by network. */
static int network_at(struct streets *streets, rollout_place root, const double *length)
{
    struct foot nearest = nearest_foot(&streets->segments, root, NULL, &streets->feet);
    int network = network_of(streets, nearest.segment);
    feet_within(&streets->segments, root, nearest.distance + 2 * LONG_DROP, &streets->feet);
    for (int i = 0; i < streets->feet.count; i++) {
        int other = network_of(streets, streets->feet.at[i].segment);
        network = length[other] > FRAGMENT_RATIO * length[network] ? other : network;
    }
    return network;
}

/* Without a root, the first premise of the first year is it. */
static rollout_place root_place(const struct fibre *fibre, int index)
{
    rollout_demand demand;
    size_t cursor = 0;
    if (fibre->roots.count > 0)
        return fibre->ends.at[fibre->roots.at[index]].place;
    const rollout_instance *forecast = forecast_at(fibre->instance, rollout_get_counts(fibre->instance).demand == 0);
    int first = rollout_get_level(forecast, 0).level;
    while (rollout_next_demand(forecast, &cursor, &demand) && demand.level != first)
        continue;
    return demand.place;
}

static void find_connected(struct streets *streets)
{
    int count = streets->segments.all.count, stray = 0;
    double *length = NEW(streets->arena, double, streets->segments.vertices.count), reached = 0;
    bool *has_root = NEW(streets->arena, bool, streets->segments.vertices.count);
    for (int segment = 0; segment < count; segment++)
        length[network_of(streets, segment)] += segment_length(&streets->segments, segment);
    for (int i = 0; i < MAX(streets->fibre->roots.count, 1); i++) {
        int network = network_at(streets, root_place(streets->fibre, i), length);
        reached += has_root[network] ? 0 : length[network];
        has_root[network] = true;
    }
    streets->is_connected = NEW(streets->arena, bool, count);
    for (int segment = 0; segment < count; segment++) {
        streets->is_connected[segment] = has_root[network_of(streets, segment)];
        stray += !streets->is_connected[segment];
    }
    note("%s: %.1f km of streets reach %s root; %d of %d segments do not, and are ignored", streets->layer->path,
         reached / 1000, streets->fibre->roots.count > 1 ? "a" : "the", stray, count);
}

void link_along_streets(const struct fibre *fibre)
{
    struct streets streets = {fibre};
    read_streets(&streets);
    check_same_area("the forecast", fibre->ends.at[0].place, streets.layer);
    streets.segments = segments_new(streets.arena, streets.layer);
    join_lines(&streets, option_measure(fibre->import->settings, OPTION_TOLERANCE, LENGTH, 0.5));
    find_connected(&streets);
    tap_premises(&streets);
    add_street_links(&streets);
    arena_free(streets.arena);
}
