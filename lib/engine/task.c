#include "engine/task.h"
#include "engine/held_designs.h"

struct task *task_blank(struct arena *arena, const struct model *model, const struct method *method, int stage_count)
{
    struct task *task = NEW(arena, struct task, 1);
    *task = (struct task){.model = model,
                          .method = method,
                          .stage_count = stage_count,
                          .cost = model->cost,
                          .opex = model->opex,
                          .work = model->work,
                          .opens = model->opens,
                          .fixed = model->fixed,
                          .due = model->due,
                          .required = model->required,
                          .has_optional_demand = model->has_optional_demand,
                          .bound_share = 1,
                          .value = INFINITY,
                          .miss = INFINITY};
    task->capital = NEW(arena, double, stage_count + 1);
    task->running = NEW(arena, double, stage_count + 1);
    task->penalty_weight = NEW(arena, double, stage_count);
    task->served_weight = NEW(arena, double, stage_count);
    task->revenue_weight = NEW(arena, double, stage_count);
    task->allowance = new_doubles(arena, (size_t)share_row_count(task), INFINITY);
    FILL(task->allowance, stage_count, 0);
    task->plan = new_ints(arena, model->plan_length, NEVER);
    task->growth = NEW(arena, double, stage_count);
    task->is_lenient = NEW(arena, bool, stage_count);
    for (int stage = 0; stage < stage_count; stage++) {
        task->growth[stage] = model_growth(model, stage);
        task->is_lenient[stage] = level_is_lenient(&model->levels[stage]);
    }
    task->totals = NEW(arena, double, stage_count);
    task->miss_totals = NEW(arena, double, stage_count);
    lock_init(arena, &task->lock);
    arena_defer(arena, held_designs_drop, &task->designs);
    return task;
}

static struct task *with_constant(struct task *task)
{
    for (int object = 0; object < task->model->object_count; object++) {
        int stage = task->fixed[object];
        double opex = model_is_removable(task->model, object) ? 0 : task->opex[object];
        if (stage != NEVER)
            task->constant += task->cost[object] * task->capital[stage] + opex * task->running[stage];
    }
    task->bound = task->constant;
    return task;
}

static void set_discounted_prices(struct task *task)
{
    const struct model *model = task->model;
    double rate = model->instance->network.discount_rate, decay = log1p(rate);
    double first = model->levels[0].level, last = model->horizon;
    for (int stage = 0; stage < task->stage_count; stage++) {
        double year = model->levels[stage].level, years = last - year + 1;
        task->capital[stage] = task->penalty_weight[stage] = exp((first - year) * decay);
        task->running[stage] = task->capital[stage] * (rate > 0 ? expm1(-years * decay) / expm1(-decay) : years);
    }
}

static void set_gains(struct task *task)
{
    const struct model *model = task->model;
    double weight = 0, revenue = 0;
    for (int stage = 0, demand = 0; stage < task->stage_count; stage++) {
        for (; demand < model->demand_count && model->due[demand] == stage; demand++) {
            weight += model->demand[demand].weight;
            revenue += model->demand[demand].revenue;
        }
        if (model->objective == ROLLOUT_SERVED) {
            task->served_weight[stage] = model->levels[stage].weight;
            task->capital[stage] = task->penalty_weight[stage] = 0;
        } else if ((task->earning = model->earning)) {
            for (int due = 0; due < demand; due++)
                task->ceiling += model->earning[model_slot(model, due, stage)];
        } else {
            task->revenue_weight[stage] = task->running[stage] - task->running[stage + 1];
        }
        task->ceiling += weight * task->served_weight[stage] + revenue * task->revenue_weight[stage];
    }
}

static void limit_crews(struct arena *arena, struct task *task)
{
    for (int stage = 0; stage < task->stage_count; stage++) {
        const struct level *level = &task->model->levels[stage];
        /* Half the verifier's tolerance. */
        const double most[CREW_KINDS] = {level->max_sites, level->max_metres * (1 + 5e-10)};
        for (enum crew crew = 0; crew < CREW_KINDS; crew++) {
            if (isnan(most[crew]))
                continue;
            task->most[crew] =
                task->most[crew] ? task->most[crew] : new_doubles(arena, (size_t)task->stage_count, INFINITY);
            task->most[crew][stage] = most[crew];
        }
    }
}

static void set_caps(struct arena *arena, struct task *task)
{
    const struct model *model = task->model;
    bool has_budget = false;
    for (int stage = 0; stage < task->stage_count; stage++)
        has_budget |= !isnan(model->levels[stage].budget);
    if (model->objective == ROLLOUT_BUDGET || (has_budget && task->is_maximised))
        task->budget = NEW(arena, double, task->stage_count);
    if (model->has_yearly_caps)
        task->spend = NEW(arena, double, task->stage_count);
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (task->budget)
            task->budget[stage] = budget_with_rounding(model->levels[stage].budget);
        if (task->spend)
            task->spend[stage] = budget_with_rounding(model->levels[stage].spend);
    }
    limit_crews(arena, task);
    task->is_capped = task->spend || model->objective == ROLLOUT_SERVED ||
                      (task->budget && (task->is_maximised || model_special_key(model)));
}

/* Half the verifier's tolerance: 80% of 5 is 4, whatever the rounding. */
static double allowance_of(double whole, double share)
{
    return share > 0 ? whole * (1 - share * (1 - 5e-10)) : INFINITY;
}

static void set_allowances(struct arena *arena, struct task *task)
{
    const struct model *model = task->model;
    double whole = 0, *in_region = NEW(arena, double, model->region_count + 1);
    for (int stage = 0, demand = 0; stage < task->stage_count; stage++) {
        const struct level *level = &model->levels[stage];
        for (; demand < model->demand_count && model->due[demand] == stage; demand++) {
            whole += model->demand[demand].weight;
            in_region[model_region(model, demand)] += model->demand[demand].weight;
        }
        task->allowance[stage] = allowance_of(whole, level->coverage);
        FOR_EACH_ITEM (entry, level->region_coverage.at, level->region_coverage.count) {
            int region = 1 + id_find(&model->region_names, entry->region);
            double *allowance = &task->allowance[share_row(task, region, stage)];
            *allowance =
                in_region[region] > 0 ? fmin(*allowance, allowance_of(in_region[region], entry->share)) : INFINITY;
        }
    }
}

struct task *task_new(struct arena *arena, const struct model *model, const struct method *method)
{
    rollout_objective objective = model->objective;
    struct task *task = task_blank(arena, model, method, model->stage_count);
    for (int stage = task->stage_count - 1; stage >= 0; stage--) {
        task->penalty_weight[stage] = model->levels[stage].weight;
        task->capital[stage] = task->capital[stage + 1] + model->levels[stage].weight;
    }
    if (objective == ROLLOUT_NPV || objective == ROLLOUT_PROFIT)
        set_discounted_prices(task);
    task->is_maximised = rollout_is_maximised(objective);
    if (task->is_maximised)
        set_gains(task);
    set_allowances(arena, task);
    with_constant(task);
    set_caps(arena, task);
    if (objective == ROLLOUT_RATIO) {
        task->divisor = NEW(arena, double, task->stage_count);
        task->bound = 1;
    }
    return task;
}

struct task *task_weighted(struct arena *arena, const struct task *base, const double *weight, double penalty_scale)
{
    struct task *task = task_blank(arena, base->model, base->method, base->stage_count);
    for (int stage = task->stage_count - 1; stage >= 0; stage--) {
        task->capital[stage] = task->capital[stage + 1] + weight[stage];
        task->penalty_weight[stage] = penalty_scale * base->penalty_weight[stage];
    }
    COPY(task->allowance, base->allowance, share_row_count(task));
    return with_constant(task);
}

struct task *task_alike(struct arena *arena, const struct task *base, const struct model *model)
{
    struct task *task = task_blank(arena, model, base->method, base->stage_count);
    memcpy(task, base, offsetof(struct task, start));
    task->model = model;
    return task;
}

void task_drop_caps(struct task *task)
{
    task->spend = task->budget = task->most[SITE_CREW] = task->most[TRENCH_CREW] = NULL;
    task->is_capped = false;
}

struct task *task_uncapped(struct arena *arena, struct task *base)
{
    struct task *task = task_new(arena, base->model, base->method);
    task_drop_caps(task);
    task->start = base->start;
    task->close_to = base->close_to;
    task->parent = base;
    return task;
}

struct task *task_bare(struct arena *arena, const struct task *base)
{
    return task_weighted(arena, base, new_doubles(arena, (size_t)base->stage_count, 1), 0);
}

/* Seen from one stage, all that came by then is there from the start, and the rest never comes. */
static int *flatten(struct arena *arena, const int *stages, int count, int stage)
{
    int *flat = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        flat[i] = stages[i] <= stage ? 0 : NEVER;
    return flat;
}

/* A whole model, so that whatever is derived from the task has one stage too. */
static struct model *model_of_stage(struct arena *arena, const struct model *whole, int stage)
{
    struct model *model = CLONE(arena, whole, 1);
    model->stage_count = 1;
    model->levels += stage;
    model->frozen = NULL;
    model->first_open = 0;
    model->kept_plan = NULL;
    model->earning = NULL;
    model->opens = flatten(arena, whole->opens, 2 * whole->object_count, stage);
    model->fixed = flatten(arena, whole->fixed, 2 * whole->object_count, stage);
    model->due = flatten(arena, whole->due, whole->demand_count, stage);
    model->required = flatten(arena, whole->required, whole->demand_count, stage);
    return model;
}

struct task *task_standalone(struct arena *arena, const struct task *base, int stage)
{
    struct task *task = task_blank(arena, model_of_stage(arena, base->model, stage), base->method, 1);
    task->capital[0] = 1;
    for (int region = 0; region <= base->model->region_count; region++)
        task->allowance[region] = base->allowance[share_row(base, region, stage)];
    task->wants_proof = base->wants_proof;
    return with_constant(task);
}

/* A build that is kept saves a change, and so costs less. The price never rises with the stage, as the solvers need. */
double task_price_with_changes(const struct task *task, int object, int stage)
{
    int kept = task->model->kept_plan[object];
    double price = task_plain_price(task, object, stage), change = task->model->change_cost;
    if (kept >= task->stage_count)
        return price + change;
    double before = task_plain_price(task, object, kept), rebate = fmin(before, change);
    return stage < kept ? price - rebate + change : fmin(price, before - rebate);
}

bool task_has_shares(const struct task *task)
{
    for (int row = 0; row < share_row_count(task); row++) {
        if (isfinite(task->allowance[row]))
            return true;
    }
    return false;
}

bool task_has_duties(const struct task *task)
{
    bool has_required = false;
    for (int demand = 0; demand < task->model->demand_count; demand++)
        has_required |= task->required[demand] != NEVER;
    return has_required || task_has_shares(task);
}

bool task_wants_served(const struct task *task, int demand)
{
    bool is_wanted = task->required[demand] != NEVER ||
                     (task->model->area && task->model->area[demand] != NONE && task->due[demand] != NEVER);
    for (int stage = task->due[demand]; stage < task->stage_count && !is_wanted; stage++)
        is_wanted = task_loss(task, demand, stage) > 0 ||
                    ((isfinite(task->allowance[stage]) ||
                      isfinite(task->allowance[share_row(task, model_region(task->model, demand), stage)])) &&
                     task->model->demand[demand].weight > 0);
    return is_wanted;
}
