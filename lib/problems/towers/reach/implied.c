#include "problems/towers/reach/implied.h"

#include "set_cover/matrix.h"

static bool is_always_required(const struct task *task, int demand)
{
    bool is_required = task->due[demand] < task->stage_count;
    for (int stage = task->due[demand]; stage < task->stage_count && is_required; stage++)
        is_required = task_requires(task, demand, stage);
    return is_required;
}

const bool *find_implied_demand(struct worker *worker, struct arena *arena, const struct task *task)
{
    const struct model *model = task->model;
    const struct reach *reach = model->prepared;
    if (model->has_capacity || worker->stopped)
        return NULL;
    double *rank = NEW(arena, double, model->demand_count);
    bool has_any = false;
    for (int demand = 0; demand < model->demand_count; demand++) {
        bool implies = is_always_required(task, demand) && list_length(&reach->sites_of, demand) > 0;
        rank[demand] = (implies ? 1 : -1) * (task->due[demand] + 1.0);
        has_any |= implies;
    }
    if (!has_any)
        return NULL;
    bool *is_implied = NEW(arena, bool, model->demand_count);
    find_redundant_rows(worker, &reach->sites_of, &reach->demand_of, rank, is_implied);
    for (int demand = 0; demand < model->demand_count; demand++)
        is_implied[demand] &= model_redundancy(model, demand) == 1;
    return is_implied;
}

struct reach reach_without(struct arena *arena, const struct reach *whole, const bool *is_implied)
{
    if (!is_implied)
        return *whole;
    struct lists_builder builder = lists_begin(arena);
    for (int site = 0; site < whole->demand_of.count; site++) {
        FOR_EACH (demand, whole->demand_of, site) {
            if (!is_implied[demand])
                lists_add(&builder, demand);
        }
        lists_close(&builder);
    }
    return (struct reach){lists_finish(&builder), whole->sites_of};
}
