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

static void give_up(struct prizes *prizes, int demand, int node, int first_stage)
{
    const struct task *task = prizes->task;
    for (int stage = MAX(first_stage, task->due[demand]); stage < task->stage_count; stage++) {
        prizes->out_of_reach += task_loss(task, demand, stage);
        add_to_shares(task, prizes->allowance, model_region(task->model, demand), stage,
                      -task->model->demand[demand].weight);
        if (node != NONE)
            prizes->loss[graph_slot(prizes->graph, node, stage)] =
                prizes->weight[graph_slot(prizes->graph, node, stage)] = 0;
    }
}

/* An area is lost from when an item that no link leads to is due. One at a root loses with its area's first terminal.
 */
static void add_area(struct prizes *prizes, struct lists_builder *lots, const int *node_of, int area)
{
    const struct task *task = prizes->task;
    int lost_from = NEVER, first = NONE;
    FOR_EACH (demand, task->model->in_area, area) {
        lost_from = node_of[demand] == NONE ? MIN(lost_from, task->due[demand]) : lost_from;
        first = first == NONE && node_of[demand] > ROOT ? demand : first;
    }
    FOR_EACH (demand, task->model->in_area, area) {
        if (node_of[demand] > ROOT)
            lists_add(lots, node_of[demand]);
        if (node_of[demand] != NONE)
            give_up(prizes, demand, node_of[demand], lost_from);
        for (int stage = 0; node_of[demand] == ROOT && first != NONE && stage < MIN(lost_from, task->stage_count);
             stage++) {
            if (stage >= task->due[demand] && stage >= task->due[first])
                prizes->loss[graph_slot(prizes->graph, node_of[first], stage)] += task_loss(task, demand, stage);
        }
    }
    if (first != NONE)
        lists_close(lots);
}

static void leave_out_unreachable(struct arena *arena, struct prizes *prizes)
{
    const struct model *model = prizes->task->model;
    int *node_of = new_ints(arena, model->demand_count, NONE);
    FOR_EACH_ITEM (node, prizes->graph->terminals.at, prizes->graph->terminals.count)
        node_of[prizes->graph->demand[*node]] = *node;
    for (int demand = 0; demand < model->demand_count; demand++) {
        node_of[demand] = model_demand_node(model, demand) == model->root ? ROOT : node_of[demand];
        if (node_of[demand] == NONE)
            give_up(prizes, demand, NONE, 0);
    }
    if (!model->area)
        return;
    struct lists_builder lots = lists_begin(arena);
    for (int area = 0; area < model->in_area.count; area++)
        add_area(prizes, &lots, node_of, area);
    for (int demand = 0; demand < model->demand_count; demand++) {
        if (model->area[demand] != NONE || node_of[demand] <= ROOT)
            continue;
        lists_add(&lots, node_of[demand]);
        lists_close(&lots);
    }
    prizes->lots = lists_finish(&lots);
}

/* How many times over all links would fill it, added up over the stages. */
static double scarcity(const struct prizes *prizes, struct limit limit)
{
    double all = 0, sum = 0;
    for (int arc = 0; arc < prizes->graph->arc_count; arc++)
        all += limit.size[arc];
    for (int stage = 0; stage < prizes->spare; stage++)
        sum += limit.caps.total[stage] > 0 ? all / limit.caps.total[stage] : 0;
    return sum;
}

static void set_limits(struct arena *arena, struct prizes *prizes)
{
    struct limit *limits = prizes->limits;
    limits[prizes->limit_count++] = (struct limit){caps_new(arena, prizes->task), prizes->graph->cost};
    if (prizes->graph->work)
        limits[prizes->limit_count++] =
            (struct limit){caps_of_crew(arena, prizes->task, TRENCH_CREW), prizes->graph->work};
    if (prizes->graph->work && scarcity(prizes, limits[1]) > scarcity(prizes, limits[0]))
        SWAP(struct limit, limits[0], limits[1]);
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
                            .allowance = CLONE(arena, task->allowance, share_row_count(task))};
    set_limits(arena, &prizes);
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

struct prize_multipliers prize_multipliers_new(struct arena *arena, const struct task *task)
{
    return (struct prize_multipliers){NEW(arena, double, task->stage_count), NEW(arena, double, share_row_count(task))};
}

void price_with_multipliers(const struct prizes *prizes, const double *money, double spare_share, double *price)
{
    const struct graph *graph = prizes->graph;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        double later = 0, *prices = price + graph_slot(graph, arc, 0);
        for (int stage = prizes->spare - 1; stage >= 0; stage--)
            prices[stage] = arc_price(graph, arc, stage) + (later += money[stage]) * prizes->limits[0].size[arc];
        prices[prizes->spare] = spare_share * prices[prizes->spare - 1];
    }
}

static bool shares_a_prize(const struct prizes *prizes, int node, int stage)
{
    return stage < prizes->graph->due[node] && stage >= prizes->task->due[prizes->graph->demand[node]];
}

static double prize_of(const struct prizes *prizes, struct prize_multipliers multipliers, int node, int stage)
{
    size_t slot = graph_slot(prizes->graph, node, stage);
    return prizes->loss[slot] +
           sum_of_shares(prizes->task, multipliers.weight, region_at(prizes, node), stage) * prizes->weight[slot];
}

void write_prizes(const struct prizes *prizes, struct prize_multipliers multipliers, int stage, double *prize,
                  int stride)
{
    const struct graph *graph = prizes->graph;
    FOR_EACH_ITEM (node, graph->terminals.at, graph->terminals.count)
        prize[(size_t)*node * (size_t)stride] = stage >= graph->due[*node] ? INFINITY
                                                : prizes->lots.count > 0   ? 0
                                                                         : prize_of(prizes, multipliers, *node, stage);
    for (int lot = 0; lot < prizes->lots.count; lot++) {
        double sum = 0;
        int holder = NONE;
        FOR_EACH (node, prizes->lots, lot) {
            sum += prize_of(prizes, multipliers, node, stage);
            holder = holder == NONE && shares_a_prize(prizes, node, stage) ? node : holder;
        }
        if (holder != NONE)
            prize[(size_t)holder * (size_t)stride] = sum;
    }
}

const int *share_prizes(struct arena *arena, const struct prizes *prizes, int first, int count)
{
    int *prize_slot = prizes->lots.count > 0 ? new_range(arena, prizes->graph->node_count * count) : NULL;
    for (int lot = 0; lot < prizes->lots.count; lot++) {
        for (int layer = 0; layer < count && first + layer < prizes->spare; layer++) {
            int holder = NONE;
            FOR_EACH (node, prizes->lots, lot) {
                if (!shares_a_prize(prizes, node, first + layer))
                    continue;
                holder = holder == NONE ? node : holder;
                prize_slot[node * count + layer] = holder * count + layer;
            }
        }
    }
    return prize_slot;
}

double credit_at(const struct prizes *prizes, struct prize_multipliers multipliers, int stage)
{
    double credit = multipliers.money[stage] > 0 ? multipliers.money[stage] * prizes->limits[0].caps.total[stage] : 0;
    for (int row = stage; row < share_row_count(prizes->task); row += prizes->spare)
        credit += multipliers.weight[row] > 0 ? multipliers.weight[row] * prizes->allowance[row] : 0;
    return credit;
}
