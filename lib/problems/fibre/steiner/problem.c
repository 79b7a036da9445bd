/* The problem's entry in the table, and what it does with whole plans. */
#include "base/heap.h"
#include "base/sets.h"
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

void steiner_find_served(struct arena *arena, const struct model *model, const int *plan, int *served)
{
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

/* Also puts off each link until it joins the root's tree, and drops those that lead to no demand. */
void steiner_legalise(struct arena *arena, const struct task *task, int *plan)
{
    const struct model *model = task->model;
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

const struct method steiner_method = {
    .problem = {.name = "steiner",
                .bit = IN_FIBRE,
                .unreachable = "no route joins it to the root",
                .verify = steiner_verify},
    .find_served = steiner_find_served,
    .legalise = steiner_legalise,
    .formulate = steiner_formulate,
    .model_size = steiner_model_size,
};
