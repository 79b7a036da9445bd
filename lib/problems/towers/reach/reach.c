/* Which demand each site reaches, under each of the four metrics. Never looks at all pairs. */
#include "problems/towers/reach/reach.h"
#include "base/heap.h"
#include "base/space.h"

/* Half of what the verifier allows, so that a point exactly on the rim counts whatever the rounding. */
#define RIM (1 + 5e-10)
/* The k-d tree compares squares, which underflow below this. */
#define LEAST_SQUARABLE 1e-140

struct reach_builder {
    struct worker *worker;
    const struct model *model;
    struct lists_builder reached;
};

static void close_site(struct reach_builder *builder)
{
    worker_persist(builder->worker, 200 + 10 * (int64_t)lists_open_length(&builder->reached));
    lists_close(&builder->reached);
    size_t limit = MIN(builder->worker->control->max_pairs, (size_t)INT_MAX / 2);
    if ((size_t)builder->reached.item.count > limit)
        fail(ROLLOUT_TOO_LARGE,
             "the first %d of %d sites already reach more than the limit of %zu points between them. Is the radius "
             "too large?",
             builder->reached.start.count - 1, builder->model->site_count, limit);
}

static int keep_truly_within(const struct model *model, int site, double radius, int *found, int count)
{
    int kept = 0;
    for (int i = 0; i < count; i++) {
        if (place_distance(model->sites[site].place, model->demand[found[i]].place) <= radius)
            found[kept++] = found[i];
    }
    return kept;
}

static void reach_in_space(struct reach_builder *builder, struct arena *arena)
{
    const struct model *model = builder->model;
    struct point *points = NEW(arena, struct point, model->demand_count);
    for (int demand = 0; demand < model->demand_count; demand++)
        points[demand] = point_at(model->demand[demand].place);
    struct kd_tree tree = kd_build(arena, builder->worker->control->kernels, points, model->demand_count);
    int *found = NEW(arena, int, model->demand_count);
    for (int site = 0; site < model->site_count; site++) {
        double radius = chord_length(model->instance->network.metric, model_radius(model, site) * RIM);
        int count = kd_within(&tree, point_at(model->sites[site].place), radius, found);
        if (radius < LEAST_SQUARABLE && model->instance->network.metric == ROLLOUT_PLANE)
            count = keep_truly_within(model, site, radius, found, count);
        APPEND(builder->reached.arena, builder->reached.item, found, count);
        close_site(builder);
    }
}

static void reach_in_graph(struct reach_builder *builder, struct arena *arena)
{
    const struct model *model = builder->model;
    int *demand_at = new_ints(arena, model->node_count, NONE), *settled_by = new_ints(arena, model->node_count, NONE);
    for (int demand = 0; demand < model->demand_count; demand++)
        demand_at[model_demand_node(model, demand)] = demand;
    struct heap heap = {arena};
    for (int site = 0; site < model->site_count; site++) {
        double radius = model_radius(model, site) * RIM;
        heap_push(&heap, 0, model->node_of_symbol[model->sites[site].id]);
        while (heap.count > 0) {
            struct heap_entry nearest = heap_pop(&heap);
            if (settled_by[nearest.item] == site)
                continue;
            settled_by[nearest.item] = site;
            if (demand_at[nearest.item] != NONE)
                lists_add(&builder->reached, demand_at[nearest.item]);
            FOR_EACH (end, model->ends_at, nearest.item) {
                double distance = nearest.key + model->instance->links.at[end / 2].cost;
                if (distance > radius)
                    break;
                if (settled_by[model->end[end ^ 1]] != site)
                    heap_push(&heap, distance, model->end[end ^ 1]);
            }
            worker_persist(builder->worker, 100);
        }
        close_site(builder);
    }
}

static void reach_from_lists(struct reach_builder *builder, struct arena *arena)
{
    const struct model *model = builder->model;
    int *listed_by = new_ints(arena, model->demand_count, NONE);
    for (int site = 0; site < model->site_count; site++) {
        for (int i = 0; i < model->sites[site].covers.count; i++) {
            int demand =
                model->demand_of_symbol[model->instance->symbols.lists.at[model->sites[site].covers.first + i]];
            if (demand != NONE && listed_by[demand] != site) {
                listed_by[demand] = site;
                lists_add(&builder->reached, demand);
            }
        }
        close_site(builder);
    }
}

const void *cover_prepare(struct worker *worker, const struct model *model)
{
    struct reach *reach = NEW(worker->arena, struct reach, 1);
    struct arena *arena = arena_new(worker->arena);
    struct reach_builder builder = {worker, model, lists_begin(worker->arena)};
    if (model->instance->network.metric == ROLLOUT_EXPLICIT)
        reach_from_lists(&builder, arena);
    else if (model->instance->network.metric == ROLLOUT_GRAPH)
        reach_in_graph(&builder, arena);
    else
        reach_in_space(&builder, arena);
    arena_free(arena);
    reach->demand_of = lists_finish(&builder.reached);
    reach->sites_of = lists_transpose(worker->arena, &reach->demand_of, model->demand_count);
    return reach;
}

void cover_find_served(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    (void)arena;
    const struct reach *reach = model->prepared;
    for (int site = 0; site < model->site_count; site++) {
        if (plan[site] == NEVER)
            continue;
        FOR_EACH (demand, reach->demand_of, site)
            served[demand] = MIN(served[demand], plan[site]);
    }
}
