/* What a task is offered: plans, which it values afresh, and bounds. */
#include "engine/building_ahead.h"
#include "engine/held_designs.h"
#include "engine/task.h"
#include "verify/design.h"

/* Objects times demand items. Beyond it, trying each would slow every offer. */
#define MOST_WORK_TO_DROP_IDLE 2e4

const bool *find_unfinished_areas(struct arena *arena, const struct model *model, const int *joined)
{
    bool *unfinished = model->area ? NEW(arena, bool, model_slot(model, model->in_area.count, 0)) : NULL;
    for (int demand = 0; unfinished && demand < model->demand_count; demand++) {
        for (int stage = model->due[demand];
             stage < MIN(joined[demand], model->stage_count) && model->area[demand] != NONE; stage++)
            unfinished[model_slot(model, model->area[demand], stage)] = true;
    }
    return unfinished;
}

static double tally_served(struct arena *arena, const struct task *task, const int *served, double *missed)
{
    const struct model *model = task->model;
    const bool *unfinished = find_unfinished_areas(arena, model, served);
    double sum = 0;
    for (int demand = 0; demand < model->demand_count; demand++) {
        for (int stage = task->due[demand]; stage < MIN(unfinished ? NEVER : served[demand], task->stage_count);
             stage++) {
            if (is_served_at(model, served, unfinished, demand, stage))
                continue;
            add_to_shares(task, missed, model_region(model, demand), stage, model->demand[demand].weight);
            sum += task_requires(task, demand, stage) ? INFINITY : task_loss(task, demand, stage);
        }
    }
    return sum;
}

double task_tally_unserved(struct arena *arena, const struct task *task, const int *plan, double *missed)
{
    FILL(missed, share_row_count(task), 0);
    if (task->model->radio_key)
        return task->method->tally(arena, task, plan, missed);
    int *served = new_ints(arena, task->model->demand_count, NEVER);
    task->method->find_served(arena, task->model, plan, served);
    return tally_served(arena, task, served, missed);
}

/* INFINITY where required demand or a coverage share is missed. */
static double losses(struct arena *arena, const struct task *task, const int *plan, const struct design *design)
{
    double *missed = NEW(arena, double, share_row_count(task));
    double sum = design ? tally_served(arena, task, design_served(arena, task->model, design), missed)
                        : task_tally_unserved(arena, task, plan, missed);
    for (int row = 0; row < share_row_count(task); row++)
        sum = missed[row] > task->allowance[row] ? INFINITY : sum;
    return sum;
}

/* Lowers served[demand] as the verifier does. False where it rejects the plan's form, or the design, which may be NULL.
 */
static bool is_well_formed(struct arena *arena, const struct model *model, const int *plan, const struct design *design,
                           int *served)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        if (error.kind != ROLLOUT_WRONG_SCHEDULE)
            fail_with(&error);
        return false;
    }
    model->problem->verify(arena, model, plan, served);
    if (design)
        verify_design(arena, model, plan, design);
    trap_leave(&trap);
    return true;
}

/* Where builds are free, tries the plan without each, as long as that is quick. Larger plans come from greedy rules,
 * which build nothing for nothing. */
static void drop_idle(struct arena *arena, const struct task *task, int *plan)
{
    const struct model *model = task->model;
    if ((double)model->object_count * model->demand_count > MOST_WORK_TO_DROP_IDLE)
        return;
    double loss = losses(arena, task, plan, NULL);
    for (bool has_dropped = isfinite(loss); has_dropped;) {
        has_dropped = false;
        for (int object = 0; object < model->site_count; object++) {
            int *trial =
                plan[object] == NEVER || task->fixed[object] != NEVER ? NULL : CLONE(arena, plan, model->plan_length);
            for (int entry = object; trial && entry < model->plan_length; entry += model->object_count)
                trial[entry] = NEVER;
            if (trial && losses(arena, task, trial, NULL) <= loss * (1 + 1e-12)) {
                COPY(plan, trial, model->plan_length);
                has_dropped = true;
            }
        }
    }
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

static int count_changes(const struct task *task, const int *plan, const struct held_designs *designs)
{
    int changes = 0;
    for (int object = 0; task->close_to && object < task->model->plan_length; object++)
        changes += plan[object] != task->close_to[object];
    return changes + (designs ? designs->changes : 0);
}

/* True where the plan is kept. */
static bool consider(struct task *task, const int *plan, struct held_designs *designs, const double *totals,
                     double price)
{
    double miss = task->budget ? worst_ratio(totals, task->budget, task->stage_count) : 0;
    double value = task->divisor ? worst_ratio(totals, task->divisor, task->stage_count) : price;
    if (miss < task->miss) {
        task->miss = miss;
        COPY(task->miss_totals, totals, task->stage_count);
    }
    int changes = count_changes(task, plan, designs);
    double charged = value + task->change_cost * (changes - task->changes);
    bool better = changes < task->changes ? charged <= task->value * (1 + 1e-12) : charged < task->value * (1 - 1e-12);
    task->has_been_offered |= miss <= 1 && isfinite(value);
    if (miss > 1 || !isfinite(value) || !better)
        return false;
    task->value = value;
    task->changes = changes;
    held_designs_put(&task->designs, designs);
    COPY(task->plan, plan, task->model->plan_length);
    COPY(task->totals, totals, task->stage_count);
    report(task);
    return true;
}

int *task_legalise(struct arena *arena, const struct task *task, const int *plan)
{
    const struct model *model = task->model;
    int *whole = NEW(arena, int, model->plan_length);
    for (int entry = 0; entry < model->plan_length; entry++)
        whole[entry] = MIN(plan[entry], task->fixed[entry]);
    if (model->objective == ROLLOUT_SERVED && model_special_key(model) && model->site_count > 0)
        drop_idle(arena, task, whole);
    if (task->method->legalise)
        task->method->legalise(arena, task, whole);
    return whole;
}

static bool is_within_crews(struct arena *arena, const struct task *task, const int *plan)
{
    for (enum crew crew = 0; crew < CREW_KINDS; crew++) {
        double *done = task->most[crew] ? NEW(arena, double, task->stage_count) : NULL;
        for (int object = 0; done && object < task->model->object_count; object++) {
            int stage = plan[object];
            if (stage != NEVER && crew_of(task, object) == crew &&
                (done[stage] += task->work[object]) > task->most[crew][stage])
                return false;
        }
    }
    return true;
}

double task_evaluate(struct arena *arena, const struct task *task, const int *plan, const struct design *design,
                     double *totals)
{
    const struct model *model = task->model;
    if (design && !is_well_formed(arena, model, plan, design, new_ints(arena, model->demand_count, NEVER)))
        return INFINITY;
    double price = task->constant;
    /* Long, so that a budget's allowance for rounding holds for any number of builds. */
    long double *spent = NEW(arena, long double, task->stage_count),
                *fees = NEW(arena, long double, task->stage_count + 1), total = 0;
    for (int object = 0; object < model->object_count; object++) {
        if (plan[object] == NEVER)
            continue;
        int removed = MIN(model_removed(model, plan, object), task->stage_count);
        bool is_removable = model_is_removable(model, object) && plan[object] >= task->opens[object];
        price += is_removable ? task_interval_price(task, object, plan[object], removed)
                              : task_price(task, object, plan[object]);
        spent[plan[object]] += task->cost[object];
        fees[removed] += is_removable ? model->sites[object].removal : 0;
    }
    FOR_EACH_ITEM (purchase, design->purchases.at, design ? design->purchases.count : 0) {
        price += purchase_cost(model, purchase) * task->capital[purchase->stage];
        spent[purchase->stage] += purchase_cost(model, purchase);
    }
    bool is_within_spend = is_within_crews(arena, task, plan);
    for (int stage = 0; stage < task->stage_count; stage++) {
        totals[stage] = (double)(total += spent[stage]);
        is_within_spend &= !task->spend || spent[stage] + fees[stage] <= task->spend[stage];
    }
    if (task->has_optional_demand || task->is_capped || model_special_key(model))
        price += losses(arena, task, plan, design);
    return is_within_spend ? price : INFINITY;
}

void task_offer_designs(struct worker *worker, struct task *task, const int *plan, const struct design *designs)
{
    struct arena *arena = arena_new(worker->arena);
    double *totals = NEW(arena, double, task->stage_count);
    int *whole = task->evaluate_joint ? CLONE(arena, plan, task->model->plan_length) : task_legalise(arena, task, plan);
    double price = task->evaluate_joint ? task->evaluate_joint(arena, task->plan_context, whole, designs)
                                        : task_evaluate(arena, task, whole, designs, totals);
    if (isinf(price) && task->spend && !designs && !task->evaluate_joint && build_ahead(arena, task, whole)) {
        whole = task_legalise(arena, task, whole);
        price = task_evaluate(arena, task, whole, NULL, totals);
    }
    struct held_designs *held =
        designs && isfinite(price) ? held_designs_new(arena, designs, MAX(task->future_count, 1)) : NULL;
    for (int i = 0; held && task->change_cost > 0 && task->close_designs && i < MAX(task->future_count, 1); i++)
        held->changes += count_other_purchases(arena, &designs[i], &task->close_designs[i]);
    pthread_mutex_lock(&task->lock);
    bool kept = isfinite(price) && consider(task, whole, held, totals, price);
    pthread_mutex_unlock(&task->lock);
    if (kept && task->parent)
        task_offer(worker, task->parent, task->for_parent ? task->for_parent(arena, task->plan_context, whole) : whole);
    arena_free(arena);
}

void task_offer(struct worker *worker, struct task *task, const int *plan)
{
    task_offer_designs(worker, task, plan, NULL);
}

const struct design *task_best_designs(struct arena *arena, struct task *task, int *plan)
{
    struct held_designs **slot = held_designs_slot(arena);
    pthread_mutex_lock(&task->lock);
    held_designs_put(slot, task->designs);
    if (plan)
        COPY(plan, task->plan, task->model->plan_length);
    pthread_mutex_unlock(&task->lock);
    return *slot ? (*slot)->at : NULL;
}

bool task_allows(struct arena *arena, const struct task *task, const int *plan)
{
    const struct model *model = task->model;
    for (int entry = 0; entry < model->plan_length; entry++) {
        if (plan[entry] < task->opens[entry])
            return false;
    }
    int *served = new_ints(arena, model->demand_count, NEVER);
    if (!is_well_formed(arena, model, task_legalise(arena, task, plan), NULL, served))
        return false;
    /* With radio keys, a requirement can lapse. An offer is then always checked against them. */
    for (int demand = 0; demand < model->demand_count && !model->radio_key; demand++) {
        if (served[demand] > task->required[demand])
            return false;
    }
    return true;
}

void task_give(struct worker *worker, struct task *task, const int *plan, const struct design *designs)
{
    bool has_been_offered = task->has_been_offered;
    task_offer_designs(worker, task, plan, designs);
    task->has_been_offered = has_been_offered;
}

bool task_has_own_plan(struct task *task)
{
    pthread_mutex_lock(&task->lock);
    bool has_own_plan = task->has_been_offered;
    pthread_mutex_unlock(&task->lock);
    return has_own_plan;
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
    bool solved = task_is_proof(task, task->bound, task->value) || (task->wants_any_plan && isfinite(task->value));
    pthread_mutex_unlock(&task->lock);
    return solved;
}
