/* The options that set the years, their caps and obligations, and the discounting. */
#include "cli/files.h"
#include "import/networks/import.h"
#include "import/networks/scenarios.h"

/* Reads every YEAR=VALUE of the option, also several parted by commas, into an array by level. A lone value holds for
 * every level. NAN where none is given. */
static double *by_level(const struct arguments *arguments, int_vec years, enum option_id option,
                        double (*parse)(enum option_id, const char *))
{
    size_t count = (size_t)years.count;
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
            while (index < count && years.at[index] != scan_year(pair))
                index++;
            if (index == count)
                refuse(option_name(option), "the forecast has no year %s; add it with --years", pair);
            values[index] = parse(option, equals + 1);
        }
    }
    return values;
}

/* Of all the forecasts, rising. */
static int_vec list_years(struct arena *arena, forecast_vec forecasts)
{
    int_vec years = {0};
    for (int last = ROLLOUT_NO_LEVEL;; PUSH(arena, years, last)) {
        int next = INT_MAX;
        for (int i = 0; i < forecasts.count; i++) {
            size_t index = rollout_get_counts(forecasts.at[i]).levels;
            while (index > 0 && rollout_get_level(forecasts.at[i], index - 1).level > last)
                index--;
            if (index < rollout_get_counts(forecasts.at[i]).levels)
                next = MIN(next, rollout_get_level(forecasts.at[i], index).level);
        }
        if ((last = next) == INT_MAX)
            return years;
    }
}

static void add_years(const struct arguments *arguments, rollout_instance *instance)
{
    struct arena *arena = arguments->arena;
    struct years years = option_years(arguments, OPTION_YEARS);
    for (int year = years.first; year <= years.last; year++)
        add_year(arena, instance, year, first_uncertain_year(instance));
    int_vec all = years.first <= years.last ? list_years(arena, all_forecasts(arena, instance)) : (int_vec){0};
    for (int i = 0; i < all.count; i++) {
        if (all.at[i] < years.first || all.at[i] > years.last)
            note("--years: the forecast also has %d, which is planned too", all.at[i]);
    }
    int horizon = (int)option_integer(arguments, OPTION_HORIZON, 0, 1000000000, NONE);
    rollout_error error;
    if (horizon != NONE)
        must(rollout_set_horizon(instance, (rollout_optional){true, horizon}, &error), &error);
}

/* A year that such an option names is planned, whether or not any demand is new then. */
static void add_named_years(const struct arguments *arguments, rollout_instance *instance, enum option_id option)
{
    for (int i = 0; i < arguments->values[option].count; i++) {
        char *rest = arena_string(arguments->arena, arguments->values[option].at[i]);
        for (char *pair = strsep(&rest, ","); pair; pair = strsep(&rest, ",")) {
            int year = strchr(pair, '=') ? scan_year(strsep(&pair, "=")) : ROLLOUT_NO_LEVEL;
            if (year != ROLLOUT_NO_LEVEL && add_year(arguments->arena, instance, year, first_uncertain_year(instance)))
                note("%s: the forecast has no demand in %d; it is planned as a year of its own", option_name(option),
                     year);
        }
    }
}

/* What the options say of one year. NAN leaves a key as it is. */
struct settings {
    double spend, budget, coverage, growth, sites, metres;
};

static void apply_to_year(forecast_vec forecasts, int year, struct settings settings, bool should_have_cap)
{
    for (int i = 0; i < forecasts.count; i++) {
        rollout_level level;
        rollout_error error;
        if (!rollout_find_level(forecasts.at[i], year, &level))
            continue;
        level.coverage = isnan(settings.coverage) ? level.coverage : settings.coverage;
        level.budget = isnan(settings.budget) ? level.budget : settings.budget;
        level.growth = isnan(settings.growth) ? level.growth : (rollout_optional){true, settings.growth};
        level.spend = isnan(settings.spend) ? level.spend : (rollout_optional){true, settings.spend};
        level.max_sites = isnan(settings.sites) ? level.max_sites : (rollout_optional){true, settings.sites};
        level.max_metres = isnan(settings.metres) ? level.max_metres : (rollout_optional){true, settings.metres};
        if (should_have_cap && !level.spend.is_given)
            note("--spend: %d is not named, so it has no cap", year);
        should_have_cap &= level.spend.is_given;
        must(rollout_set_level(forecasts.at[i], &level, &error), &error);
    }
}

static void apply_take_up(const struct arguments *arguments, rollout_instance *instance)
{
    char *rest = arena_string(arguments->arena, option_text(arguments, OPTION_TAKE_UP));
    double_vec shares = {0};
    while (rest)
        PUSH(arguments->arena, shares, parse_share(OPTION_TAKE_UP, strsep(&rest, ",")));
    rollout_error error;
    if (shares.count > 0 && rollout_set_take_up(instance, shares.at, (size_t)shares.count, &error) != ROLLOUT_OK)
        refuse("--take-up", "%s", error.message);
}

static const double *limits_by_level(const struct arguments *arguments, int_vec years, enum option_id option)
{
    const double *limits = by_level(arguments, years, option, option == OPTION_MAX_SITES ? parse_amount : parse_length);
    for (int i = 0; i < years.count && option_text(arguments, option); i++) {
        if (isnan(limits[i]))
            note("%s: %d is not named, so it has no limit", option_name(option), years.at[i]);
    }
    return limits;
}

void apply_money_options(const struct arguments *arguments, rollout_instance *instance)
{
    rollout_error error;
    const char *rate = option_text(arguments, OPTION_DISCOUNT_RATE), *growth = option_text(arguments, OPTION_GROWTH);
    if (rate)
        must(rollout_set_discount_rate(instance, parse_share(OPTION_DISCOUNT_RATE, rate), &error), &error);
    add_years(arguments, instance);
    add_named_years(arguments, instance, OPTION_BUDGET);
    add_named_years(arguments, instance, OPTION_COVERAGE);
    int_vec obliged = years_of_regions(arguments, instance);
    FOR_EACH_ITEM (year, obliged.at, obliged.count) {
        if (add_year(arguments->arena, instance, *year, first_uncertain_year(instance)))
            note("--region-coverage: the forecast has no demand in %d; it is planned as a year of its own", *year);
    }
    apply_take_up(arguments, instance);
    forecast_vec forecasts = all_forecasts(arguments->arena, instance);
    int_vec years = list_years(arguments->arena, forecasts);
    const double *spend = by_level(arguments, years, OPTION_SPEND, parse_amount);
    const double *budget = by_level(arguments, years, OPTION_BUDGET, parse_amount);
    const double *coverage = by_level(arguments, years, OPTION_COVERAGE, parse_share);
    const double *sites = limits_by_level(arguments, years, OPTION_MAX_SITES),
                 *metres = limits_by_level(arguments, years, OPTION_MAX_METRES);
    apply_region_coverage(arguments, instance, years);
    /* An obligation lasts until the next one. Before the first there is none. */
    double share = option_text(arguments, OPTION_COVERAGE) ? 0 : NAN;
    for (int i = 0; i < years.count; i++) {
        share = isnan(coverage[i]) ? share : coverage[i];
        double grown = growth ? pow(1 + parse_share(OPTION_GROWTH, growth), years.at[i] - years.at[0]) : NAN;
        apply_to_year(forecasts, years.at[i], (struct settings){spend[i], budget[i], share, grown, sites[i], metres[i]},
                      option_text(arguments, OPTION_SPEND));
    }
}
