/* The problem's entry in the table, and its exact model. */
#include "engine/formulation.h"
#include "problems/towers/radio/radio.h"
#include "problems/towers/towers.h"
#include "verify/problems.h"

static void add_standing(struct formulation *formulation, void *unused, int site, int stage, double coefficient)
{
    (void)unused;
    formulation_add_standing_times(formulation, site, 0, stage, coefficient);
}

static double tally(struct arena *arena, const struct task *task, const int *plan, double *missed)
{
    return tally_radio(arena, task, plan, NULL, missed);
}

static void formulate(struct worker *worker, struct formulation *formulation)
{
    (void)worker;
    const struct task *task = formulation->task;
    if (task->model->radio_key) {
        formulate_radio(formulation, add_standing, NULL);
        return;
    }
    const struct reach *reach = task->model->prepared;
    for (int stage = 0; stage < task->stage_count; stage++) {
        for (int demand = 0; demand < task->model->demand_count; demand++) {
            int left_out = formulation_left_out(formulation, demand, stage);
            if (left_out == NONE && stage != task->required[demand])
                continue;
            FOR_EACH (site, reach->sites_of, demand)
                formulation_add_standing(formulation, site, 0, stage);
            milp_term(&formulation->milp, left_out, 1);
            milp_close_row(&formulation->milp, 1, INFINITY);
        }
    }
}

/* Where sites are free, the solver has no reason to leave out those that add nothing. */
static void drop_useless(struct arena *arena, const struct task *task, int *plan)
{
    if (task->model->objective != ROLLOUT_SERVED || task->model->radio_key)
        return;
    const struct model *model = task->model;
    const struct reach *reach = model->prepared;
    int *served = new_ints(arena, model->demand_count, NEVER), *servers = NEW(arena, int, model->demand_count);
    cover_find_served(arena, model, plan, served);
    for (int demand = 0; demand < model->demand_count; demand++)
        served[demand] = task_wants_served(task, demand) ? MAX(served[demand], task->due[demand]) : NONE;
    for (int site = 0; site < model->object_count; site++) {
        for (int at = reach->demand_of.start[site]; plan[site] != NEVER && at < reach->demand_of.start[site + 1]; at++)
            servers[reach->demand_of.item[at]] += plan[site] <= served[reach->demand_of.item[at]];
    }
    for (int site = 0; site < model->object_count; site++) {
        bool is_needed = plan[site] == NEVER || task->fixed[site] != NEVER;
        for (int at = reach->demand_of.start[site]; !is_needed && at < reach->demand_of.start[site + 1]; at++)
            is_needed = plan[site] <= served[reach->demand_of.item[at]] && servers[reach->demand_of.item[at]] == 1;
        if (is_needed)
            continue;
        FOR_EACH (demand, reach->demand_of, site)
            servers[demand] -= plan[site] <= served[demand];
        plan[site] = NEVER;
    }
}

static double model_size(const struct task *task)
{
    const struct reach *reach = task->model->prepared;
    double stages = task->stage_count, rows_each = task->model->radio_key      ? stages
                                                   : task->has_optional_demand ? (stages + 2) / 3
                                                                               : 1;
    return (lists_size(&reach->sites_of) * (stages + 1) / 2 + task->model->demand_count) * rows_each;
}

const struct method cover_method = {
    .problem = {.name = "r-domination",
                .bit = IN_TOWERS,
                .unreachable = "no site has it in reach",
                .builds_sites = true,
                .verify = cover_verify,
                .carry = cover_carry},
    .proves_parts = true,
    .prepare = cover_prepare,
    .find_served = cover_find_served,
    .tally = tally,
    .legalise = drop_useless,
    .formulate = formulate,
    .model_size = model_size,
};
