/* The exact model. One unit flows from the root to each terminal over directed arcs, which is as strong as the directed
 * cut relaxation. Where that is too large to write down, one flow for each stage serves all its terminals. */
#include "problems/steiner/steiner.h"

#define LARGEST_STRONG_MODEL 2e7

double steiner_model_size(const struct task *task)
{
    double terminals = 0;
    for (int demand = 0; demand < task->model->demand_count; demand++)
        terminals += task->due[demand] != NEVER;
    return (terminals + 1) * (task->model->link_count * (7.0 + task->stage_count) + task->model->node_count);
}

/* Column flow + e leaves the node at end e of its link. What a node keeps of the flow is its `intake`. */
static void conserve(struct formulation *formulation, int flow, const double *intake)
{
    const struct model *model = formulation->task->model;
    for (int node = 0; node < model->node_count; node++) {
        if (node == model->root)
            continue;
        FOR_EACH (end, model->ends_at, node) {
            if (model->end[end ^ 1] != node) {
                milp_term(&formulation->milp, flow + (end ^ 1), 1);
                milp_term(&formulation->milp, flow + end, -1);
            }
        }
        milp_close_row(&formulation->milp, intake[node], intake[node]);
    }
}

static int add_arc_columns(struct formulation *formulation)
{
    int first = formulation->milp.objective.count;
    for (int end = 0; end < 2 * formulation->task->model->link_count; end++)
        milp_column(&formulation->milp, 0, INFINITY);
    return first;
}

/* The two arcs of each link carry `capacity` between them where it is built from `first` to `stage`. */
static void limit_arcs(struct formulation *formulation, int arcs, int first, int stage, double capacity)
{
    for (int link = 0; link < formulation->task->model->link_count; link++) {
        for (int built = first; built <= stage; built++)
            milp_term(&formulation->milp, formulation_build(formulation, link, built), capacity);
        milp_term(&formulation->milp, arcs + 2 * link, -1);
        milp_term(&formulation->milp, arcs + 2 * link + 1, -1);
        milp_close_row(&formulation->milp, 0, INFINITY);
    }
}

static void flow_by_terminal(struct formulation *formulation, double *intake)
{
    const struct task *task = formulation->task;
    int *direction = NEW(formulation->milp.arena, int, task->stage_count);
    for (int stage = 0; stage < task->stage_count; stage++) {
        direction[stage] = add_arc_columns(formulation);
        limit_arcs(formulation, direction[stage], stage, stage, 1);
    }
    for (int demand = 0; demand < task->model->demand_count; demand++) {
        if (task->due[demand] == NEVER)
            continue;
        int flow = add_arc_columns(formulation), node = model_demand_node(task->model, demand);
        intake[node] = 1;
        conserve(formulation, flow, intake);
        intake[node] = 0;
        for (int end = 0; end < 2 * task->model->link_count; end++) {
            for (int stage = 0; stage <= task->due[demand]; stage++)
                milp_term(&formulation->milp, direction[stage] + end, 1);
            milp_term(&formulation->milp, flow + end, -1);
            milp_close_row(&formulation->milp, 0, INFINITY);
        }
    }
}

static void flow_by_stage(struct formulation *formulation, double *intake)
{
    const struct task *task = formulation->task;
    for (int stage = 0, demand = 0; stage < task->stage_count; stage++) {
        for (; demand < task->model->demand_count && task->due[demand] == stage; demand++)
            intake[model_demand_node(task->model, demand)] = 1;
        int flow = add_arc_columns(formulation);
        conserve(formulation, flow, intake);
        limit_arcs(formulation, flow, 0, stage, demand);
    }
}

void steiner_formulate(struct worker *worker, struct formulation *formulation)
{
    double *intake = NEW(worker->arena, double, formulation->task->model->node_count);
    if (steiner_model_size(formulation->task) <= LARGEST_STRONG_MODEL)
        flow_by_terminal(formulation, intake);
    else
        flow_by_stage(formulation, intake);
}
