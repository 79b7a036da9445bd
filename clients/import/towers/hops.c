/* Microwave hops between the sites and roots that see each other. */
#include "base/space.h"
#include "import/networks/ids.h"
#include "import/towers/radio_units.h"
#include "import/towers/towers.h"
#include "settings/notes.h"

/* Of the first Fresnel zone. */
#define LEAST_CLEARANCE 0.6
#define USUAL_FREQUENCY 18.0

struct hopping {
    struct towers *towers;
    struct arena *arena;
    struct antenna *dishes; /* beside the ends; without a height where the end takes no hop */
    rollout_terms terms;
    int tried, offered;
};

/* Of the masts that may be built at a place the lowest counts, so that a hop holds whichever is chosen. */
static void raise_dishes(const struct hopping *hopping, double frequency)
{
    const struct towers *towers = hopping->towers;
    const struct fibre *fibre = towers->backhaul;
    for (int end = 0; end < fibre->ends.count; end++)
        hopping->dishes[end] = (struct antenna){fibre->ends.at[end].place, NAN, .frequency = frequency};
    FOR_EACH_ITEM (offer, towers->offers.at, towers->offers.count) {
        int end = id_find(&fibre->end_ids, offer->site.node ? offer->site.node : offer->site.id);
        const struct origin *origin = &towers->origins.at[offer->place];
        antenna_vec antennas = antennas_of(towers, offer);
        double top = NAN;
        FOR_EACH_ITEM (antenna, antennas.at, antennas.count)
            top = fmax(top, antenna->height);
        if (antennas.count > 0 && isnan(top))
            refuse_row(origin->table, origin->row,
                       "the site \"%s\" has no height for its hops; give --height, or a column of that name",
                       offer->site.id);
        if (end != NONE && (offer->type == NONE || base_type(towers->types, offer->type) == NONE))
            hopping->dishes[end].height = fmin(hopping->dishes[end].height, top);
    }
    FOR_EACH_ITEM (root, fibre->roots.at, fibre->roots.count) {
        struct antenna *dish = &hopping->dishes[*root];
        dish->height = isnan(dish->height) ? usual_antenna(towers->import->settings).height : dish->height;
        if (isnan(dish->height))
            note("--microwave: the root \"%s\" takes no hop, as there is no --height for its mast",
                 fibre->ends.at[*root].id);
    }
}

static void ground_dishes(const struct hopping *hopping, const struct ground *ground)
{
    const struct fibre *fibre = hopping->towers->backhaul;
    const char *example = NULL;
    int count = 0;
    for (int end = 0; end < fibre->ends.count; end++) {
        struct antenna *dish = &hopping->dishes[end];
        if (isnan(dish->height) ||
            (dish->place.metric == ROLLOUT_GEO && ground_footing(ground, dish->place) != OFF_TERRAIN))
            continue;
        dish->height = NAN;
        example = count++ == 0 ? fibre->ends.at[end].id : example;
    }
    if (count > 0)
        note("--microwave: \"%s\" lies off the terrain that was read, and takes no hop%s", example,
             count > 1 ? arena_printf(hopping->arena, "; nor do %d more", count - 1) : "");
}

static const char *hop_id(struct arena *arena, const rollout_node *from, const rollout_node *to)
{
    return arena_printf(arena, "hop:%s", route_id(arena, from, to));
}

/* It has a length of 0, as limits on metres are about what is dug. */
static void add_hop(struct hopping *hopping, const rollout_node *from, const rollout_node *to)
{
    struct arena *arena = arena_new(hopping->arena);
    rollout_link link = {hop_id(arena, from, to), from->id, to->id, hopping->terms, NULL, HOP_CLASS, {true, 0}};
    rollout_error error;
    must(rollout_add_link(hopping->towers->backhaul->instance, &link, &error), &error);
    hopping->offered++;
    arena_free(arena);
}

static void try_hops(struct hopping *hopping, const struct tracer *tracer, double longest)
{
    const struct fibre *fibre = hopping->towers->backhaul;
    struct arena *arena = arena_new(hopping->arena);
    struct gauge *gauge = gauge_begin(arena, fibre->import->settings, "hops");
    struct path *paths = NEW(arena, struct path, fibre->ends.count);
    struct point *points = NEW(arena, struct point, fibre->ends.count);
    int *found = NEW(arena, int, fibre->ends.count);
    for (int end = 0; end < fibre->ends.count; end++)
        points[end] = point_at(fibre->ends.at[end].place);
    struct kd_tree tree = kd_build(arena, kernels_choose(false), points, fibre->ends.count);
    for (int end = 0; end < fibre->ends.count; end++) {
        const struct antenna *dish = &hopping->dishes[end];
        int near = isnan(dish->height) ? 0 : kd_within(&tree, points[end], chord_length(ROLLOUT_GEO, longest), found),
            count = 0;
        for (int i = 0; i < near; i++) {
            const struct antenna *other = &hopping->dishes[found[i]];
            if (found[i] > end && !isnan(other->height) && place_distance(dish->place, other->place) >= 1) {
                paths[count] = (struct path){dish, other->place, other->height};
                found[count++] = found[i];
            }
        }
        trace_clearances(tracer, paths, count);
        for (int i = 0; i < count; i++) {
            if (paths[i].clearance >= LEAST_CLEARANCE)
                add_hop(hopping, &fibre->ends.at[end], &fibre->ends.at[found[i]]);
        }
        hopping->tried += count;
        if (end % 100 == 99)
            gauge_show(gauge, (double)end / fibre->ends.count);
    }
    arena_free(arena);
}

void add_hops(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    struct arena *arena = arena_new(towers->import->arena);

    struct hopping hopping = {towers, arena, NEW(arena, struct antenna, towers->backhaul->ends.count),
                              rollout_default_link("", "").terms};
    hopping.terms.cost = option_amount(settings, OPTION_MICROWAVE_COST, 0);
    hopping.terms.opex = hopping.terms.cost * option_share(settings, OPTION_OPEX, 0);
    double frequency = option_frequency(settings, OPTION_MICROWAVE_FREQUENCY);
    struct tracer tracer = tracer_as_asked(arena, settings, load_ground(towers));
    raise_dishes(&hopping, isnan(frequency) ? USUAL_FREQUENCY : frequency);
    ground_dishes(&hopping, tracer.ground);
    try_hops(&hopping, &tracer, option_measure(settings, OPTION_MICROWAVE, LENGTH, 0));
    note("--microwave: %d of %d hop%s within that length %s a clear path", hopping.offered, hopping.tried,
         plural(hopping.tried), hopping.offered == 1 ? "has" : "have");
    arena_free(arena);
}
