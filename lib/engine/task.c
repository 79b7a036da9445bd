#include "engine/task.h"

static struct task *task_blank(struct arena *arena, const struct model *model, const struct method *method,
                               int stage_count)
{
    struct task *task = NEW(arena, struct task, 1);
    *task = (struct task){.model = model,
                          .method = method,
                          .stage_count = stage_count,
                          .cost = model->cost,
                          .opex = model->opex,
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
    task->allowance = NEW(arena, double, stage_count);
    task->plan = new_ints(arena, model->object_count, NEVER);
    task->totals = NEW(arena, double, stage_count);
    task->miss_totals = NEW(arena, double, stage_count);
    lock_init(arena, &task->lock);
    return task;
}

static struct task *with_constant(struct task *task)
{
    for (int object = 0; object < task->model->object_count; object++) {
        int stage = task->fixed[object];
        if (stage != NEVER)
            task->constant += task->cost[object] * task->capital[stage] + task->opex[object] * task->running[stage];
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
        } else {
            task->revenue_weight[stage] = task->running[stage] - task->running[stage + 1];
        }
        task->ceiling += weight * task->served_weight[stage] + revenue * task->revenue_weight[stage];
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
    if (model->has_spend)
        task->spend = NEW(arena, double, task->stage_count);
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (task->budget)
            task->budget[stage] = budget_with_rounding(model->levels[stage].budget);
        if (task->spend)
            task->spend[stage] = budget_with_rounding(model->levels[stage].spend);
    }
    task->is_capped = task->spend || model->objective == ROLLOUT_SERVED || (task->budget && task->is_maximised);
}

static void set_allowances(struct task *task)
{
    const struct model *model = task->model;
    double whole = 0;
    for (int stage = 0, demand = 0; stage < task->stage_count; stage++) {
        for (; demand < model->demand_count && model->due[demand] == stage; demand++)
            whole += model->demand[demand].weight;
        /* Half the verifier's tolerance: 80% of 5 is 4, whatever the rounding. */
        double share = model->levels[stage].coverage;
        task->allowance[stage] = share > 0 ? whole * (1 - share * (1 - 5e-10)) : INFINITY;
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
    set_allowances(task);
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
        task->allowance[stage] = base->allowance[stage];
    }
    return with_constant(task);
}

struct task *task_uncapped(struct arena *arena, struct task *base)
{
    struct task *task = task_new(arena, base->model, base->method);
    task->spend = task->budget = NULL;
    task->is_capped = false;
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

struct task *task_standalone(struct arena *arena, const struct task *base, int stage)
{
    const struct model *model = base->model;
    struct task *task = task_blank(arena, model, base->method, 1);
    task->capital[0] = 1;
    task->allowance[0] = base->allowance[stage];
    task->opens = flatten(arena, base->opens, model->object_count, stage);
    task->fixed = flatten(arena, base->fixed, model->object_count, stage);
    task->due = flatten(arena, base->due, model->demand_count, stage);
    task->required = flatten(arena, base->required, model->demand_count, stage);
    task->wants_proof = base->wants_proof;
    return with_constant(task);
}

double task_tally_unserved(struct arena *arena, const struct task *task, const int *plan, double *missed)
{
    const struct model *model = task->model;
    int *served = new_ints(arena, model->demand_count, NEVER);
    double sum = 0;
    FILL(missed, task->stage_count, 0);
    task->method->find_served(arena, model, plan, served);
    for (int demand = 0; demand < model->demand_count; demand++) {
        const struct demand *item = &model->demand[demand];
        for (int stage = task->due[demand]; stage < MIN(served[demand], task->stage_count); stage++) {
            missed[stage] += item->weight;
            sum += stage < task->required[demand] ? task_loss(task, demand, stage) : INFINITY;
        }
    }
    return sum;
}

/* INFINITY where required demand or a coverage share is missed. */
static double losses(struct arena *arena, const struct task *task, const int *plan)
{
    double *missed = NEW(arena, double, task->stage_count), sum = task_tally_unserved(arena, task, plan, missed);
    for (int stage = 0; stage < task->stage_count; stage++)
        sum = missed[stage] > task->allowance[stage] ? INFINITY : sum;
    return sum;
}

static double worst_ratio(const double *totals, const double *divisor, int stage_count)
{
    double worst = 0;
    for (int stage = 0; stage < stage_count; stage++)
        worst = fmax(worst, totals[stage] == 0 && divisor[stage] == 0 ? 1 : totals[stage] / divisor[stage]);
    return worst;
}

static void report(struct task *task)
{
    if (task->on_progress && isfinite(task->value))
        task->on_progress(task->context, task);
}

/* True where the plan is kept. */
static bool consider(struct task *task, const int *plan, const double *totals, double price)
{
    double miss = task->budget ? worst_ratio(totals, task->budget, task->stage_count) : 0;
    double value = task->divisor ? worst_ratio(totals, task->divisor, task->stage_count) : price;
    if (miss < task->miss) {
        task->miss = miss;
        COPY(task->miss_totals, totals, task->stage_count);
    }
    int changes = 0;
    for (int object = 0; task->close_to && object < task->model->object_count; object++)
        changes += plan[object] != task->close_to[object];
    bool better = changes < task->changes ? value <= task->value * (1 + 1e-12) : value < task->value * (1 - 1e-12);
    if (miss > 1 || !isfinite(value) || !better)
        return false;
    task->value = value;
    task->changes = changes;
    COPY(task->plan, plan, task->model->object_count);
    COPY(task->totals, totals, task->stage_count);
    report(task);
    return true;
}

void task_offer(struct worker *worker, struct task *task, const int *plan)
{
    const struct model *model = task->model;
    struct arena *arena = arena_new(worker->arena);
    int *whole = NEW(arena, int, model->object_count);
    for (int object = 0; object < model->object_count; object++)
        whole[object] = MIN(plan[object], task->fixed[object]);
    if (task->method->legalise)
        task->method->legalise(arena, task, whole);

    double *totals = NEW(arena, double, task->stage_count), price = task->constant;
    /* Long, so that a budget's allowance for rounding holds for any number of builds. */
    long double *spent = NEW(arena, long double, task->stage_count), total = 0;
    for (int object = 0; object < model->object_count; object++) {
        if (whole[object] != NEVER) {
            price += task_price(task, object, whole[object]);
            spent[whole[object]] += task->cost[object];
        }
    }
    bool is_within_spend = true;
    for (int stage = 0; stage < task->stage_count; stage++) {
        totals[stage] = (double)(total += spent[stage]);
        is_within_spend &= !task->spend || spent[stage] <= task->spend[stage];
    }
    if (task->has_optional_demand || task->is_capped)
        price += losses(arena, task, whole);

    pthread_mutex_lock(&task->lock);
    bool kept = isfinite(price) && is_within_spend && consider(task, whole, totals, price);
    pthread_mutex_unlock(&task->lock);
    if (kept && task->parent)
        task_offer(worker, task->parent, whole);
    arena_free(arena);
}

void task_raise_bound(struct task *task, double bound)
{
    pthread_mutex_lock(&task->lock);
    if (bound > task->bound) {
        task->bound = bound;
        report(task);
    }
    pthread_mutex_unlock(&task->lock);
}

void task_raise_price_bound(struct task *task, double bound)
{
    task_raise_bound(task, bound + task->constant);
}

void task_set_divisors(struct task *task, const double *divisor)
{
    pthread_mutex_lock(&task->lock);
    COPY(task->divisor, divisor, task->stage_count);
    if (isfinite(task->value))
        task->value = worst_ratio(task->totals, divisor, task->stage_count);
    report(task);
    pthread_mutex_unlock(&task->lock);
}

bool task_wants_report(const struct worker *worker, struct task *task)
{
    /* An offer takes some 30 ns an object; this pause keeps that to a few percent. */
    double now = worker_now(worker), pause = 0.005 + 1e-6 * task->model->object_count;
    pthread_mutex_lock(&task->lock);
    bool due = now >= task->next_report;
    if (due)
        task->next_report = now + pause;
    pthread_mutex_unlock(&task->lock);
    return due;
}

double task_best_price(struct task *task)
{
    pthread_mutex_lock(&task->lock);
    double price = task->value - task->constant;
    pthread_mutex_unlock(&task->lock);
    return price;
}

bool task_has_shares(const struct task *task)
{
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (isfinite(task->allowance[stage]))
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
    bool is_wanted = task->required[demand] != NEVER;
    for (int stage = task->due[demand]; stage < task->stage_count && !is_wanted; stage++)
        is_wanted = task_loss(task, demand, stage) > 0 ||
                    (isfinite(task->allowance[stage]) && task->model->demand[demand].weight > 0);
    return is_wanted;
}

bool task_is_proof(const struct task *task, double bound, double value)
{
    if (!task->is_maximised || isinf(value))
        return bound_meets(bound, value);
    double gain = fabs(task->ceiling - value);
    return bound_rounds_to(bound, value) || bound_meets(gain - (value - bound), gain);
}

bool task_is_solved(struct task *task)
{
    pthread_mutex_lock(&task->lock);
    bool solved = task_is_proof(task, task->bound, task->value);
    pthread_mutex_unlock(&task->lock);
    return solved;
}
