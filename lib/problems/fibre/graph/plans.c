#include "problems/fibre/graph/plans.h"

int *plan_of_branches(struct arena *arena, const struct task *task, const struct graph *graph,
                      const struct branch *branches)
{
    int *plan = CLONE(arena, graph->forced, task->model->link_count), *built = new_ints(arena, graph->arc_count, NEVER);
    for (int node = 0; node < graph->node_count; node++) {
        struct branch branch = branches[node];
        if (branch.up != NONE && branch.stage < graph->stage_count - chooses_demand(task))
            built[branch.up] = built[graph->arcs[branch.up].twin] = branch.stage;
    }
    for (int link = 0; link < task->model->link_count; link++)
        plan[link] = graph->arc_of[link] == NONE ? plan[link] : built[graph->arc_of[link]];
    return plan;
}

void offer_branches(struct worker *worker, struct task *task, const struct graph *graph, const struct branch *branches)
{
    struct arena *arena = arena_new(worker->arena);
    task_offer(worker, task, plan_of_branches(arena, task, graph, branches));
    arena_free(arena);
}

double *guide_from_plan(struct arena *arena, const struct graph *graph, const int *plan, int link_count)
{
    int *built = NEW(arena, int, graph->arc_count);
    for (int link = 0; link < link_count; link++) {
        int arc = graph->arc_of[link];
        if (arc != NONE)
            built[arc] = built[graph->arcs[arc].twin] = MAX(built[arc], plan[link]);
    }
    double *guide = CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0));
    for (int arc = 0; arc < graph->arc_count; arc++) {
        for (int stage = 0; stage < graph->stage_count && built[arc] != NEVER; stage++) {
            if (isfinite(arc_price(graph, arc, stage)))
                guide[graph_slot(graph, arc, stage)] -= arc_price(graph, arc, MAX(stage, built[arc]));
        }
    }
    return guide;
}
