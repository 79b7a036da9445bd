#include "model/futures.h"

/* Three thirds may be written as 0.333333 each. */
#define PROBABILITY_TOLERANCE 2e-6

void fail_in_future(const char *name, const rollout_error *error)
{
    if (error->kind != ROLLOUT_INVALID_INPUT && error->kind != ROLLOUT_WRONG_SCHEDULE)
        fail_with(error);
    if (error->kind == ROLLOUT_INVALID_INPUT)
        refuse(error->path, "in the scenario \"%s\", %s", name, error->message);
    fail(error->kind, "in the scenario \"%s\", %s", name, error->message);
}

static rollout_demand entry_at(const rollout_instance *forecast, int index)
{
    rollout_demand demand = {.level = forecast->demand.at[index].level};
    record_load(&forecast->symbols, &demand_record, &forecast->demand.at[index], &demand);
    return demand;
}

static void add_forecast(rollout_instance *future, const rollout_instance *forecast)
{
    int last = future->levels.count > 0 ? future->levels.at[future->levels.count - 1].level : ROLLOUT_NO_LEVEL;
    for (int i = 0; i < forecast->levels.count; i++) {
        rollout_level level = {0};
        record_load(&forecast->symbols, &level_record, &forecast->levels.at[i], &level);
        if (level.level <= last)
            refuse("scenarios", "level %d must come after the last common level, which is %d", level.level, last);
        instance_set_level(future, &level);
    }
    for (int i = 0; i < forecast->demand.count; i++) {
        rollout_demand demand = entry_at(forecast, i);
        if (entry_is_live(forecast, i))
            instance_add_demand(future, &demand);
    }
}

static void add_points_as_sites(rollout_instance *future, const rollout_instance *forecast)
{
    rollout_site site = {0};
    keys_set_defaults(&site_keys, &site);
    for (int i = 0; i < forecast->demand.count; i++) {
        rollout_demand demand = entry_at(forecast, i);
        site.id = demand.id;
        site.name = demand.name;
        site.place = demand.place;
        if (entry_is_live(forecast, i) && find_id(future, demand.id).site == NONE)
            instance_add_site(future, &site);
    }
}

void instance_copy_future(rollout_instance *future, const rollout_instance *instance, int scenario)
{
    instance_copy_items(future, instance);
    /* Where points stand in for sites, those of every scenario do, as a place does not depend on its demand. */
    for (int i = NONE; i < instance->scenarios.count && sites_are_implied(instance); i++)
        add_points_as_sites(future, i == NONE ? instance : instance->scenarios.at[i].forecast);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        fail_in_future(instance->scenarios.at[scenario].name, &error);
    add_forecast(future, instance->scenarios.at[scenario].forecast);
    trap_leave(&trap);
}

static void check_probabilities(const rollout_instance *instance)
{
    double sum = 0;
    for (int i = 0; i < instance->scenarios.count; i++) {
        const struct scenario *scenario = &instance->scenarios.at[i];
        if (isnan(scenario->probability))
            refuse("scenarios", "the scenario \"%s\" has no \"probability\"", scenario->name);
        sum += scenario->probability;
    }
    if (fabs(sum - 1) > PROBABILITY_TOLERANCE)
        refuse("scenarios", "the probabilities of the %d scenarios add up to %.9g; they must add up to 1",
               instance->scenarios.count, sum);
}

static struct future future_new(struct arena *arena, const rollout_instance *instance, int index,
                                rollout_objective objective)
{
    const struct scenario *scenario = &instance->scenarios.at[index];
    rollout_instance *future = instance_create(arena, instance->problem, &instance->network);
    instance_copy_future(future, instance, index);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        fail_in_future(scenario->name, &error);
    struct model *model = model_new(arena, future, objective);
    trap_leave(&trap);
    return (struct future){scenario->name, scenario->probability, model};
}

struct futures futures_new(struct arena *arena, const rollout_instance *instance, rollout_objective objective)
{
    if (objective == ROLLOUT_RATIO)
        refuse("objective", "the objective ratio takes no \"scenarios\"; use sum, npv or budget");
    check_probabilities(instance);
    struct futures futures = {instance->scenarios.count, instance->levels.count,
                              NEW(arena, struct future, instance->scenarios.count)};
    for (int i = 0; i < futures.count; i++)
        futures.at[i] = future_new(arena, instance, i, objective);
    return futures;
}

const rollout_schedule *schedule_in_future(struct arena *arena, const rollout_schedule *schedule, size_t scenario)
{
    rollout_schedule future = rollout_schedule_future(
        schedule, scenario,
        NEW(arena, rollout_step, schedule->level_count + schedule->scenarios[scenario].level_count));
    return CLONE(arena, &future, 1);
}
