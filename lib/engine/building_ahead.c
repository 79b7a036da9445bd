#include "engine/building_ahead.h"

#include "base/heap.h"

/* Where the plan does not join a link to a root. */
enum { UNJOINED = -2 };
/* Tries at choosing what a stage sheds, and the builds looked at after which there are no more. Among many builds, the
 * first try comes close enough. */
enum { MOST_TRIES = 40, ENOUGH_SEEN = 2000 };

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
    struct random random;
    bool has_moved;
};

/* Whether it can go to the stage before, once its prerequisite is there. */
static bool may_move(const struct repair *repair, const double *size, int object, int stage)
{
    return repair->plan[object] == stage && repair->task->fixed[object] == NEVER &&
           repair->task->opens[object] < stage && repair->prerequisite[object] != UNJOINED &&
           (size[object] > 0 || list_length(&repair->dependants, object) > 0);
}

static void list_dependants(struct repair *repair)
{
    const struct model *model = repair->task->model;
    repair->prerequisite = find_prerequisites(repair->arena, model, repair->plan);
    repair->dependants = lists_group(repair->arena, repair->prerequisite, model->object_count, model->object_count);
}

/* Builds that can go to the stage before together. */
struct selection {
    int_vec objects;
    double excess; /* that is left; below 0 where they take more along */
};

/* In a random order, takes all that fits in the excess, and then the smallest of the rest. Uses up the frontier. */
static void select_builds(struct repair *repair, const double *size, int_vec *frontier, struct selection *selection)
{
    int smallest = NONE;
    while (frontier->count > 0 && selection->excess > 0) {
        int at = random_below(&repair->random, frontier->count), object = frontier->at[at];
        frontier->at[at] = frontier->at[--frontier->count];
        if (size[object] > selection->excess) {
            smallest = smallest == NONE || size[object] < size[smallest] ? object : smallest;
            continue;
        }
        PUSH(repair->arena, selection->objects, object);
        selection->excess -= size[object];
        FOR_EACH (dependant, repair->dependants, object) {
            if (may_move(repair, size, dependant, repair->plan[object]))
                PUSH(repair->arena, *frontier, dependant);
        }
    }
    if (selection->excess > 0 && smallest != NONE) {
        PUSH(repair->arena, selection->objects, smallest);
        selection->excess -= size[smallest];
    }
}

/* Moves builds to the stage before. Of several tries it takes the one that passes the excess by least, as the stage
 * before has to find room for all of it. */
static void shed(struct repair *repair, int stage, const double *size, double excess)
{
    if (!repair->prerequisite)
        list_dependants(repair);
    int_vec movable = {0}, frontier = {0};
    for (int object = 0; object < repair->task->model->object_count; object++) {
        int needed = repair->prerequisite[object];
        if (may_move(repair, size, object, stage) && (needed == NONE || repair->plan[needed] < stage))
            PUSH(repair->arena, movable, object);
    }
    struct selection best = {.excess = -INFINITY}, trial = {0};
    for (int tries = 0, seen = 0; tries < MOST_TRIES && seen < ENOUGH_SEEN && best.excess < 0; tries++) {
        APPEND(repair->arena, frontier, movable.at, movable.count);
        trial.objects.count = 0;
        trial.excess = excess;
        select_builds(repair, size, &frontier, &trial);
        seen += movable.count + trial.objects.count;
        frontier.count = 0;
        if (trial.excess > best.excess)
            SWAP(struct selection, best, trial);
    }
    FOR_EACH_ITEM (object, best.objects.at, best.objects.count)
        repair->plan[*object]--;
    repair->has_moved |= best.objects.count > 0;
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
