#include "report/facts/service.h"

#include "base/heap.h"
#include "base/space.h"
#include "instance_json.h"
#include "settings/notes.h"
#include "terrain/survey.h"

struct way {
    int ends[2], level;
    double length; /* or NAN */
};

/* Links, and for each node the best way to it from where a search began. */
struct web {
    struct arena *arena;
    struct id_table ids;
    VEC(struct way) ways;
    struct lists ends_at;
    struct arrival {
        int origin, level; /* the origin is NONE where there is no way */
        double distance;
    } * arrivals;
};

static void add_way(struct web *web, const char *from, const char *to, int level, double length)
{
    int first = id_intern(web->arena, &web->ids, from);
    PUSH(web->arena, web->ways, (struct way){{first, id_intern(web->arena, &web->ids, to)}, level, length});
}

static void finish_web(struct web *web)
{
    int *node = NEW(web->arena, int, 2 * web->ways.count);
    RESERVE(web->arena, web->ways, 1);
    for (int end = 0; end < 2 * web->ways.count; end++)
        node[end] = web->ways.at[end / 2].ends[end % 2];
    web->ends_at = lists_group(web->arena, node, 2 * web->ways.count, id_count(&web->ids));
    web->arrivals = NEW(web->arena, struct arrival, id_count(&web->ids));
    FILL(web->arrivals, id_count(&web->ids), ((struct arrival){NONE}));
}

/* The earliest way wins, and of those the shortest. One of unknown length counts for the earliest alone. */
static void spread(struct web *web, const char *start, int origin, double farthest)
{
    struct heap heap = {arena_new(web->arena)};
    int first = id_find(&web->ids, start);
    web->arrivals[first] = (struct arrival){origin, ROLLOUT_NO_LEVEL};
    for (heap_push(&heap, 0, first); heap.count > 0;) {
        int node = heap_pop(&heap).item;
        FOR_EACH (end, web->ends_at, node) {
            const struct way *way = &web->ways.at[end / 2];
            struct arrival here = web->arrivals[node], *there = &web->arrivals[way->ends[!(end % 2)]];
            struct arrival offer = {origin, MAX(here.level, way->level), here.distance + way->length};
            bool is_better = there->origin == NONE || offer.level < there->level ||
                             (offer.level == there->level && offer.distance < there->distance);
            if ((!is_better && !(isfinite(farthest) && there->origin != origin)) || offer.distance > farthest)
                continue;
            *there = offer;
            heap_push(&heap, isnan(offer.distance) ? 0 : offer.distance, way->ends[!(end % 2)]);
        }
    }
    arena_free(heap.arena);
}

static struct arrival arrival_at(const struct web *web, const char *id)
{
    int node = id_find(&web->ids, id);
    return node == NONE ? (struct arrival){NONE, .distance = NAN} : web->arrivals[node];
}

static struct web trace_routes(struct arena *arena, const struct report *future, text_vec roots)
{
    struct web web = {arena};
    FOR_EACH_ITEM (root, roots.at, roots.count)
        id_intern(arena, &web.ids, *root);
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        if (!build->is_site && build->to.id)
            add_way(&web, build->from.id, build->to.id, build->level, build->length);
    }
    finish_web(&web);
    for (int i = 0; i < roots.count; i++)
        spread(&web, roots.at[i], i, INFINITY);
    return web;
}

struct coverage {
    const struct report *future;
    supply_vec supplies;
    struct id_table ids; /* numbered like them */
    struct kd_tree tree;
    struct web graph;
    int *found;
    struct id_table sites;
};

static void offer(const struct coverage *coverage, int point, const struct build *site, struct arrival backhaul,
                  double distance, double signal)
{
    struct supply *supply = point == NONE ? NULL : &coverage->supplies.at[point];
    if (!supply || supply->served_from == ROLLOUT_NO_LEVEL || !build_stands(site, supply->served_from) ||
        backhaul.level > supply->served_from ||
        (supply->server && !(distance < supply->distance || signal > supply->signal)))
        return;
    supply->signal = signal;
    supply->server_place = site->from.place;
    supply->server = site->id;
    supply->name = site->name;
    supply->distance = distance;
    supply->route = backhaul.distance;
}

static void offer_site(struct coverage *coverage, const struct build *build, const rollout_site *site,
                       struct arrival backhaul)
{
    rollout_network network = rollout_get_network(coverage->future->instance);
    double radius = (isnan(site->radius) ? network.radius : site->radius) * (1 + 1e-9) + 1e-9;
    const struct survey *survey = coverage->future->survey;
    const struct station *station = station_of(survey, site->id);
    if (station) {
        FOR_EACH_ITEM (hearing, station->hearings.at, station->hearings.count)
            offer(coverage, id_find(&coverage->ids, id_text(&survey->points, hearing->point)), build, backhaul, NAN,
                  round(100.0 * hearing->signal) / 100);
    } else if (network.metric == ROLLOUT_EXPLICIT) {
        for (size_t i = 0; i < site->cover_count; i++)
            offer(coverage,
                  id_find(&coverage->ids, rollout_get_covered(coverage->future->instance,
                                                              (size_t)id_find(&coverage->sites, site->id), i)),
                  build, backhaul, NAN, NAN);
    } else if (network.metric == ROLLOUT_GRAPH) {
        int origin = (int)(build - coverage->future->builds.at);
        spread(&coverage->graph, build->id, origin, radius);
        for (int point = 0; point < coverage->supplies.count; point++) {
            struct arrival arrival = arrival_at(&coverage->graph, coverage->supplies.at[point].demand.id);
            offer(coverage, arrival.origin == origin ? point : NONE, build, backhaul, arrival.distance, NAN);
        }
    } else if (build->from.place.metric) {
        int count = kd_within(&coverage->tree, point_at(build->from.place), chord_length(network.metric, radius),
                              coverage->found);
        FOR_EACH_ITEM (point, coverage->found, count)
            offer(coverage, *point, build, backhaul,
                  place_distance(build->from.place, coverage->supplies.at[*point].demand.place), NAN);
    }
}

static struct coverage coverage_new(struct arena *arena, const struct report *future, supply_vec supplies)
{
    struct coverage coverage = {future, supplies, .graph = {arena}, NEW(arena, int, supplies.count)};
    rollout_metric metric = rollout_get_network(future->instance).metric;
    struct point *points = NEW(arena, struct point, supplies.count);
    for (int i = 0; i < supplies.count; i++) {
        if (metric == ROLLOUT_EXPLICIT)
            id_intern(arena, &coverage.ids, supplies.at[i].demand.id);
        points[i] = point_at(supplies.at[i].demand.place);
    }
    if (metric == ROLLOUT_EXPLICIT)
        coverage.sites = index_sites(arena, future->instance);
    if (metric == ROLLOUT_GEO || metric == ROLLOUT_PLANE)
        coverage.tree = kd_build(arena, kernels_choose(true), points, supplies.count);
    if (metric != ROLLOUT_GRAPH)
        return coverage;
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count)
        id_intern(arena, &coverage.graph.ids, build->id);
    for (size_t i = 0; i < rollout_get_counts(future->instance).links; i++) {
        rollout_link link = rollout_get_link(future->instance, i);
        add_way(&coverage.graph, link.from, link.to, ROLLOUT_NO_LEVEL, link.terms.cost);
    }
    finish_web(&coverage.graph);
    return coverage;
}

static const char *node_of_site(const struct report *future, const char *id)
{
    rollout_site site = rollout_default_site(id);
    rollout_find_site(future->instance, id, &site);
    return site.node ? site.node : id;
}

static struct arrival backhaul_of(const struct report *future, const struct web *routes, const struct build *site)
{
    return future->builds_links ? arrival_at(routes, node_of_site(future, site->id))
                                : (struct arrival){0, ROLLOUT_NO_LEVEL, NAN};
}

static void find_sites(struct arena *arena, const struct report *future, supply_vec supplies, const struct web *routes)
{
    struct coverage coverage = coverage_new(arena, future, supplies);
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        rollout_site site = rollout_default_site(build->id);
        if (!build->is_site)
            continue;
        rollout_find_site(future->instance, build->id, &site);
        struct arrival backhaul = backhaul_of(future, routes, build);
        if (backhaul.origin != NONE)
            offer_site(&coverage, build, &site, backhaul);
    }
    FOR_EACH_ITEM (supply, supplies.at, supplies.count) {
        if (!isnan(supply->signal) && supply->demand.place.metric &&
            supply->demand.place.metric == supply->server_place.metric)
            supply->distance = place_distance(supply->demand.place, supply->server_place);
    }
}

int *list_on_air(struct arena *arena, const struct report *future)
{
    int *level = new_ints(arena, future->builds.count, INT_MAX);
    struct web routes = trace_routes(arena, future, roots_of(future));
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        struct arrival backhaul = build->is_site ? backhaul_of(future, &routes, build) : (struct arrival){NONE};
        if (backhaul.origin != NONE)
            level[build - future->builds.at] = MAX(build->level, backhaul.level);
    }
    return level;
}

/* The ends of hops at which there is neither a root nor, by then, a site. The builds come in the order of their levels.
 */
static text_vec list_relays(struct arena *arena, const struct report *future)
{
    struct id_table known = {0};
    text_vec roots = roots_of(future), relays = {0};
    FOR_EACH_ITEM (root, roots.at, roots.count)
        id_intern(arena, &known, *root);
    const struct build *next = future->builds.at, *last = next + future->builds.count;
    FOR_EACH_ITEM (hop, future->builds.at, future->builds.count) {
        for (; hop->is_hop && next != last && next->level <= hop->level; next++) {
            if (next->is_site)
                id_intern(arena, &known, node_of_site(future, next->id));
        }
        for (int side = 0; hop->is_hop && side < 2; side++) {
            const rollout_node *end = side ? &hop->to : &hop->from;
            int count = id_count(&known);
            if (id_intern(arena, &known, end->id) == count)
                PUSH(arena, relays, end->name ? end->name : end->id);
        }
    }
    return relays;
}

const char *hops_in_words(const struct report *future)
{
    int count = 0;
    double metres = 0;
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        count += build->is_hop;
        metres += build->is_hop ? build->length : 0;
    }
    if (count == 0)
        return NULL;
    text_vec relays = list_relays(future->arena, future);
    const char *words =
        arena_printf(future->arena, "%d microwave hop%s, of %.1f km in all.", count, plural(count), metres / 1000);
    if (relays.count == 0)
        return words;
    return arena_printf(
        future->arena, "%s They pass %s%s before any site stands there; no mast for that is in the cost.", words,
        relays.at[0], relays.count > 1 ? arena_printf(future->arena, " and %d more", relays.count - 1) : "");
}

supply_vec list_supplies(struct arena *arena, const struct report *future)
{
    supply_vec supplies = {0};
    struct supply supply = {.distance = NAN, NAN, NAN};
    for (size_t cursor = 0; next_served(future, &cursor, &supply.demand, &supply.served_from);)
        PUSH(arena, supplies, supply);
    struct arena *scratch = arena_new(arena);
    text_vec roots = roots_of(future);
    struct web routes = trace_routes(scratch, future, roots);
    if (future->builds_sites && supplies.count > 0)
        find_sites(scratch, future, supplies, &routes);
    FOR_EACH_ITEM (one, supplies.at, future->builds_sites ? 0 : supplies.count) {
        struct arrival arrival = arrival_at(&routes, one->demand.id);
        if (arrival.origin == NONE || one->served_from == ROLLOUT_NO_LEVEL)
            continue;
        one->server = roots.at[arrival.origin];
        one->name = node_of(future->instance, one->server).name;
        one->route = arrival.distance;
    }
    arena_free(scratch);
    return supplies;
}
