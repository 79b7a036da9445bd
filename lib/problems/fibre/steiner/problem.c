/* The problem's entry in the table, and what it does with whole plans. */
#include "base/heap.h"
#include "base/sets.h"
#include "problems/fibre/graph/distances.h"
#include "problems/fibre/steiner/steiner.h"
#include "verify/problems.h"

/* A search from the root that reaches each node as early as the plan allows. */
struct descent {
    int *order, count;
    int *stage, *link; /* by node: when it is reached, and over what */
};

static struct descent descend(struct arena *arena, const struct model *model, const int *plan)
{
    int nodes = model->node_count;
    struct descent descent = {NEW(arena, int, nodes), 0, new_ints(arena, nodes, NEVER), new_ints(arena, nodes, NONE)};
    struct heap heap = {arena};
    if (model->root != NONE) {
        descent.stage[model->root] = 0;
        heap_push(&heap, 0, model->root);
    }
    while (heap.count > 0) {
        struct heap_entry entry = heap_pop(&heap);
        if (entry.key > descent.stage[entry.item])
            continue;
        descent.order[descent.count++] = entry.item;
        FOR_EACH (end, model->ends_at, entry.item) {
            int other = model->end[end ^ 1], stage = MAX(descent.stage[entry.item], plan[end / 2]);
            if (stage < descent.stage[other]) {
                descent.stage[other] = stage;
                descent.link[other] = end / 2;
                heap_push(&heap, stage, other);
            }
        }
    }
    return descent;
}

/* Where `is_used` is not NULL, it marks the links of the route that first serves each item. */
static void serve_within_limit(struct arena *arena, const struct model *model, const int *plan, int *served,
                               bool *is_used)
{
    bool *has_builds = NEW(arena, bool, model->stage_count);
    for (int link = 0; link < model->link_count; link++)
        has_builds[plan[link] < model->stage_count ? plan[link] : 0] = true;
    FILL(served, model->demand_count, NEVER);
    for (int stage = 0; stage < model->stage_count; stage++) {
        if (stage > 0 && !has_builds[stage])
            continue;
        struct arena *scratch = arena_new(arena);
        int *last_link = new_ints(scratch, model->node_count, NONE);
        const double *metres = measure_routes(scratch, model, plan, stage, last_link);
        for (int demand = 0; demand < model->demand_count; demand++) {
            int node = model_demand_node(model, demand);
            if (served[demand] != NEVER || !is_within_metres(metres[node], model->max_route))
                continue;
            served[demand] = stage;
            for (int link = NONE; is_used && (link = last_link[node]) != NONE;
                 node ^= model->end[2 * link] ^ model->end[2 * link + 1]) {
                is_used[link] = true;
                last_link[node] = NONE;
            }
        }
        arena_free(scratch);
    }
}

void steiner_find_served(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    if (isfinite(model->max_route)) {
        serve_within_limit(arena, model, plan, served, NULL);
        return;
    }
    struct arena *scratch = arena_new(arena);
    struct descent descent = descend(scratch, model, plan);
    for (int demand = 0; demand < model->demand_count; demand++)
        served[demand] = descent.stage[model_demand_node(model, demand)];
    arena_free(scratch);
}

/* Earlier links win, so a later tree only augments an earlier one. At one stage, links that stand anyway win. */
static void break_cycles(struct arena *arena, const struct task *task, int *plan)
{
    const struct model *model = task->model;
    int *turn = NEW(arena, int, model->link_count), *leader = new_range(arena, model->node_count);
    for (int link = 0; link < model->link_count; link++)
        turn[link] = 2 * plan[link] + (task->fixed[link] == NEVER);
    struct lists by_turn = lists_group(arena, turn, model->link_count, 2 * task->stage_count);
    for (int i = 0; i < lists_size(&by_turn); i++) {
        int link = by_turn.item[i];
        if (!set_join(leader, model->end[2 * link], model->end[2 * link + 1]))
            plan[link] = NEVER;
    }
}

/* Beside links that stand in any case, a link that closes a cycle may be a shortcut. Under `spend`, the links that
 * first join such a link to the root stay too. */
static void keep_short_routes(struct arena *arena, const struct task *task, int *plan)
{
    const struct model *model = task->model;
    bool *is_used = NEW(arena, bool, model->link_count), *is_needed = NEW(arena, bool, model->node_count);
    serve_within_limit(arena, model, plan, NEW(arena, int, model->demand_count), is_used);
    struct descent descent = descend(arena, model, plan);
    for (int end = 0; end < 2 * model->link_count && model->has_yearly_caps; end++)
        is_needed[model->end[end]] |= is_used[end / 2];
    for (int i = descent.count - 1; i > 0; i--) {
        int node = descent.order[i], link = descent.link[node];
        is_used[link] |= is_needed[node];
        is_needed[model->end[2 * link] ^ model->end[2 * link + 1] ^ node] |= is_needed[node];
    }
    for (int link = 0; link < model->link_count; link++) {
        int joined = MIN(descent.stage[model->end[2 * link]], descent.stage[model->end[2 * link + 1]]);
        plan[link] = MIN(task->fixed[link], is_used[link] ? MAX(plan[link], joined) : NEVER);
    }
}

/* Also puts off each link until it joins the root's tree, and drops those that lead to no demand. */
void steiner_legalise(struct arena *arena, const struct task *task, int *plan)
{
    const struct model *model = task->model;
    if (isfinite(model->max_route) && !has_forest_rule(task)) {
        keep_short_routes(arena, task, plan);
        return;
    }
    break_cycles(arena, task, plan);
    struct descent descent = descend(arena, model, plan);
    bool *is_needed = NEW(arena, bool, model->node_count);
    for (int demand = 0; demand < model->demand_count; demand++)
        is_needed[model_demand_node(model, demand)] |= task_wants_served(task, demand);
    COPY(plan, task->fixed, model->link_count);
    for (int i = descent.count - 1; i > 0; i--) {
        int node = descent.order[i], link = descent.link[node];
        if (is_needed[node]) {
            plan[link] = MIN(plan[link], descent.stage[node]);
            is_needed[model->end[2 * link] ^ model->end[2 * link + 1] ^ node] = true;
        }
    }
}

void explain_long_routes(struct arena *arena, const struct model *model, const char **reasons)
{
    const double *shortest =
        isinf(model->max_route) ? NULL : measure_routes(arena, model, NEW(arena, int, model->link_count), 0, NULL);
    for (int demand = 0; shortest && demand < model->demand_count; demand++) {
        double metres = shortest[model_demand_node(model, demand)];
        if (isfinite(metres) && !is_within_metres(metres, model->max_route))
            reasons[demand] = arena_printf(arena, "its shortest route is %.6g m, and \"max_route\" is %.6g m", metres,
                                           model->max_route);
    }
}

const struct method steiner_method = {
    .problem = {.name = "steiner",
                .bit = IN_FIBRE | IN_STEINER,
                .unreachable = "no route joins it to the root",
                .verify = steiner_verify},
    .find_served = steiner_find_served,
    .explain = explain_long_routes,
    .legalise = steiner_legalise,
    .formulate = steiner_formulate,
    .model_size = steiner_model_size,
};
