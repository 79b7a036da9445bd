#include "problems/fibre/prizes/prizes.h"

#include <float.h>

int *find_reachable(struct arena *arena, const struct graph *graph, const double *length, double most)
{
    int last = graph->stage_count - 1, *reached = new_ints(arena, graph->node_count, last),
        *order = NEW(arena, int, graph->node_count);
    reached[ROOT] = 0;
    for (int stage = 0, count = 1; stage < last; stage++) {
        for (int next = 0; next < count; next++) {
            FOR_EACH_ARC (arc, graph, order[next]) {
                int head = graph->arcs[arc].head;
                if (reached[head] == last && length[graph_slot(graph, graph->arcs[arc].twin, stage)] <= most)
                    reached[order[count++] = head] = stage;
            }
        }
    }
    for (int node = 0; graph->metres && node < graph->node_count; node++) {
        while (reached[node] < last && graph->shortest[graph_slot(graph, node, reached[node])] > graph->limit[node])
            reached[node]++;
    }
    return reached;
}

static void leave_out_unreachable(struct arena *arena, struct prizes *prizes)
{
    const struct task *task = prizes->task;
    const struct model *model = task->model;
    bool *is_reached = NEW(arena, bool, model->demand_count);
    for (int node = 0; node < prizes->graph->node_count; node++) {
        if (prizes->graph->demand[node] != NONE)
            is_reached[prizes->graph->demand[node]] = true;
    }
    for (int demand = 0; demand < model->demand_count; demand++) {
        if (is_reached[demand] || model_demand_node(model, demand) == model->root)
            continue;
        for (int stage = task->due[demand]; stage < task->stage_count; stage++) {
            prizes->out_of_reach += task_loss(task, demand, stage);
            prizes->allowance[stage] -= model->demand[demand].weight;
        }
    }
}

struct prizes prizes_new(struct arena *arena, struct task *task, const struct graph *graph)
{
    size_t slots = graph_slot(graph, graph->node_count, 0);
    struct prizes prizes = {task,
                            graph,
                            task->stage_count,
                            NEW(arena, double, slots),
                            NEW(arena, double, slots),
                            find_reachable(arena, graph, graph->price, DBL_MAX),
                            .caps = caps_new(arena, task),
                            .allowance = CLONE(arena, task->allowance, task->stage_count)};
    for (int arc = 0; arc < graph->arc_count; arc++)
        prizes.has_late_arcs |= isinf(arc_price(graph, arc, 0));
    for (int i = 0; i < graph->terminals.count; i++) {
        int node = graph->terminals.at[i], demand = graph->demand[node];
        prizes.first[node] = MAX(prizes.first[node], task->due[demand]);
        for (int stage = task->due[demand]; stage < task->stage_count; stage++) {
            prizes.loss[graph_slot(graph, node, stage)] = task_loss(task, demand, stage);
            prizes.weight[graph_slot(graph, node, stage)] = task->model->demand[demand].weight;
        }
    }
    leave_out_unreachable(arena, &prizes);
    return prizes;
}

struct margins margins_new(struct arena *arena, int stage_count)
{
    return (struct margins){NEW(arena, double, stage_count), NEW(arena, double, stage_count)};
}

void price_with_margins(const struct prizes *prizes, const double *money, double spare_share, double *price)
{
    const struct graph *graph = prizes->graph;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        double later = 0, *prices = price + graph_slot(graph, arc, 0);
        for (int stage = prizes->spare - 1; stage >= 0; stage--)
            prices[stage] = arc_price(graph, arc, stage) + (later += money[stage]) * graph->cost[arc];
        prices[prizes->spare] = spare_share * prices[prizes->spare - 1];
    }
}
