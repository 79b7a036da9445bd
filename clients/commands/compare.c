/* rollout compare: what nesting costs and what the forecast is worth, after section 5 of Hartline and Sharp. */
#include "cli/destinations.h"
#include "commands/commands.h"
#include "commands/planner.h"
#include "schedule_json.h"

static const char *const keys[] = {"separate", "plan", "online", "paper"};
static const char *const titles[] = {"Each level alone", "Our plan", "No forecast", "The paper"};

static double figure_of(json_t *comparison, const char *way, const char *key)
{
    return number_at(json_object_get(comparison, way), key);
}

static void print_excess(FILE *out, const char *before, double more, double base, const char *after)
{
    fprintf(out, "%s %s (%.1f%%) %s\n", before, amount(more).text, base > 0 ? 100 * more / base : 0, after);
}

static void print_comparison(FILE *out, json_t *comparison)
{
    json_t *levels = json_object_get(comparison, "levels");
    fprintf(out, "Cost of all that stands at each level\n\n%6s", "Level");
    for (int way = 0; way < LENGTH(keys); way++)
        fprintf(out, " %17s", titles[way]);
    for (size_t level = 0; level <= json_array_size(levels); level++) {
        bool is_sum = level == json_array_size(levels);
        if (is_sum)
            fprintf(out, "\n%6s", "Sum");
        else
            fprintf(out, "\n%6d", (int)json_integer_value(json_array_get(levels, level)));
        for (int way = 0; way < LENGTH(keys); way++) {
            json_t *column = json_object_get(comparison, keys[way]);
            json_t *cell =
                is_sum ? json_object_get(column, "value") : json_array_get(json_object_get(column, "totals"), level);
            fprintf(out, " %17s", cell ? amount(json_number_value(cell)).text : "-");
        }
    }
    double alone = figure_of(comparison, "separate", "value"), ours = figure_of(comparison, "plan", "value");
    double online = figure_of(comparison, "online", "value"), paper = figure_of(comparison, "paper", "value");
    fputs("\n\n", out);
    print_excess(out, "Never tearing down costs", ours - alone, alone, "more than building each level's network anew.");
    print_excess(out, "The forecast is worth", online - ours, online, "of what planning one level at a time costs.");
    if (json_object_get(comparison, "paper"))
        print_excess(out, "The paper's algorithm costs", paper - ours, ours, "more than our plan.");
    fprintf(out, "No nested plan can get below %s.\n", amount(figure_of(comparison, "plan", "lower_bound")).text);
}

static void add_plan(json_t *comparison, const char *key, const rollout_schedule *schedule)
{
    json_t *column = put(comparison, key, json_object()), *totals = put(column, "totals", json_array());
    put_number(column, "value", tidy(schedule->value));
    put_number(column, "lower_bound", tidy(schedule->lower_bound));
    for (size_t i = 0; i < schedule->level_count; i++)
        push(totals, json_real(tidy(schedule->levels[i].total_cost)));
}

/* What a nested plan has standing also serves that level alone. */
static void add_separate(struct arena *arena, json_t *comparison, const rollout_instance *instance,
                         const rollout_options *options, const rollout_schedule *nested)
{
    size_t count = nested->level_count;
    double *costs = NEW(arena, double, count), *bounds = NEW(arena, double, count);
    rollout_schedule sum = {.levels = NEW(arena, rollout_step, count), .level_count = count};
    rollout_error error;
    must(rollout_solve_separately(instance, options, costs, bounds, &error), &error);
    json_t *levels = put(comparison, "levels", json_array());
    for (size_t i = 0; i < count; i++) {
        rollout_level level = rollout_get_level(instance, i);
        sum.levels[i].total_cost = fmin(costs[i], nested->levels[i].total_cost);
        sum.value += level.weight * sum.levels[i].total_cost;
        sum.lower_bound += level.weight * bounds[i];
        push(levels, json_integer(level.level));
    }
    add_plan(comparison, "separate", &sum);
}

int command_compare(const struct settings *settings)
{
    struct arena *arena = settings->arena;
    rollout_options options = planning_options(settings);
    const rollout_instance *instance = load_instance(settings, settings->operands.at[0], NULL);
    if (rollout_get_counts(instance).scenarios > 0)
        return compare_futures(settings, instance, options);
    if (options.objective != ROLLOUT_SUM)
        refuse("--objective", "without scenarios, compare goes by sum");
    struct destinations destinations = open_destinations(settings, FORMAT_JSON);
    options.time_limit /= LENGTH(keys);
    options.work_limit /= LENGTH(keys);
    const rollout_schedule *ours = plan_anywhere(settings, instance, &options);
    if (!has_plan(ours))
        return report_schedule(arena, destinations, instance, ours);

    json_t *comparison = owned(arena, json_object());
    add_separate(arena, comparison, instance, &options, ours);
    bool serves_all = isnan(ours->levels[0].served_share);
    for (int way = 2; way < (serves_all ? 4 : 3); way++) {
        options.algorithm = way == 2 ? ROLLOUT_ONLINE : ours->level_count == 2 ? ROLLOUT_GOLDEN : ROLLOUT_DOUBLING;
        const rollout_schedule *other = plan_anywhere(settings, instance, &options);
        if (!has_plan(other))
            return report_schedule(arena, destinations, instance, other);
        add_plan(comparison, keys[way], other);
    }
    add_plan(comparison, "plan", ours);
    put_number(comparison, "cost_of_nesting", tidy(ours->value - figure_of(comparison, "separate", "value")));
    put_number(comparison, "value_of_forecast", tidy(figure_of(comparison, "online", "value") - ours->value));
    report_value(arena, destinations, comparison, print_comparison);
    return EXIT_DONE;
}
