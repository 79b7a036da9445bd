#include "backhaul/lagrange.h"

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

struct lagrange lagrange_new(struct arena *arena, const struct siting *siting)
{
    const struct zones *zones = siting->zones;
    const struct task *task = zones->task;
    struct lagrange lagrange = {zones, multipliers_copy(arena, &siting->multipliers, task),
                                multipliers_new(arena, task)};
    struct multipliers *prices = &lagrange.prices, *steps = &lagrange.steps;
    double spent = 0, scale = siting_scale(siting) * MAX(siting->active.count, 1);
    for (int stage = 0; stage < zones->stage_count; stage++)
        spent += siting->spent[stage];
    double money =
        fmax(price_of_money(prices, 0, zones->stage_count), spent > 0 ? scale / spent : 0) / zones->stage_count;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        steps->spend[stage] = steps->budget[stage] = FIRST_STEP * money;
        prices->spend[stage] = isfinite(zones->caps.spend[stage]) ? fmax(0, prices->spend[stage]) : 0;
        prices->budget[stage] = isfinite(zones->caps.budget[stage]) ? fmax(0, prices->budget[stage]) : 0;
        for (enum crew crew = 0; crew < CREW_KINDS; crew++) {
            steps->crew[crew][stage] = FIRST_STEP * money;
            prices->crew[crew][stage] = isfinite(zones->crew_cap[crew][stage]) ? fmax(0, prices->crew[crew][stage]) : 0;
        }
    }
    level_prices(zones, prices->spend);
    for (int row = 0; row < share_row_count(task); row++) {
        prices->share[row] = zones->weight && isfinite(task->allowance[row]) ? fmax(0, prices->share[row]) : 0;
        steps->share[row] = FIRST_STEP * fmax(prices->share[row],
                                              zones->whole[0] > 0 ? scale / zones->whole[0] / zones->stage_count : 0);
    }
    return lagrange;
}

struct usage usage_new(struct arena *arena, const struct zones *zones)
{
    int stages = zones->stage_count;
    return (struct usage){NEW(arena, double, stages),
                          {NEW(arena, double, stages), NEW(arena, double, stages)},
                          NEW(arena, double, share_row_count(zones->task))};
}

static double worth_of(double price, double limit)
{
    return price > 0 ? price * limit : 0;
}

double lagrange_credit(const struct lagrange *lagrange)
{
    const struct zones *zones = lagrange->zones;
    const struct multipliers *prices = &lagrange->prices;
    double credit = 0;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        credit += worth_of(prices->spend[stage], zones->caps.spend[stage]) +
                  worth_of(prices->budget[stage], zones->caps.budget[stage]);
        for (enum crew crew = 0; crew < CREW_KINDS; crew++)
            credit += worth_of(prices->crew[crew][stage], zones->crew_cap[crew][stage]);
    }
    for (int row = 0; row < share_row_count(zones->task); row++)
        credit += worth_of(prices->share[row], zones->task->allowance[row]);
    return credit;
}

/* Returns the change of the price. The step keeps the sign of the last. */
static double move(double error, double price, double *step, double used, double limit)
{
    if (isinf(limit) || (price == 0 && used <= limit))
        return 0;
    double excess = limit > 0 ? used / limit - 1 : used > 0, part = fmin(1, fabs(excess) / error);
    *step = copysign(fabs(*step) * pow(*step * excess > 0 ? STEP_GROWTH : STEP_CUT, part), excess);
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
static void build_ahead(const struct lagrange *lagrange, double *spent)
{
    const struct zones *zones = lagrange->zones;
    const double *price = lagrange->prices.spend, *capital = zones->task->capital;
    for (int stage = zones->stage_count - 1; stage > 0; stage--) {
        bool is_level = price[stage] + capital[stage] >= (price[stage - 1] + capital[stage - 1]) * (1 - 1e-9);
        double excess = is_level ? fmax(0, spent[stage] - zones->caps.spend[stage]) : 0;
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

bool lagrange_step(struct lagrange *lagrange, struct usage usage, double error)
{
    const struct zones *zones = lagrange->zones;
    struct multipliers *prices = &lagrange->prices, *steps = &lagrange->steps;
    build_ahead(lagrange, usage.spent);
    bool has_moved =
        step_yearly(error, prices->spend, steps->spend, usage.spent, zones->caps.spend, zones->stage_count);
    level_prices(zones, prices->spend);
    for (enum crew crew = 0; crew < CREW_KINDS; crew++)
        has_moved |= step_yearly(error, prices->crew[crew], steps->crew[crew], usage.worked[crew],
                                 zones->crew_cap[crew], zones->stage_count);
    double total = 0;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        total += usage.spent[stage];
        has_moved |= step_row(error, &prices->budget[stage], &steps->budget[stage], total, zones->caps.budget[stage]);
    }
    for (int row = 0; zones->weight && row < share_row_count(zones->task); row++)
        has_moved |=
            step_row(error, &prices->share[row], &steps->share[row], usage.missed[row], zones->task->allowance[row]);
    return has_moved;
}
