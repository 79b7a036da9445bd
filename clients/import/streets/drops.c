/* Each premise gets one drop, so that none becomes a way through. Where several streets are near, a short trial plan
 * with all their drops chooses among them. */
#include "import/networks/ids.h"
#include "import/streets/streets.h"
#include "instance_json.h"
#include "schedule_json.h"
#include "settings/files.h"

/* Another street is near while its drop is at most twice the shortest, and this many metres. */
#define MORE_METRES 20.0
enum { MOST_DROPS = 3, MOST_NAMED = 20, MOST_GAPS = 3 };
/* Counted work, so that the choice repeats. */
#define TRIAL_WORK 0.2

struct tapping {
    struct streets *streets;
    bool *takes_drops; /* by segment */
    bool *is_tapped;   /* by end */
    double longest;
    int far, too_far, without_drop, gaps;
    const char *example, *cause;
    bool has_choice;
};

static const char *way_of(const struct streets *streets, int segment)
{
    const rollout_place *vertices = streets->segments.vertices.at;
    return way_id(streets->arena, vertices[segment_at(streets, segment)->from],
                  vertices[segment_at(streets, segment)->to], &(bool){0});
}

/* The id of a drop that is not to the nearest street of all also names its way. */
static void add_tap(struct streets *streets, int premise, struct foot foot, bool is_nearest)
{
    const char *id = drop_id(streets->arena, &streets->premises.at[premise]);
    id = is_nearest ? id : arena_printf(streets->arena, "%s~%s", id, way_of(streets, foot.segment));
    PUSH(streets->arena, streets->taps, (struct tap){foot, NONE, premise, id});
}

/* A drop that is dug stays, also where its premise has gone or moved. */
static void keep_frozen_drops(struct tapping *tapping)
{
    struct streets *streets = tapping->streets;
    const struct fibre *fibre = streets->fibre;
    struct id_table ways = {0};
    int *segment_of = NEW(streets->arena, int, streets->segments.all.count);
    bool *is_wanted = NEW(streets->arena, bool, streets->segments.all.count);
    for (int segment = streets->segments.all.count - 1; segment >= 0 && fibre->frozen.count > 0; segment--)
        segment_of[id_intern(streets->arena, &ways, way_of(streets, segment))] = segment;
    for (int i = 0; i < fibre->frozen.count; i++) {
        rollout_node was = {0};
        const char *way = NULL;
        if (!scan_drop_id(fibre->import->arena, fibre->frozen.at[i], &was, &way) ||
            (way && id_find(&ways, way) == NONE))
            continue;
        rollout_node node = end_or_stand_in(fibre, was);
        int premise = strcmp(node.id, was.id) == 0 ? id_find(&fibre->end_ids, was.id) : streets->premises.count,
            segment = way ? segment_of[id_find(&ways, way)] : 0;
        if (premise == streets->premises.count)
            PUSH(streets->arena, streets->premises, node);
        else
            tapping->is_tapped[premise] = true;
        is_wanted[segment] = true;
        struct foot foot =
            nearest_foot(&streets->segments, node.place, way ? is_wanted : streets->is_connected, &streets->feet);
        is_wanted[segment] = false;
        PUSH(streets->arena, streets->taps, (struct tap){foot, NONE, premise, fibre->frozen.at[i]});
    }
}

/* Where the premise has a street of its own that stops short of the rest, says so. */
static const char *gap_in_words(struct tapping *tapping, rollout_place place, double drop)
{
    struct streets *streets = tapping->streets;
    struct foot own = nearest_foot(&streets->segments, place, NULL, &streets->feet);
    if (streets->is_connected[own.segment] || own.distance > drop / 2 || tapping->gaps++ >= MOST_GAPS)
        return "";
    rollout_place where = place;
    double gap = INFINITY;
    for (int segment = 0; segment < streets->segments.all.count; segment++) {
        for (int end = 0; end < 2 && network_of(streets, segment) == network_of(streets, own.segment); end++) {
            rollout_place at = place_along(&streets->segments, segment, end);
            double distance = nearest_foot(&streets->segments, at, streets->is_connected, &streets->feet).distance;
            where = distance < gap ? at : where;
            gap = fmin(gap, distance);
        }
    }
    return arena_printf(
        streets->arena,
        ". Its own street is cut off by a gap of %.3g m at %.7g, %.7g, which --tolerance %.0fm would close",
        gap < 10 ? gap : round(gap), where.x, where.y, ceil(gap));
}

static void judge_drop(struct tapping *tapping, const rollout_node *end, double length)
{
    bool is_first_too_far = length > tapping->longest && tapping->too_far++ == 0;
    tapping->gaps = is_first_too_far ? 0 : tapping->gaps;
    const char *gap = length > fmin(LONG_DROP, tapping->longest) && tapping->gaps < MOST_GAPS
                          ? gap_in_words(tapping, end->place, length)
                          : "";
    if (is_first_too_far) {
        tapping->example = end->id;
        tapping->cause = *gap ? gap : "; check the coordinates, or raise --max-drop";
    } else if (length > fmin(LONG_DROP, tapping->longest) && tapping->far++ < MOST_NAMED) {
        note("\"%s\" is far from any connected street: %.0f m%s", end->id, length, gap);
    }
}

/* A foot at a vertex is only the end of a street that comes nearer elsewhere. */
static bool is_other_street(const struct streets *streets, struct foot foot, int first_tap)
{
    const struct segment *segment = segment_at(streets, foot.segment);
    int vertex = foot.along <= 0 ? segment->from : foot.along >= 1 ? segment->to : NONE;
    for (int i = 0; i < streets->feet.count; i++) {
        const struct segment *other = segment_at(streets, streets->feet.at[i].segment);
        if ((other->from == vertex || other->to == vertex) && streets->feet.at[i].distance < foot.distance)
            return false;
    }
    for (int i = first_tap; i < streets->taps.count; i++) {
        struct foot taken = streets->taps.at[i].foot;
        if (place_distance(place_along(&streets->segments, taken.segment, taken.along),
                           place_along(&streets->segments, foot.segment, foot.along)) < 1)
            return false;
    }
    return true;
}

static void add_other_drops(struct tapping *tapping, int premise, double shortest)
{
    struct streets *streets = tapping->streets;
    int first = streets->taps.count - 1;
    feet_within(&streets->segments, streets->premises.at[premise].place,
                fmin(2 * fmin(shortest, LONG_DROP) + MORE_METRES, tapping->longest), &streets->feet);
    while (streets->taps.count - first < MOST_DROPS) {
        struct foot best = {NONE, .distance = INFINITY};
        FOR_EACH_ITEM (foot, streets->feet.at, streets->feet.count) {
            if (foot->distance < best.distance && tapping->takes_drops[foot->segment] &&
                is_other_street(streets, *foot, first))
                best = *foot;
        }
        if (best.segment == NONE)
            return;
        add_tap(streets, premise, best, false);
        tapping->has_choice = true;
    }
}

/* ROLLOUT_NO_LEVEL unless it is demand of a fibre plan. */
static int trial_level(const struct fibre *fibre, const char *id)
{
    rollout_demand demand;
    for (size_t i = 0; !rollout_get_network(fibre->instance).metric && forecast_at(fibre->instance, i); i++) {
        if (rollout_find_demand(forecast_at(fibre->instance, i), id, &demand))
            return demand.level;
    }
    return ROLLOUT_NO_LEVEL;
}

/* With a surcharge on every drop that no detour could save, it takes one for each premise. */
static const rollout_schedule *plan_trial(struct arena *arena, const struct streets *streets)
{
    struct fibre fibre = *streets->fibre;
    struct streets trial = *streets;
    rollout_network own = rollout_get_network(fibre.instance), network = rollout_default_network("steiner");
    network.root = own.root;
    network.roots = own.roots;
    network.root_count = own.root_count;
    fibre.instance = instance_new(arena, &network);
    fibre.frozen.count = 0;
    trial.fibre = &fibre;
    trial.arena = arena;
    for (int segment = 0; segment < streets->segments.all.count; segment++)
        trial.drop_surcharge += street_of(streets, segment)->terms.cost * segment_length(&streets->segments, segment);
    rollout_error error;
    for (int i = 0; i < fibre.ends.count; i++) {
        rollout_demand demand =
            rollout_default_demand(fibre.ends.at[i].id, trial_level(streets->fibre, fibre.ends.at[i].id));
        if (demand.level != ROLLOUT_NO_LEVEL)
            must(rollout_add_demand(fibre.instance, &demand, &error), &error);
    }
    add_street_links(&trial);
    rollout_options options = rollout_default_options();
    options.threads = 1;
    options.work_limit = TRIAL_WORK;
    rollout_schedule *schedule = NULL;
    /* Terms that the forecast has no year for make it fail, and the real plan then says so. */
    return rollout_solve(fibre.instance, &options, &schedule, &error) == ROLLOUT_OK ? owned_schedule(arena, schedule)
                                                                                    : NULL;
}

/* Of a premise's drops, the first that the trial builds; or else the shortest. */
static void keep_one_drop(struct streets *streets, int first_tap)
{
    struct arena *arena = arena_new(streets->arena);
    const rollout_schedule *trial = plan_trial(arena, streets);
    struct id_table built = {0};
    for (size_t i = 0; trial && i < trial->level_count; i++) {
        for (size_t j = 0; j < trial->levels[i].build_count; j++)
            id_intern(arena, &built, trial->levels[i].build[j]);
    }
    struct tap *taps = streets->taps.at;
    int kept = first_tap;
    for (int i = first_tap; i < streets->taps.count; i++) {
        if (i == first_tap || taps[i].premise != taps[kept - 1].premise)
            taps[kept++] = taps[i];
        else if (id_find(&built, taps[i].drop) != NONE && id_find(&built, taps[kept - 1].drop) == NONE)
            taps[kept - 1] = taps[i];
    }
    streets->taps.count = kept;
    arena_free(arena);
}

static bool *find_open_streets(const struct streets *streets)
{
    bool *takes_drops = NEW(streets->arena, bool, streets->segments.all.count), has_any = false;
    for (int segment = 0; segment < streets->segments.all.count; segment++)
        has_any |= takes_drops[segment] = streets->is_connected[segment] && street_of(streets, segment)->takes_drops;
    if (!has_any)
        refuse("", "%s: only motorways, tunnels and bridges reach the root, and they take no drops",
               streets->layer->path);
    return takes_drops;
}

/* So that a hub can stand in the street beside its site. */
static void tap_hub_sites(const struct tapping *tapping)
{
    struct streets *streets = tapping->streets;
    const struct table *sites = streets->fibre->hub_sites.table;
    for (int i = 0; sites && i < sites->places.count && sites->places.at[i].metric == ROLLOUT_GEO; i++) {
        struct foot foot = nearest_foot(&streets->segments, sites->places.at[i], tapping->takes_drops, &streets->feet);
        PUSH(streets->arena, streets->taps, (struct tap){foot, NONE, NONE});
    }
}

void tap_premises(struct streets *streets)
{
    const struct fibre *fibre = streets->fibre;
    struct tapping tapping = {streets, find_open_streets(streets), NEW(streets->arena, bool, fibre->ends.count),
                              option_measure(fibre->import->settings, OPTION_MAX_DROP, LENGTH, LONGEST_DROP)};
    APPEND(streets->arena, streets->premises, fibre->ends.at, fibre->ends.count);
    keep_frozen_drops(&tapping);
    int first_tap = streets->taps.count;
    for (int premise = 0; premise < fibre->ends.count; premise++) {
        const rollout_node *end = &fibre->ends.at[premise];
        if (tapping.is_tapped[premise] || !end->place.metric)
            continue;
        struct foot foot = nearest_foot(&streets->segments, end->place, streets->is_connected, &streets->feet);
        bool is_nearest = tapping.takes_drops[foot.segment];
        foot = is_nearest ? foot : nearest_foot(&streets->segments, end->place, tapping.takes_drops, &streets->feet);
        if (foot.distance > tapping.longest &&
            (fibre->has_other_ways || (fibre->has_loose_roots && end_is_root(fibre, premise)))) {
            tapping.without_drop++;
            continue;
        }
        add_tap(streets, premise, foot, is_nearest);
        if (foot.distance <= LONG_DROP || !fibre->has_loose_roots || !end_is_root(fibre, premise))
            judge_drop(&tapping, end, foot.distance);
        if (!fibre->has_numbered_start && trial_level(fibre, end->id) != ROLLOUT_NO_LEVEL)
            add_other_drops(&tapping, premise, foot.distance);
    }
    if (tapping.far > MOST_NAMED)
        note("... and so are %d more", tapping.far - MOST_NAMED);
    if (tapping.without_drop > 0)
        note("%s: %d place%s over %g m from its streets, and get%s no drop", streets->layer->path, tapping.without_drop,
             tapping.without_drop == 1 ? " lies" : "s lie", tapping.longest, tapping.without_drop == 1 ? "s" : "");
    if (tapping.too_far > 0)
        refuse("", "\"%s\"%s over %g m from any street in %s that reaches the root%s", tapping.example,
               tapping.too_far > 1 ? arena_printf(streets->arena, " and %d more lie", tapping.too_far - 1) : " lies",
               tapping.longest, streets->layer->path, tapping.cause);
    if (tapping.has_choice)
        keep_one_drop(streets, first_tap);
    tap_hub_sites(&tapping);
}
