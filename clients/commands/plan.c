/* The commands that take one instance: solve, towers, fibre, check and export. */
#include "cli/destinations.h"
#include "commands/commands.h"
#include "commands/planner.h"
#include "import/changes/facts.h"
#include "import/networks/import.h"
#include "import/networks/scenarios.h"
#include "import/networks/start.h"
#include "instance_json.h"
#include "names.h"
#include "settings/files.h"

static bool has_same_amounts(const rollout_demand *one, const rollout_demand *other)
{
    return one->weight == other->weight && one->revenue == other->revenue && one->load.value == other->load.value &&
           one->fibres.value == other->fibres.value && one->required == other->required &&
           (one->penalty == other->penalty || (isnan(one->penalty) && isnan(other->penalty)));
}

static void note_later_items(const rollout_instance *instance)
{
    rollout_demand demand, first;
    int count = 0;
    for (size_t i = 0; forecast_at(instance, i); i++) {
        for (size_t cursor = 0; rollout_next_demand(forecast_at(instance, i), &cursor, &demand);) {
            bool is_known = rollout_find_demand(instance, demand.id, &first) ||
                            rollout_find_demand(forecast_at(instance, i), demand.id, &first);
            if (is_known && first.level < demand.level && !has_same_amounts(&first, &demand) && count++ == 0)
                note("warning: \"%s\" comes again at level %d with other amounts, but keeps those of level %d; give "
                     "what it adds an id of its own",
                     demand.id, demand.level, first.level);
        }
    }
    if (count > 1)
        note("... and the same goes for %d more", count - 1);
}

rollout_instance *load_instance(const struct settings *settings, const char *path, rollout_options *options)
{
    (void)options;
    rollout_instance *instance = read_instance(settings->arena, path);
    note_later_items(instance);
    if (option_text(settings, OPTION_PROBABILITY))
        apply_probabilities(settings, instance, false);
    apply_money_options(settings, instance);
    return instance;
}

const rollout_instance *save_instance(const struct settings *settings, const rollout_instance *instance)
{
    if (option_text(settings, OPTION_SAVE_INSTANCE)) {
        struct arena *arena = arena_new(settings->arena);
        struct output *output = output_open(arena, option_text(settings, OPTION_SAVE_INSTANCE));
        fputs(instance_to_text(arena, instance), output->stream);
        output_close(output);
        arena_free(arena);
    }
    return instance;
}

rollout_options checked_options(const struct settings *settings)
{
    rollout_options options = planning_options(settings);
    if (option_text(settings, OPTION_BUDGET) && options.objective != ROLLOUT_BUDGET &&
        !rollout_is_maximised(options.objective))
        refuse("--budget", "it needs --objective budget, served or profit");
    return options;
}

static rollout_instance *with_facts(const struct settings *settings, const char *path, rollout_options *options,
                                    load_fn *load)
{
    struct facts facts = read_facts(settings, settings);
    return apply_facts(&facts, load(settings, path, options));
}

static rollout_instance *load_whole_instance(const struct settings *settings, const char *path,
                                             rollout_options *options)
{
    return with_facts(settings, path, options, load_instance);
}

static rollout_instance *load_towers(const struct settings *settings, const char *path, rollout_options *options)
{
    return with_facts(settings, path, options, import_towers);
}

static rollout_instance *load_fibre(const struct settings *settings, const char *path, rollout_options *options)
{
    return with_facts(settings, path, options, import_fibre);
}

static int plan(const struct settings *settings, load_fn *load)
{
    if (option_text(settings, OPTION_VARY))
        return plan_sweep(settings, load);
    rollout_options options = checked_options(settings);
    struct destinations destinations = open_destinations(settings, FORMAT_KML);
    const rollout_instance *instance = save_instance(settings, load(settings, settings->operands.at[0], &options));
    note_misfit(settings->arena, &options, instance);
    note_idle_keys(instance, options.objective);
    if (option_text(settings, OPTION_CLOSED_THROUGH) && rollout_get_network(instance).tier_count > 0 &&
        options.freeze_through == ROLLOUT_NO_LEVEL)
        note("--closed-through holds for the trenches; to keep the hubs and cables too, give --start-from and "
             "--freeze-through");
    check_destinations(destinations, instance);
    return report_schedule(settings->arena, destinations, instance, plan_anywhere(settings, instance, &options));
}

int command_solve(const struct settings *settings)
{
    return plan(settings, load_whole_instance);
}

int command_towers(const struct settings *settings)
{
    return plan(settings, load_towers);
}

int command_fibre(const struct settings *settings)
{
    return plan(settings, load_fibre);
}

static const rollout_schedule *read_verified(const struct settings *settings, const rollout_instance *instance)
{
    const rollout_schedule *schedule = read_schedule(settings->arena, settings->operands.at[1]);
    rollout_error error;
    rollout_result result = rollout_check(instance, schedule, &error);
    if (result == ROLLOUT_WRONG_SCHEDULE)
        fail(ROLLOUT_WRONG_SCHEDULE, "%s is wrong: %s", settings->operands.at[1], error.message);
    must(result, &error);
    return schedule;
}

int command_check(const struct settings *settings)
{
    const rollout_schedule *schedule =
        read_verified(settings, read_instance(settings->arena, settings->operands.at[0]));
    printf("OK: the schedule serves every level, and its value of %s is true.\n", amount(schedule->value).text);
    return EXIT_DONE;
}

int command_show(const struct settings *settings)
{
    struct destinations destinations = open_destinations(settings, FORMAT_KML);
    const rollout_instance *instance = read_instance(settings->arena, settings->operands.at[0]);
    check_destinations(destinations, instance);
    return report_schedule(settings->arena, destinations, instance, read_verified(settings, instance));
}

static void write_text(void *stream, const char *text)
{
    fputs(text, stream);
}

int command_export(const struct settings *settings)
{
    const text_vec *operands = &settings->operands;
    if (!option_text(settings, OPTION_LP))
        refuse("", "say what to export: --lp");
    rollout_objective objective =
        (rollout_objective)option_choice(settings, OPTION_OBJECTIVE, objective_names, ROLLOUT_SUM);
    /* The output may also come as an operand, before or after the instance. */
    int source = operands->count > 1 && has_ending(operands->at[0], ".lp");
    const rollout_instance *instance = read_instance(settings->arena, operands->at[source]);
    if (operands->count > 1 && !has_ending(operands->at[!source], ".lp"))
        refuse("", "%s does not end in .lp; name the output with -o", operands->at[!source]);
    struct output *output = output_open(settings->arena, operands->count > 1 ? operands->at[!source]
                                                                             : option_text(settings, OPTION_OUTPUT));
    rollout_error error;
    must(rollout_export_lp(instance, objective, write_text, output->stream, &error), &error);
    output_close(output);
    return EXIT_DONE;
}
