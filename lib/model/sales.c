#include "model/sales.h"

double take_up_after(const rollout_network *network, double years)
{
    if (years < 0 || network->take_up_count == 0)
        return years >= 0;
    return network->take_up[(size_t)fmin(years, (double)network->take_up_count - 1)];
}

/* Today's value of sales from one level on, for a `revenue` of 1 and for a `connection_cost` of 1. */
struct worth {
    double earned, paid;
};

/* Each rise in take-up is paid for once, and earns from then to the horizon. */
static struct worth worth_from(const struct model *model, int stage)
{
    const rollout_network *network = &model->instance->network;
    double decay = log1p(network->discount_rate), start = model->levels[stage].level;
    struct worth worth = {0};
    for (int age = 0; age < (int)MAX(network->take_up_count, 1) && start + age <= model->horizon; age++) {
        double rise = take_up_after(network, age) - take_up_after(network, age - 1),
               years = model->horizon - (start + age) + 1;
        double today = rise * exp((model->levels[0].level - (start + age)) * decay);
        worth.paid += today;
        worth.earned += today * (decay > 0 ? expm1(-years * decay) / expm1(-decay) : years);
    }
    return worth;
}

void read_sales_keys(struct arena *arena, struct model *model)
{
    bool is_wanted = model->instance->network.take_up_count > 0;
    FOR_EACH_ITEM (item, model->demand, model->demand_count)
        is_wanted |= item->connection_cost > 0;
    if (!is_wanted || model->objective != ROLLOUT_PROFIT)
        return;
    model->earning = NEW(arena, double, model_slot(model, model->demand_count, 0));
    model->sales_start = NEW(arena, int, model_slot(model, model->demand_count, 0));
    struct worth *worth = NEW(arena, struct worth, model->stage_count);
    for (int stage = 0; stage < model->stage_count; stage++)
        worth[stage] = worth_from(model, stage);
    for (int demand = 0; demand < model->demand_count; demand++) {
        const struct demand *item = &model->demand[demand];
        double best = 0;
        for (int stage = model->stage_count - 1, start = NEVER; stage >= 0; stage--) {
            double gain = item->revenue * worth[stage].earned - item->connection_cost * worth[stage].paid;
            start = gain > best ? stage : start;
            model->earning[model_slot(model, demand, stage)] = fmax(0, gain - best);
            model->sales_start[model_slot(model, demand, stage)] = start;
            best = fmax(best, gain);
        }
    }
}
