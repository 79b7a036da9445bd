/* The options that set the years, their caps and obligations, and the discounting. */
#include "cli/files.h"
#include "import/networks/import.h"

/* Reads every YEAR=VALUE of the option, also several parted by commas, into an array by level. A lone value holds for
 * every level. NAN where none is given. */
static double *by_level(const struct arguments *arguments, const rollout_instance *instance, enum option_id option,
                        double (*parse)(enum option_id, const char *))
{
    size_t count = rollout_get_counts(instance).levels;
    double *values = new_doubles(arguments->arena, count, NAN);
    for (int i = 0; i < arguments->values[option].count; i++) {
        char *rest = arena_string(arguments->arena, arguments->values[option].at[i]);
        for (char *pair = strsep(&rest, ","); pair; pair = strsep(&rest, ",")) {
            char *equals = strchr(pair, '=');
            if (!equals && !strchr(arguments->values[option].at[i], ',')) {
                FILL(values, count, parse(option, pair));
                continue;
            }
            if (!equals)
                refuse(option_name(option), "\"%s\" is not YEAR=VALUE; write numbers without commas", pair);
            *equals = '\0';
            size_t index = 0;
            while (index < count && rollout_get_level(instance, index).level != scan_year(pair))
                index++;
            if (index == count)
                refuse(option_name(option), "the forecast has no year %s; add it with --years", pair);
            values[index] = parse(option, equals + 1);
        }
    }
    return values;
}

static void add_years(const struct arguments *arguments, rollout_instance *instance)
{
    struct years years = option_years(arguments, OPTION_YEARS);
    rollout_error error;
    for (int year = years.first; year <= years.last; year++) {
        rollout_level level = rollout_default_level(year);
        rollout_find_level(instance, year, &level);
        must(rollout_set_level(instance, &level, &error), &error);
    }
    for (size_t i = 0; years.first <= years.last && i < rollout_get_counts(instance).levels; i++) {
        int year = rollout_get_level(instance, i).level;
        if (year < years.first || year > years.last)
            note("--years: the forecast also has %d, which is planned too", year);
    }
    int horizon = (int)option_integer(arguments, OPTION_HORIZON, 0, 1000000000, NONE);
    if (horizon != NONE)
        must(rollout_set_horizon(instance, (rollout_optional){true, horizon}, &error), &error);
}

void apply_money_options(const struct arguments *arguments, rollout_instance *instance)
{
    rollout_error error;
    const char *rate = option_text(arguments, OPTION_DISCOUNT_RATE), *growth = option_text(arguments, OPTION_GROWTH);
    if (rate)
        must(rollout_set_discount_rate(instance, parse_share(OPTION_DISCOUNT_RATE, rate), &error), &error);
    add_years(arguments, instance);
    const double *spend = by_level(arguments, instance, OPTION_SPEND, parse_amount);
    const double *budget = by_level(arguments, instance, OPTION_BUDGET, parse_amount);
    const double *coverage = by_level(arguments, instance, OPTION_COVERAGE, parse_share);
    /* An obligation lasts until the next one. Before the first there is none. */
    double share = option_text(arguments, OPTION_COVERAGE) ? 0 : NAN;
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        share = isnan(coverage[i]) ? share : coverage[i];
        level.coverage = isnan(share) ? level.coverage : share;
        level.budget = isnan(budget[i]) ? level.budget : budget[i];
        if (growth)
            level.growth = (rollout_optional){
                true, pow(1 + parse_share(OPTION_GROWTH, growth), level.level - rollout_get_level(instance, 0).level)};
        level.spend = isnan(spend[i]) ? level.spend : (rollout_optional){true, spend[i]};
        if (option_text(arguments, OPTION_SPEND) && !level.spend.is_given)
            note("--spend: %d is not named, so it has no cap", level.level);
        must(rollout_set_level(instance, &level, &error), &error);
    }
}
