#include "verify/verify.h"
#include "verify/audit.h"
#include "verify/design.h"

static void read_removals(const struct audit *audit, int stage)
{
    const struct model *model = audit->model;
    const rollout_step *step = &audit->schedule->levels[stage];
    for (size_t i = 0; i < step->remove_count; i++) {
        int site = model_find_object(model, step->remove[i]);
        if (site == NONE || !model_is_removable(model, site) || stage < model->opens[model->object_count + site])
            WRONG("level %d removes \"%s\", which may not be removed", step->level, step->remove[i]);
        if ((audit->plan[site] == NEVER && !model->built[site]) || model_removed(model, audit->plan, site) != NEVER)
            WRONG("level %d removes \"%s\", which does not stand", step->level, step->remove[i]);
        audit->plan[model->object_count + site] = stage;
    }
}

static void read_plan(const struct audit *audit)
{
    const struct model *model = audit->model;
    for (int stage = 0; stage < model->stage_count; stage++) {
        const rollout_step *step = &audit->schedule->levels[stage];
        if (step->level != model->levels[stage].level)
            WRONG("the schedule has level %d where the instance has %d", step->level, model->levels[stage].level);
        read_removals(audit, stage);
        for (size_t i = 0; i < step->build_count; i++) {
            int object = model_find_object(model, step->build[i]);
            if (object == NONE)
                WRONG("level %d builds \"%s\", which is not in the network", step->level, step->build[i]);
            if (audit->plan[object] != NEVER || model->built[object])
                WRONG("level %d builds \"%s\", which stands already", step->level, step->build[i]);
            if (stage < model->opens[object])
                WRONG("level %d builds \"%s\" too early", step->level, step->build[i]);
            audit->plan[object] = stage;
        }
    }
    for (int object = 0; object < model->object_count; object++) {
        if (model->built[object])
            audit->plan[object] = 0;
        if (audit->plan[object] > model->fixed[object])
            WRONG("\"%s\" is committed or frozen for level %d but not built then", model_object_id(model, object),
                  model->levels[model->fixed[object]].level);
        if (model_removed(model, audit->plan, object) > model_removed(model, model->fixed, object))
            WRONG("the frozen level %d removes \"%s\", and this schedule does not",
                  model->levels[model_removed(model, model->fixed, object)].level, model_object_id(model, object));
    }
}

static bool exceeds(double amount, double limit)
{
    return amount > limit * (1 + 1e-9) + (limit > 0 ? 1e-6 : 0);
}

static double discount(const struct model *model, int year)
{
    return pow(1 + model->instance->network.discount_rate, (double)model->levels[0].level - year);
}

/* What 1 a year is worth from this stage up to the next, or to the horizon. */
static double annuity(const struct model *model, int stage)
{
    int year = model->levels[stage].level;
    int next = stage + 1 < model->stage_count ? model->levels[stage + 1].level : model->horizon + 1;
    double rate = model->instance->network.discount_rate, years = (double)next - year;
    return discount(model, year) * (rate > 0 ? -expm1(-years * log1p(rate)) * (1 + rate) / rate : years);
}

static double level_ratio(const rollout_step *step, double total)
{
    if (!(step->standalone_bound <= step->standalone_best + 1e-6))
        WRONG("level %d needs a standalone lower bound, at most its standalone best", step->level);
    return total == 0 ? 1 : total / step->standalone_bound;
}

static void check_crews(const struct audit *audit, const struct lists *builds, int stage)
{
    const struct model *model = audit->model;
    const struct level *level = &model->levels[stage];
    double sites = 0, metres = 0;
    FOR_EACH (object, *builds, stage) {
        if (!model->built[object] && object < model->site_count)
        sites += model->sites[object].requires == NONE;
        else if (!model->built[object] && !isnan(level->max_metres)) metres +=
            model->metres[object - model->site_count];
    }
    if (sites > level->max_sites)
        WRONG("level %d builds %.0f sites, over its \"max_sites\" of %.0f", level->level, sites, level->max_sites);
    if (!isnan(level->max_metres) && !is_within_metres(metres, level->max_metres))
        WRONG("level %d builds %.12g m, over its \"max_metres\" of %.12g", level->level, metres, level->max_metres);
}

static double true_value(const struct audit *audit)
{
    const struct model *model = audit->model;
    rollout_objective objective = audit->schedule->objective;
    struct lists builds = lists_group(audit->arena, audit->plan, model->object_count, model->stage_count);
    double total = 0, all_fees = 0, opex = 0, value = 0;
    for (int stage = 0; stage < model->stage_count; stage++) {
        const rollout_step *step = &audit->schedule->levels[stage];
        const struct level *level = &model->levels[stage];
        struct service service = check_service(audit, stage);
        check_crews(audit, &builds, stage);
        double spent = audit->equipment[stage], fees = 0;
        FOR_EACH (object, builds, stage) {
            spent += model->cost[object];
            opex += model->opex[object];
        }
        for (int site = 0; site < model->site_count && model->has_removal; site++) {
            fees += model_removed(model, audit->plan, site) == stage ? model->sites[site].removal : 0;
            opex -= model_removed(model, audit->plan, site) == stage ? model->opex[site] : 0;
        }
        total += spent;
        all_fees += fees;
        if (!agrees(step->build_cost, spent) || !agrees(step->total_cost, total))
            WRONG("level %d states costs of %.12g and %.12g in total, but its builds cost %.12g and %.12g", step->level,
                  step->build_cost, step->total_cost, spent, total);
        if (exceeds(spent + fees, level->spend))
            WRONG("level %d spends %.12g, over its cap of %.12g", step->level, spent + fees, level->spend);
        if ((objective == ROLLOUT_BUDGET || rollout_is_maximised(objective)) && exceeds(total, level->budget))
            WRONG("level %d costs %.12g, over its budget of %.12g", step->level, total, level->budget);
        double present_cost =
            (spent + fees + service.penalties) * discount(model, level->level) + opex * annuity(model, stage);
        if (objective == ROLLOUT_RATIO)
            value = fmax(value, level_ratio(step, total));
        else if (objective == ROLLOUT_NPV)
            value += present_cost;
        else if (objective == ROLLOUT_PROFIT)
            value += (model->earning ? service.earned : service.revenue * annuity(model, stage)) - present_cost;
        else if (objective == ROLLOUT_SERVED)
            value += service.weight * level->weight;
        else
            value += (total + all_fees + service.penalties) * level->weight;
    }
    return value;
}

static void check_bound(const rollout_schedule *schedule, double value)
{
    bool is_maximised = rollout_is_maximised(schedule->objective);
    const char *side = is_maximised ? "upper" : "lower";
    double bound = is_maximised ? schedule->upper_bound : schedule->lower_bound;
    double room = is_maximised ? bound - value : value - bound,
           size = is_maximised ? fmax(fabs(bound), fabs(value)) : value;
    bool meets = fabs(room) <= 1e-6 * fmax(1, fabs(value));
    if (is_maximised && isnan(bound))
        WRONG("there is no upper bound");
    if (!meets && room < 0)
        WRONG("the %s bound %.12g is %s the value %.12g", side, bound, is_maximised ? "below" : "above", value);
    if (!meets && schedule->status == ROLLOUT_OPTIMAL)
        WRONG("the status is optimal, but the %s bound does not meet the value", side);
    if (!meets && size > 0 && fabs(schedule->gap - room / size) > 1e-4)
        WRONG("the gap is stated as %.6g, which the value and the %s bound do not give", schedule->gap, side);
}

static void check_outline(const struct model *model, const rollout_schedule *schedule, int levels, int scenarios)
{
    if (schedule->status != ROLLOUT_OPTIMAL && schedule->status != ROLLOUT_FEASIBLE)
        WRONG("there is no plan to check: the status is neither optimal nor feasible");
    if (schedule->problem && strcmp(schedule->problem, model->problem->name) != 0)
        WRONG("the schedule is for %s, the instance for %s", schedule->problem, model->problem->name);
    if (schedule->scenario_count != (size_t)scenarios)
        WRONG("the schedule has %zu scenarios, the instance %d", schedule->scenario_count, scenarios);
    if (schedule->level_count != (size_t)levels)
        WRONG("the schedule has %zu levels, the instance %d", schedule->level_count, levels);
}

/* With tiers, a point is served once it is connected. Without them, any hub or cable is a fault. */
static void check_equipment(struct audit *audit)
{
    const struct model *model = audit->model;
    struct design design = design_read(audit->arena, model, audit->schedule, INT_MAX, ROLLOUT_WRONG_SCHEDULE);
    if (model->tier_count == 0)
        return;
    verify_design(audit->arena, model, audit->plan, &design);
    audit->served = design_served(audit->arena, model, &design);
    FOR_EACH_ITEM (purchase, design.purchases.at, design.purchases.count)
        audit->equipment[purchase->stage] += purchase_cost(model, purchase);
}

/* All but the bound. Returns the true value. */
static double check_plan(struct arena *arena, const struct model *model, const rollout_schedule *schedule)
{
    check_outline(model, schedule, model->stage_count, 0);
    struct arena *scratch = arena_new(arena);
    struct audit audit = {scratch,
                          model,
                          schedule,
                          new_ints(scratch, model->plan_length, NEVER),
                          new_ints(scratch, model->demand_count, NEVER),
                          NEW(scratch, double, model->stage_count)};
    read_plan(&audit);
    model->problem->verify(scratch, model, audit.plan, audit.served);
    check_equipment(&audit);
    double value = true_value(&audit);
    arena_free(scratch);

    if (!isfinite(value) || !agrees(schedule->value, value))
        WRONG("the value is stated as %.12g but is %.12g", schedule->value, value);
    return value;
}

void verify_schedule(struct arena *arena, const struct model *model, const rollout_schedule *schedule)
{
    check_bound(schedule, check_plan(arena, model, schedule));
}

static double check_outcome(struct arena *arena, const struct future *future, const rollout_schedule *schedule,
                            size_t index)
{
    const char *name = schedule->scenarios[index].name;
    if (!name || strcmp(name, future->name) != 0)
        WRONG("the schedule has the scenario \"%s\" where the instance has \"%s\"", name ? name : "", future->name);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        fail_in_future(name, &error);
    double value = check_plan(arena, future->model, schedule_in_future(arena, schedule, index));
    trap_leave(&trap);
    return value;
}

void verify_outcomes(struct arena *arena, const struct futures *futures, const rollout_schedule *schedule)
{
    check_outline(futures->at[0].model, schedule, futures->common_stages, futures->count);
    double expected = 0;
    for (int i = 0; i < futures->count; i++)
        expected += futures->at[i].probability * check_outcome(arena, &futures->at[i], schedule, (size_t)i);
    if (!agrees(schedule->value, expected))
        WRONG("the value is stated as %.12g, but its scenarios give %.12g", schedule->value, expected);
    check_bound(schedule, expected);
}
