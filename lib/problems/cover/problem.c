/* The problem's entry in the table, and its exact model. */
#include "engine/formulation.h"
#include "problems/cover/cover.h"

/* The demand is served by this stage, or `left_out` is 1. */
static void add_row(struct formulation *formulation, int demand, int stage, int left_out)
{
    const struct reach *reach = formulation->task->model->shape;
    FOR_EACH (site, reach->sites_of, demand)
        formulation_add_standing(formulation, site, 0, stage);
    milp_term(&formulation->milp, left_out, 1);
    milp_close_row(&formulation->milp, 1, INFINITY);
}

static void formulate(struct worker *worker, struct formulation *formulation)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    struct milp *milp = &formulation->milp;
    int *left_out = NEW(worker->arena, int, model->demand_count);
    for (int stage = 0; stage < task->stage_count; stage++) {
        for (int demand = 0; demand < model->demand_count; demand++) {
            bool is_optional = task->due[demand] <= stage && stage < task->required[demand];
            left_out[demand] = is_optional ? milp_binary(milp, penalty_at(task, demand, stage)) : NONE;
            if (is_optional || stage == task->required[demand])
                add_row(formulation, demand, stage, left_out[demand]);
        }
        if (isinf(task->allowance[stage]))
            continue;
        for (int demand = 0; demand < model->demand_count; demand++)
            milp_term(milp, left_out[demand], model->demand[demand].weight);
        milp_close_row(milp, -INFINITY, task->allowance[stage]);
    }
}

static double model_size(const struct task *task)
{
    const struct reach *reach = task->model->shape;
    double stages = task->stage_count, rows_each = task->has_optional_demand ? (stages + 2) / 3 : 1;
    return (lists_size(&reach->sites_of) * (stages + 1) / 2 + task->model->demand_count) * rows_each;
}

const struct method cover_method = {
    .problem = {.name = "r-domination",
                .bit = IN_TOWERS,
                .unreachable = "no site has it in reach",
                .builds_sites = true,
                .verify = cover_verify},
    .proves_parts = true,
    .prepare = cover_prepare,
    .find_served = cover_find_served,
    .solve = cover_solve,
    .formulate = formulate,
    .model_size = model_size,
};
