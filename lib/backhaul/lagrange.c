#include "backhaul/lagrange.h"
#include "lp/step_rule.h"

/* As shares of a price, or of its usual size: the first step, and one that no longer matters. */
#define FIRST_STEP 0.15
#define SETTLED_STEP 0.03
#define STEP_GROWTH 1.3
#define STEP_CUT 0.5

/* Money that is dearer than building a year ahead would only be spent a year ahead. */
static void level_prices(const struct zones *zones, double *price)
{
    for (int stage = 1; stage < zones->stage_count; stage++)
        price[stage] = fmin(price[stage],
                            fmax(0, price[stage - 1] + zones->task->capital[stage - 1] - zones->task->capital[stage]));
}

/* By stage. */
static double *prices_of_spend(const struct lagrange *lagrange)
{
    return lagrange->prices.cap + cap_row(lagrange->zones, &lagrange->zones->caps[SPEND], 0);
}

struct lagrange lagrange_new(struct arena *arena, const struct siting *siting)
{
    const struct zones *zones = siting->zones;
    const struct task *task = zones->task;
    struct lagrange lagrange = {zones, multipliers_new(arena, zones), multipliers_new(arena, zones)};
    struct multipliers *prices = &lagrange.prices, *steps = &lagrange.steps;
    double spent = 0, scale = siting_scale(siting) * MAX(siting->active.count, 1);
    for (int stage = 0; stage < zones->stage_count; stage++)
        spent += siting->usage.of[MONEY][stage];
    double money = fmax(price_of_resource(zones, siting->multipliers.cap, MONEY, 0), spent > 0 ? scale / spent : 0) /
                   zones->stage_count;
    FOR_EACH_CAP (cap, zones) {
        for (int stage = 0, row = cap_row(zones, cap, 0); stage < zones->stage_count; stage++, row++) {
            steps->cap[row] = FIRST_STEP * money;
            prices->cap[row] = isfinite(cap->limit[stage]) ? fmax(0, siting->multipliers.cap[row]) : 0;
        }
    }
    level_prices(zones, prices_of_spend(&lagrange));
    for (int row = 0; row < share_row_count(task); row++) {
        prices->share[row] =
            zones->weight && isfinite(task->allowance[row]) ? fmax(0, siting->multipliers.share[row]) : 0;
        steps->share[row] = FIRST_STEP * fmax(prices->share[row],
                                              zones->whole[0] > 0 ? scale / zones->whole[0] / zones->stage_count : 0);
    }
    return lagrange;
}

/* Returns the change of the price. The step keeps the sign of the last. */
static double move(double error, double price, double *step, double used, double limit)
{
    if (isinf(limit) || (price == 0 && used <= limit))
        return 0;
    double excess = limit > 0 ? used / limit - 1 : used > 0, part = fmin(1, fabs(excess) / error);
    *step =
        next_step((struct step_rule){.most = INFINITY, .growth = pow(STEP_GROWTH, part), .cut = pow(STEP_CUT, part)},
                  *step, excess);
    return fmax(-price / 2 - SETTLED_STEP * fabs(*step), *step * part);
}

/* Money that is priced in a run of years moves freely between them, so a step is taken for the run as a whole. */
static bool step_yearly(double error, double *price, double *step, const double *used, const double *limit, int stages)
{
    bool has_moved = false;
    double run_used = 0, run_limit = 0;
    for (int stage = 0, first = 0; stage < stages; stage++) {
        run_used += used[stage];
        run_limit += limit[stage];
        bool ends_run = price[stage] == 0;
        double change = move(error, price[stage], &step[stage], run_used, run_limit);
        for (int own = first; own <= stage; own++)
            price[own] = fmax(0, price[own] + change);
        has_moved |= fabs(change) > SETTLED_STEP * price[stage] / stages;
        if (ends_run) {
            first = stage + 1;
            run_used = run_limit = 0;
        }
    }
    return has_moved;
}

/* Once a year's money is so dear that building a year ahead costs the same, its excess is the year before's. */
static void shift_excess(const struct lagrange *lagrange, double *spent)
{
    const struct zones *zones = lagrange->zones;
    const double *price = prices_of_spend(lagrange), *capital = zones->task->capital;
    for (int stage = zones->stage_count - 1; stage > 0; stage--) {
        bool is_level = price[stage] + capital[stage] >= (price[stage - 1] + capital[stage - 1]) * (1 - 1e-9);
        double excess = is_level ? fmax(0, spent[stage] - zones->caps[SPEND].limit[stage]) : 0;
        spent[stage] -= excess;
        spent[stage - 1] += excess;
    }
}

static bool step_row(double error, double *price, double *step, double used, double limit)
{
    double change = move(error, *price, step, used, limit);
    *price = fmax(0, *price + change);
    return fabs(change) > SETTLED_STEP * *price;
}

bool lagrange_step(struct lagrange *lagrange, struct usage usage, const double *missed, double error)
{
    const struct zones *zones = lagrange->zones;
    struct multipliers *prices = &lagrange->prices, *steps = &lagrange->steps;
    bool has_moved = false;
    shift_excess(lagrange, usage.of[MONEY]);
    FOR_EACH_CAP (cap, zones) {
        double used = 0, *price = prices->cap + cap_row(zones, cap, 0), *step = steps->cap + cap_row(zones, cap, 0);
        if (!cap->is_cumulative)
            has_moved |= step_yearly(error, price, step, usage.of[cap->resource], cap->limit, zones->stage_count);
        for (int stage = 0; stage < zones->stage_count && cap->is_cumulative; stage++) {
            used = cap_used(cap, usage, stage, used);
            has_moved |= step_row(error, &price[stage], &step[stage], used, cap->limit[stage]);
        }
    }
    level_prices(zones, prices_of_spend(lagrange));
    for (int row = 0; zones->weight && row < share_row_count(zones->task); row++)
        has_moved |= step_row(error, &prices->share[row], &steps->share[row], missed[row], zones->task->allowance[row]);
    return has_moved;
}
