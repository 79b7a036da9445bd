#include "backhaul/joint_flows.h"

enum { CALM_ROUNDS = 3 };

/* Makes each zone due when it is first required, and hangs it from the site that stands first. */
static void require_zones(struct arena *arena, struct joint *joint)
{
    const struct zones *zones = &joint->backhaul->zones;
    struct graph *graph = &joint->graph;
    int count = 0;
    graph->due = new_ints(arena, graph->node_count, NEVER);
    graph->due[ROOT] = 0;
    FOR_EACH_ITEM (terminal, graph->terminals.at, graph->terminals.count) {
        int node = *terminal;
        for (int stage = graph->stage_count - 1; stage >= 0; stage--)
            graph->due[node] =
                zones->is_required[zone_slot(zones, stage, node - joint->first_zone)] ? stage : graph->due[node];
        FOR_EACH_ARC (arc, graph, node) {
            if (joint->guide[graph->arcs[arc].head].stage < joint->guide[node].stage)
                joint->guide[node] = (struct branch){arc, joint->guide[graph->arcs[arc].head].stage};
        }
        if (graph->due[node] != NEVER)
            graph->terminals.at[count++] = node;
    }
    graph->terminals.count = count;
}

struct joint_flows *joint_flows_new(struct arena *arena, const struct backhaul *backhaul, const struct siting *siting,
                                    const struct tree *tree)
{
    double price = task_best_price(backhaul->task);
    if (isinf(price) || !fits_in_layers(backhaul))
        return NULL;
    struct arena *own = arena_new(arena);
    struct joint_flows *relaxation = NEW(own, struct joint_flows, 1);
    struct joint *joint = &relaxation->joint;
    *joint = joint_new(own, backhaul, siting, tree);
    require_zones(own, joint);
    relaxation->ascent = ascent_new(own, &joint->graph, NULL);
    relaxation->flows = flows_new(own, &(struct tree){&joint->graph, siting->worker, joint->guide, .price = price},
                                  &relaxation->ascent, MOST_FLOWS);
    if (relaxation->flows)
        return relaxation;
    arena_free(own);
    return NULL;
}

void joint_flows_run(struct worker *worker, struct joint_flows *relaxation, int rounds)
{
    struct task *task = relaxation->joint.backhaul->task;
    struct flows *flows = relaxation->flows;
    while (!relaxation->is_over && flows->rounds < rounds && !worker_poll(worker) && !task_is_solved(task)) {
        relaxation->is_over = !flows_round(worker, flows, task_best_price(task)) || flows->calm_rounds >= CALM_ROUNDS;
        task_raise_price_bound(task, safe_bound(relaxation->ascent.bound, 0));
    }
}

double *joint_flows_use(struct arena *arena, const struct joint_flows *relaxation)
{
    const struct joint *joint = &relaxation->joint;
    const struct graph *graph = &joint->graph;
    const struct model *model = joint->backhaul->task->model;
    const double *on_arc = flows_use(arena, relaxation->flows);
    double *use = NEW(arena, double, (size_t)graph->stage_count *(size_t)model->object_count);
    for (int stage = 0; stage < graph->stage_count; stage++) {
        double *of_site = use + (size_t)stage * (size_t)model->object_count, *of_link = of_site + model->site_count;
        for (int site = 0; site < model->site_count; site++) {
            FOR_EACH_ARC (arc, graph, joint->first_site + site)
                of_site[site] = on_arc[graph_slot(graph, arc, stage)];
        }
        for (int link = 0; link < model->link_count; link++) {
            int arc = joint->backhaul->graph->arc_of[link];
            if (arc != NONE)
                of_link[link] = fmin(1, on_arc[graph_slot(graph, arc, stage)] +
                                            on_arc[graph_slot(graph, graph->arcs[arc].twin, stage)]);
        }
    }
    return use;
}
