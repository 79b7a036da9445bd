/* rollout compare, with scenarios: the value of the stochastic solution, and that of perfect information. */
#include "cli/destinations.h"
#include "commands/commands.h"
#include "commands/planner.h"
#include "instance_json.h"
#include "schedule_json.h"
#include "settings/files.h"

/* Shares of the limit. The futures on their own divide theirs, but for the likeliest, which has one to itself. */
#define SHARE_OF_THE_PLAN 0.3
#define SHARE_OF_THE_LIKELIEST 0.15
#define SHARE_OF_THE_OTHERS 0.35
#define SHARE_OF_ADAPTING 0.2

static const char *const keys[] = {"foresight", "plan", "likeliest"};
static const char *const titles[] = {"Knowing it", "Our plan", "For the likeliest"};

static void print_row(FILE *out, json_t *row, const char *name)
{
    for (int way = 0; way < LENGTH(keys); way++)
        fprintf(out, "%18s", json_object_get(row, keys[way]) ? amount(number_at(row, keys[way])).text : "-");
    fputs("  ", out);
    print_safely(out, name);
}

static void print_comparison(FILE *out, json_t *comparison)
{
    size_t index = 0;
    json_t *row = NULL, *expected = json_object_get(comparison, "expected");
    fprintf(out, "%18s%18s%18s  Scenario\n", titles[0], titles[1], titles[2]);
    json_array_foreach (json_object_get(comparison, "scenarios"), index, row) {
        print_row(out, row, json_string_value(json_object_get(row, "name")));
        fprintf(out, " (%.4g%%)\n", 100 * number_at(row, "probability"));
    }
    print_row(out, expected, "Expected");
    double size = fabs(number_at(expected, "plan")), loss = number_at(comparison, "loss_of_likeliest"),
           worth = number_at(comparison, "value_of_knowing");
    if (json_object_get(comparison, "loss_of_likeliest"))
        fprintf(out, "\n\nPlanning for the likeliest future alone, and adapting later, would lose %s (%.1f%%).\n",
                amount(loss).text, size > 0 ? 100 * loss / size : 0);
    else
        fprintf(out, "\n\nPlanning for the likeliest future alone leads nowhere: %s.\n",
                json_string_value(json_object_get(comparison, "likeliest_fails")));
    fprintf(out, "Knowing the future would be worth %s (%.1f%%), and is proven to be worth at most %s.\n",
            amount(worth).text, size > 0 ? 100 * worth / size : 0,
            amount(number_at(comparison, "value_of_knowing_at_most")).text);
}

static const rollout_schedule *plan_in(const struct settings *settings, const rollout_instance *instance,
                                       rollout_options options, double share)
{
    options.time_limit *= share;
    options.work_limit *= share;
    return plan_anywhere(settings, instance, &options);
}

/* Writes each future's plan on its own. Returns the likeliest's, with the common levels frozen in every future. */
static const rollout_schedule *plan_other_ways(const struct settings *settings, const rollout_instance *instance,
                                               rollout_options options, const rollout_schedule **alone)
{
    rollout_counts counts = rollout_get_counts(instance);
    size_t likeliest = 0;
    for (size_t i = 0; i < counts.scenarios; i++) {
        if (rollout_get_scenario(instance, i).probability > rollout_get_scenario(instance, likeliest).probability)
            likeliest = i;
    }
    for (size_t i = 0; i < counts.scenarios; i++)
        alone[i] =
            plan_in(settings, instance_future(settings->arena, instance, i), options,
                    i == likeliest ? SHARE_OF_THE_LIKELIEST : SHARE_OF_THE_OTHERS / (double)(counts.scenarios - 1));
    if (!has_plan(alone[likeliest]))
        return alone[likeliest];
    rollout_schedule *common = CLONE(settings->arena, alone[likeliest], 1);
    common->level_count = counts.levels;
    options.start = common;
    options.freeze_through =
        counts.levels > 0 ? rollout_get_level(instance, counts.levels - 1).level : ROLLOUT_NO_LEVEL;
    return plan_in(settings, instance, options, SHARE_OF_ADAPTING);
}

/* Each way's plan is also one for the ways that know more, so these take the better. */
static void fill_in(json_t *comparison, const rollout_schedule *ours, const rollout_schedule *adapted,
                    const rollout_schedule **alone)
{
    double sign = rollout_is_maximised(ours->objective) ? -1 : 1, foresight = 0, bound = 0;
    ours = has_plan(adapted) && schedule_loss(adapted) < schedule_loss(ours) ? adapted : ours;
    json_t *rows = put(comparison, "scenarios", json_array()), *expected = put(comparison, "expected", json_object());
    for (size_t i = 0; i < ours->scenario_count; i++) {
        const rollout_outcome *outcome = &ours->scenarios[i];
        double after = has_plan(adapted) ? adapted->scenarios[i].value : NAN,
               best = sign * fmin(fmin(sign * outcome->value, sign * after), schedule_loss(alone[i]));
        json_t *row = push(rows, json_object());
        put_string(row, "name", outcome->name);
        put_number(row, "probability", outcome->probability);
        put_number(row, "foresight", tidy(best));
        put_number(row, "plan", tidy(outcome->value));
        put_number(row, "likeliest", tidy(after));
        foresight += outcome->probability * best;
        bound += outcome->probability * (sign < 0 ? alone[i]->upper_bound : alone[i]->lower_bound);
    }
    put_number(expected, "foresight", tidy(foresight));
    put_number(expected, "plan", tidy(ours->value));
    put_number(expected, "likeliest", tidy(adapted->value));
    put_string(comparison, "likeliest_fails", adapted->message);
    put_number(comparison, "loss_of_likeliest", tidy(sign * (tidy(adapted->value) - tidy(ours->value))));
    put_number(comparison, "value_of_knowing", fmax(0, tidy(sign * (tidy(ours->value) - tidy(foresight)))));
    put_number(comparison, "value_of_knowing_at_most", fmax(0, tidy(sign * (tidy(ours->value) - tidy(bound)))));
}

int compare_futures(const struct settings *settings, const rollout_instance *instance, rollout_options options)
{
    struct arena *arena = settings->arena;
    struct destinations destinations = open_destinations(settings, FORMAT_JSON);
    const rollout_schedule *ours = plan_in(settings, instance, options, SHARE_OF_THE_PLAN);
    if (!has_plan(ours))
        return report_schedule(arena, destinations, instance, ours);
    const rollout_schedule **alone = NEW(arena, const rollout_schedule *, ours->scenario_count),
                           *adapted = plan_other_ways(settings, instance, options, alone);
    for (size_t i = 0; i < ours->scenario_count; i++) {
        if (!has_plan(alone[i]))
            return report_schedule(arena, destinations, instance, alone[i]);
    }
    json_t *comparison = owned(arena, json_object());
    fill_in(comparison, ours, adapted, alone);
    report_value(arena, destinations, comparison, print_comparison);
    return EXIT_DONE;
}
