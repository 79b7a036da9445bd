#include "problems/fibre/layout/steering.h"

#include "engine/caps.h"

/* A multiplier changes by this factor a step, and falls while more than this share of its limit is unused. */
#define STEP 1.25
#define ROOM 0.003
/* Of their scales: where multipliers begin, and the least that they fall to. */
#define FIRST_MULTIPLIER 0.2
#define LEAST_MULTIPLIER 1e-4
#define FIRST_SEVERITY 2.0
/* Where money has no price, it keeps this much of one, so that nothing is bought for nothing. */
#define LEAST_PRICE_OF_MONEY 1e-9
/* A broken limit weighs as much as this many homes' share of the whole price, or a box of each tier. */
#define FAULT_WEIGHT 30

static void set_caps(struct arena *arena, struct cap_control *cap_control)
{
    const struct plant *plant = cap_control->plant;
    struct caps caps = caps_new(arena, plant->task);
    double frozen = 0, total = 0;
    for (int stage = 0; stage < plant->stage_count; stage++) {
        frozen += plant->frozen_spent[stage];
        total += stage < plant->model->first_open ? 0 : caps.spend[stage] - plant->frozen_spent[stage];
        cap_control->steering.total[stage] = cap_control->cap[stage] = total = fmin(total, caps.budget[stage] - frozen);
    }
}

static void limit_digging(struct arena *arena, struct cap_control *cap_control)
{
    const struct task *task = cap_control->plant->task;
    const double *most = caps_of_crew(arena, task, TRENCH_CREW).spend;
    cap_control->dig_cap = NEW(arena, double, task->stage_count);
    cap_control->dig_multiplier = NEW(arena, double, task->stage_count);
    for (int stage = task->model->first_open; stage < task->stage_count; stage++)
        cap_control->dig_cap[stage] = most[stage] + (stage > 0 ? cap_control->dig_cap[stage - 1] : 0);
}

static void set_prices(struct cap_control *cap_control)
{
    double money = 0, digging = 0;
    for (int stage = cap_control->plant->stage_count - 1; stage >= 0; stage--) {
        cap_control->steering.money[stage] = money += cap_control->total_multiplier[stage] + LEAST_PRICE_OF_MONEY;
        cap_control->steering.total[stage] = cap_control->cap[stage] * (1 - cap_control->margin);
        cap_control->steering.digging[stage] = digging += cap_control->dig_multiplier[stage];
        cap_control->steering.most_dug[stage] = cap_control->dig_cap[stage] * (1 - cap_control->margin);
    }
    cap_control->steering.overdigging = cap_control->severity * (cap_control->metre_scale + digging);
    cap_control->steering.overspending = cap_control->severity * (cap_control->money_scale + money);
    cap_control->steering.shortfall =
        cap_control->severity * cap_control->weight_scale * (1 + money / cap_control->money_scale);
}

struct cap_control *cap_control_new(struct arena *arena, const struct plant *plant)
{
    int stages = plant->stage_count;
    struct cap_control *cap_control = NEW(arena, struct cap_control, 1);
    *cap_control =
        (struct cap_control){{NEW(arena, double, stages), NEW(arena, double, share_row_count(plant->task)),
                              NEW(arena, double, stages), NEW(arena, double, stages), 0, NEW(arena, double, stages)},
                             plant,
                             NEW(arena, double, stages),
                             NEW(arena, double, stages),
                             0,
                             1,
                             1,
                             FIRST_SEVERITY};
    set_caps(arena, cap_control);
    limit_digging(arena, cap_control);
    set_prices(cap_control);
    return cap_control;
}

/* Trenches, and what a first box and cable of each tier would cost. */
static double rough_cost(const struct layout *layout)
{
    const struct plant *plant = layout->plant;
    double cost = 0;
    for (int link = 0; link < plant->link_count; link++)
        cost += layout->up[plant->end[2 * link]] == link || layout->up[plant->end[2 * link + 1]] == link
                    ? plant->task->cost[link] + plant->model->metres[link] * plant->cables[0].cheapest[1].cost
                    : 0;
    return cost;
}

static double forest_metres(const struct layout *layout)
{
    double metres = 1e-9;
    for (int node = 0; node < layout->plant->node_count; node++)
        metres += layout->up[node] == NONE ? 0 : layout->plant->model->metres[layout->up[node]];
    return metres;
}

void cap_control_calibrate(struct cap_control *cap_control, struct layout *layout)
{
    const struct plant *plant = cap_control->plant;
    const struct task *task = plant->task;
    double losses = 0, weight = 0, boxes = 0, cost = 0;
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count) {
        weight += task->model->demand[plant->demand[*home]].weight;
        for (int stage = task->due[plant->demand[*home]]; stage < task->stage_count; stage++)
            losses += task_loss(task, plant->demand[*home], stage);
    }
    for (int tier = 0; tier < plant->tier_count; tier++)
        boxes += task->model->tiers[tier].cost + task->model->tiers[tier].splitter_cost;
    for (int stage = 0; stage < task->stage_count; stage++)
        cost += layout->spent[stage];
    cost = fmax(cost, rough_cost(layout) + boxes) + 1e-9;
    cap_control->money_scale = task->capital[0] + (task->is_capped ? losses / cost : 0) + LEAST_PRICE_OF_MONEY;
    cap_control->weight_scale = cap_control->money_scale * cost / (weight + 1e-300) / task->stage_count;
    cap_control->metre_scale = cap_control->money_scale * cost / forest_metres(layout);
    cap_control->steering.fault =
        FAULT_WEIGHT *
        fmax((cap_control->money_scale * cost + losses) / MAX(plant->homes.count, 1), cap_control->money_scale * boxes);
    for (int stage = 0; stage < task->stage_count; stage++) {
        cap_control->total_multiplier[stage] = isfinite(cap_control->cap[stage]) && stage >= task->model->first_open
                                                   ? FIRST_MULTIPLIER * cap_control->money_scale / task->stage_count
                                                   : 0;
        cap_control->dig_multiplier[stage] = task->most[TRENCH_CREW] && isfinite(cap_control->dig_cap[stage])
                                                 ? FIRST_MULTIPLIER * cap_control->metre_scale / task->stage_count
                                                 : 0;
    }
    for (int row = 0; row < share_row_count(task); row++)
        cap_control->steering.weight[row] =
            isfinite(task->allowance[row]) ? FIRST_MULTIPLIER * cap_control->weight_scale : 0;
    set_prices(cap_control);
    layout_reprice(layout);
}

/* True where the limit is passed. */
static bool follow(double *multiplier, double used, double limit, double scale)
{
    if (*multiplier > 0 && used > limit)
        *multiplier = fmin(*multiplier * STEP, scale / LEAST_MULTIPLIER);
    else if (*multiplier > 0 && used < limit * (1 - ROOM))
        *multiplier = fmax(*multiplier / STEP, LEAST_MULTIPLIER * scale);
    return used > limit;
}

bool cap_control_adjust(struct cap_control *cap_control, const struct layout *layout, bool fits_spend)
{
    const struct task *task = cap_control->plant->task;
    if (!task->is_capped && !task_has_shares(task))
        return false;
    bool is_passed = false;
    double total = 0, dug = 0;
    for (int stage = 0; stage < task->stage_count; stage++) {
        total += layout->spent[stage];
        dug += layout->metres[stage];
        is_passed |= follow(&cap_control->total_multiplier[stage], total, cap_control->steering.total[stage],
                            cap_control->money_scale);
        is_passed |= follow(&cap_control->dig_multiplier[stage], dug, cap_control->steering.most_dug[stage],
                            cap_control->metre_scale);
    }
    for (int row = 0; row < share_row_count(task); row++)
        is_passed |= follow(&cap_control->steering.weight[row], layout->missed[row], task->allowance[row],
                            cap_control->weight_scale);
    cap_control->severity = is_passed ? fmin(cap_control->severity * STEP * STEP, 1 / LEAST_MULTIPLIER)
                                      : fmax(cap_control->severity / STEP, FIRST_SEVERITY);
    cap_control->margin = is_passed    ? cap_control->margin
                          : fits_spend ? cap_control->margin / STEP
                                       : fmin(2 * cap_control->margin + 1e-4, 0.1);
    set_prices(cap_control);
    return true;
}
