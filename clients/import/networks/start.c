#include "import/networks/start.h"

#include <stdlib.h>

#include "base/span.h"
#include "instance_json.h"
#include "settings/files.h"

/* Version 1.0 rounded each straight link to the millimetre. */
#define COST_TOLERANCE 1e-4

static text_vec builds_through(struct arena *arena, const rollout_schedule *schedule, int last)
{
    text_vec ids = {0};
    for (size_t i = 0; schedule && i < schedule->level_count && schedule->levels[i].level <= last; i++)
        APPEND(arena, ids, schedule->levels[i].build, schedule->levels[i].build_count);
    for (size_t i = 0; schedule && i < schedule->scenario_count; i++) {
        const rollout_outcome *outcome = &schedule->scenarios[i];
        for (size_t j = 0; j < outcome->level_count && outcome->levels[j].level <= last; j++)
            APPEND(arena, ids, outcome->levels[j].build, outcome->levels[j].build_count);
    }
    return ids;
}

text_vec frozen_builds(struct arena *arena, const rollout_options *options)
{
    const rollout_schedule *start = options ? options->start : NULL;
    text_vec ids = start ? builds_through(arena, start, options->freeze_through) : (text_vec){0};
    struct id_table known = {0};
    FOR_EACH_ITEM (id, ids.at, ids.count)
        id_intern(arena, &known, *id);
    for (size_t i = 0; start && i < start->level_count && start->levels[i].level <= options->freeze_through; i++) {
        FOR_EACH_ITEM (cable, start->levels[i].cables, start->levels[i].cable_count) {
            int count = id_count(&known);
            if (id_intern(arena, &known, cable->link) == count)
                PUSH(arena, ids, cable->link);
        }
    }
    return ids;
}

/* NAN where there is no such site or link. */
static double cost_of(const rollout_instance *instance, const char *id)
{
    rollout_network network = rollout_get_network(instance);
    rollout_site site;
    rollout_link link;
    if (network.metric != ROLLOUT_GRAPH && rollout_find_link(instance, id, &link))
        return link.terms.cost;
    if (!network.metric)
        return NAN;
    for (size_t i = 0; !network.lists_sites && forecast_at(instance, i); i++) {
        if (rollout_find_demand(forecast_at(instance, i), id, &(rollout_demand){0}))
            return 1;
    }
    return rollout_find_site(instance, id, &site) ? site.terms.cost : NAN;
}

static bool is_numbered(const rollout_instance *instance, text_vec builds)
{
    for (int i = 0; i < builds.count; i++) {
        if (builds.at[i][strspn(builds.at[i], "0123456789")] || !isnan(cost_of(instance, builds.at[i])))
            return false;
    }
    return builds.count > 0;
}

bool has_numbered_start(struct arena *arena, const rollout_options *options, const rollout_instance *instance)
{
    return options && is_numbered(instance, builds_through(arena, options->start, INT_MAX));
}

/* Only then do costs that add up show that the builds are the same. */
static bool costs_mostly_differ(struct arena *arena, const rollout_instance *instance, text_vec ids)
{
    struct id_table costs = {0};
    for (int i = 0; i < ids.count; i++)
        id_intern(arena, &costs, arena_printf(arena, "%.6g", cost_of(instance, ids.at[i])));
    return 4 * id_count(&costs) > ids.count && id_count(&costs) > 1;
}

/* NULL where a level would cost something else than it did. */
static rollout_schedule *renamed(struct arena *arena, const rollout_schedule *old, const rollout_instance *instance,
                                 text_vec ids)
{
    rollout_schedule *new = CLONE(arena, old, 1);
    new->levels = CLONE(arena, old->levels, old->level_count);
    FOR_EACH_ITEM (step, new->levels, new->level_count) {
        double cost = 0;
        step->build = CLONE(arena, step->build, step->build_count);
        for (size_t i = 0; i < step->build_count; i++) {
            long number = strtol(step->build[i], NULL, 10);
            if (number < 1 || number > ids.count)
                return NULL;
            step->build[i] = arena_string(arena, ids.at[number - 1]);
            cost += cost_of(instance, step->build[i]);
        }
        if (!(fabs(cost - step->build_cost) <= COST_TOLERANCE * cost))
            return NULL;
    }
    return new;
}

void rename_numbered_builds(struct arena *arena, rollout_options *options, const rollout_instance *instance,
                            text_vec ids)
{
    if (ids.count == 0 || !has_numbered_start(arena, options, instance))
        return;
    rollout_schedule *start = renamed(arena, options->start, instance, ids);
    if (start && (costs_mostly_differ(arena, instance, ids) || rollout_check(instance, start, NULL) == ROLLOUT_OK))
        options->start = start;
    else if (options->freeze_through != ROLLOUT_NO_LEVEL)
        refuse("--start-from",
               "the plan does not fit these files: it names its builds by row, and the rows have changed. Run it once "
               "with the files that made it and --freeze-through its last year, and start from the result");
}

void note_misfit(struct arena *arena, const rollout_options *options, const rollout_instance *instance)
{
    struct arena *scratch = arena_new(arena);
    text_vec builds = builds_through(scratch, options->start, INT_MAX);
    struct id_table ways = {0};
    for (size_t i = 0; builds.count > 0 && i < rollout_get_counts(instance).links; i++)
        span_of(scratch, &ways, rollout_get_link(instance, i).id);
    int way_count = id_count(&ways), missing = 0;
    const char *example = NULL;
    for (int i = 0; i < builds.count; i++) {
        if (isnan(cost_of(instance, builds.at[i])) && span_of(scratch, &ways, builds.at[i]).way >= way_count &&
            missing++ == 0)
            example = builds.at[i];
    }
    if (missing > 0)
        note("--start-from: the plan does not %sfit: %d of its %d builds, such as \"%s\", are not in this network",
             missing < builds.count ? "wholly " : "", missing, builds.count, example);
    arena_free(scratch);
}
