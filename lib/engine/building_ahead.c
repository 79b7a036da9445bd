#include "engine/building_ahead.h"

#include "base/heap.h"

/* Where the plan does not join a link to a root. */
enum { UNJOINED = -2 };

/* Walks out from the root, along the earliest links first. */
static void find_links_above(struct arena *arena, const struct model *model, const int *plan, int *prerequisite)
{
    int *links = prerequisite + model->site_count;
    bool *is_reached = NEW(arena, bool, model->node_count);
    struct heap frontier = {arena};
    FILL(links, model->link_count, UNJOINED);
    for (int node = model->root, above = NONE; node != NONE;) {
        is_reached[node] = true;
        FOR_EACH (end, model->ends_at, node) {
            int link = end / 2, stage = plan[model->site_count + link];
            if (stage != NEVER && links[link] == UNJOINED) {
                links[link] = above;
                heap_push(&frontier, stage, end ^ 1);
            }
        }
        for (node = NONE; node == NONE && frontier.count > 0;) {
            int end = heap_pop(&frontier).item;
            node = is_reached[model->end[end]] ? NONE : model->end[end];
            above = model->site_count + end / 2;
        }
    }
}

/* By object: the one that must stand no later, which is a site's base or the next link towards the root; or NONE. */
static int *find_prerequisites(struct arena *arena, const struct model *model, const int *plan)
{
    int *prerequisite = new_ints(arena, model->object_count, NONE);
    if (model->base)
        COPY(prerequisite, model->base, model->site_count);
    if (model->object_count > model->site_count)
        find_links_above(arena, model, plan, prerequisite);
    return prerequisite;
}

struct repair {
    struct arena *arena;
    const struct task *task;
    int *plan;
    int *prerequisite; /* NULL until a cap is found to be passed */
    struct lists dependants;
    bool has_moved;
};

static bool can_move(const struct repair *repair, int object, int stage)
{
    int needed = repair->prerequisite[object];
    return repair->plan[object] == stage && repair->task->fixed[object] == NEVER &&
           repair->task->opens[object] < stage && needed != UNJOINED &&
           (needed == NONE || repair->plan[needed] < stage);
}

/* Moves builds to the stage before, the smallest first, so that little more than the excess goes. */
static void shed(struct repair *repair, int stage, const double *size, double excess)
{
    const struct model *model = repair->task->model;
    if (!repair->prerequisite) {
        repair->prerequisite = find_prerequisites(repair->arena, model, repair->plan);
        int *parent = NEW(repair->arena, int, model->object_count);
        for (int object = 0; object < model->object_count; object++)
            parent[object] = repair->prerequisite[object] < 0 ? model->object_count : repair->prerequisite[object];
        repair->dependants = lists_group(repair->arena, parent, model->object_count, model->object_count + 1);
    }
    struct heap movable = {repair->arena};
    for (int object = 0; object < model->object_count; object++) {
        if (can_move(repair, object, stage) && (size[object] > 0 || list_length(&repair->dependants, object) > 0))
            heap_push(&movable, size[object], object);
    }
    while (excess > 0 && movable.count > 0) {
        int object = heap_pop(&movable).item;
        repair->plan[object]--;
        repair->has_moved = true;
        excess -= size[object];
        FOR_EACH (dependant, repair->dependants, object) {
            if (can_move(repair, dependant, stage))
                heap_push(&movable, size[dependant], dependant);
        }
    }
}

/* One kind of cap, on the objects from `first` up to `end`. `fees` is by stage, or NULL. */
static void keep_to(struct repair *repair, const double *cap, const double *size, int first, int end,
                    const double *fees)
{
    const struct task *task = repair->task;
    double *own = NEW(repair->arena, double, task->model->object_count);
    COPY(own + first, size + first, end - first);
    for (int stage = task->stage_count - 1; stage > 0; stage--) {
        double excess = (fees ? fees[stage] : 0) - cap[stage];
        for (int object = first; object < end && isfinite(excess); object++)
            excess += repair->plan[object] == stage ? size[object] : 0;
        if (excess > 0)
            shed(repair, stage, own, excess);
    }
}

bool build_ahead(struct arena *arena, const struct task *task, int *plan)
{
    const struct model *model = task->model;
    struct repair repair = {arena, task, plan};
    for (int object = 0; object < model->object_count; object++)
        plan[object] = MIN(plan[object], task->fixed[object]);
    double *fees = NEW(arena, double, task->stage_count + 1);
    for (int site = 0; site < model->site_count; site++) {
        if (model_is_removable(model, site) && plan[site] != NEVER)
            fees[MIN(model_removed(model, plan, site), task->stage_count)] += model->sites[site].removal;
    }
    if (task->spend)
        keep_to(&repair, task->spend, task->cost, 0, model->object_count, fees);
    if (task->most[SITE_CREW])
        keep_to(&repair, task->most[SITE_CREW], task->work, 0, model->site_count, NULL);
    if (task->most[TRENCH_CREW])
        keep_to(&repair, task->most[TRENCH_CREW], task->work, model->site_count, model->object_count, NULL);
    return repair.has_moved;
}
