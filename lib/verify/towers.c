/* What a plan's sites serve, measured afresh: by the haversine formula in place of chords, and by one search from all
 * sites in place of one from each. */
#include "base/heap.h"
#include "base/space.h"
#include "verify/problems.h"

static double generous_radius(const struct model *model, int site)
{
    return model_radius(model, site) * (1 + 1e-9) + (model->instance->network.metric == ROLLOUT_GEO ? 1e-6 : 0);
}

static void measure_in_space(struct lists_builder *reached, const struct model *model, const bool *is_wanted)
{
    struct arena *arena = arena_new(reached->arena);
    struct point *points = NEW(arena, struct point, model->demand_count);
    for (int demand = 0; demand < model->demand_count; demand++)
        points[demand] = point_at(model->demand[demand].place);
    struct kd_tree tree = kd_build(arena, kernels_choose(true), points, model->demand_count);
    int *near = NEW(arena, int, model->demand_count);
    for (int site = 0; site < model->site_count; site++) {
        /* The tree only proposes: a straight line is never longer than the way over the surface. */
        rollout_place place = model->sites[site].place;
        double radius = generous_radius(model, site);
        for (int i = is_wanted[site] ? kd_within(&tree, point_at(place), radius * 1.001, near) - 1 : NONE; i >= 0;
             i--) {
            if (place_distance(place, model->demand[near[i]].place) <= radius)
                lists_add(reached, near[i]);
        }
        lists_close(reached);
    }
    arena_free(arena);
}

/* A key is the radius that is left, negated. */
static void spread(struct heap *heap, const struct model *model, struct heap_entry from)
{
    FOR_EACH (end, model->ends_at, from.item) {
        double key = from.key + model->instance->links.at[end / 2].cost;
        if (key > 0)
            return;
        heap_push(heap, key, model->end[end ^ 1]);
    }
}

static void measure_in_graph(struct lists_builder *reached, const struct model *model, const bool *is_wanted)
{
    struct arena *arena = reached->arena;
    int *seen_by = new_ints(arena, model->node_count, NONE), *demand_at = new_ints(arena, model->node_count, NONE);
    for (int demand = 0; demand < model->demand_count; demand++)
        demand_at[model_demand_node(model, demand)] = demand;
    struct heap heap = {arena};
    for (int site = 0; site < model->site_count; site++) {
        if (is_wanted[site])
            heap_push(&heap, -generous_radius(model, site), model->node_of_symbol[model->sites[site].id]);
        while (heap.count > 0) {
            struct heap_entry entry = heap_pop(&heap);
            if (seen_by[entry.item] == site)
                continue;
            seen_by[entry.item] = site;
            if (demand_at[entry.item] != NONE)
                lists_add(reached, demand_at[entry.item]);
            spread(&heap, model, entry);
        }
        lists_close(reached);
    }
}

/* Spreads the radius that is left over from each site. */
static void verify_graph(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    double *left = new_doubles(arena, (size_t)model->node_count, -1);
    int *reached = new_ints(arena, model->node_count, NEVER);
    struct lists builds = lists_group(arena, plan, model->object_count, model->stage_count);
    struct heap heap = {arena};
    for (int stage = 0; stage < model->stage_count; stage++) {
        FOR_EACH (site, builds, stage)
            heap_push(&heap, -generous_radius(model, site), model->node_of_symbol[model->sites[site].id]);
        while (heap.count > 0) {
            struct heap_entry entry = heap_pop(&heap);
            if (-entry.key <= left[entry.item])
                continue;
            left[entry.item] = -entry.key;
            reached[entry.item] = MIN(reached[entry.item], stage);
            spread(&heap, model, entry);
        }
    }
    for (int demand = 0; demand < model->demand_count; demand++)
        served[demand] = reached[model_demand_node(model, demand)];
}

static void measure_in_lists(struct lists_builder *reached, const struct model *model, const bool *is_wanted)
{
    for (int site = 0; site < model->site_count; site++) {
        for (int i = 0; is_wanted[site] && i < model->sites[site].covers.count; i++) {
            int demand =
                model->demand_of_symbol[model->instance->symbols.lists.at[model->sites[site].covers.first + i]];
            if (demand != NONE)
                lists_add(reached, demand);
        }
        lists_close(reached);
    }
}

struct lists measure_reach(struct arena *arena, const struct model *model, const bool *is_wanted)
{
    struct lists_builder reached = lists_begin(arena);
    rollout_metric metric = model->instance->network.metric;
    (metric == ROLLOUT_EXPLICIT ? measure_in_lists
     : metric == ROLLOUT_GRAPH  ? measure_in_graph
                                : measure_in_space)(&reached, model, is_wanted);
    return lists_finish(&reached);
}

void cover_verify(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    if (model->instance->network.metric == ROLLOUT_GRAPH) {
        verify_graph(arena, model, plan, served);
        return;
    }
    bool *is_built = NEW(arena, bool, model->site_count);
    for (int site = 0; site < model->site_count; site++)
        is_built[site] = plan[site] != NEVER;
    struct lists reached = measure_reach(arena, model, is_built);
    for (int site = 0; site < model->site_count; site++) {
        FOR_EACH (demand, reached, site)
            served[demand] = MIN(served[demand], plan[site]);
    }
}
