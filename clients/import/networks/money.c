/* The options that set the years, their caps and obligations, and the discounting. */
#include "import/networks/import.h"
#include "import/networks/scenarios.h"
#include "settings/files.h"

/* Reads every YEAR=VALUE of the option, also several parted by commas, into an array by level. A lone value holds for
 * every level. NAN where none is given. */
static double *by_level(const struct settings *settings, int_vec years, enum option_id option,
                        double (*parse)(enum option_id, const char *))
{
    size_t count = (size_t)years.count;
    double *values = new_doubles(settings->arena, count, NAN);
    for (int i = 0; i < settings->values[option].count; i++) {
        char *rest = arena_string(settings->arena, settings->values[option].at[i]);
        for (char *pair = strsep(&rest, ","); pair; pair = strsep(&rest, ",")) {
            char *equals = strchr(pair, '=');
            if (!equals && !strchr(settings->values[option].at[i], ',')) {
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

static void add_years(const struct settings *settings, rollout_instance *instance)
{
    struct arena *arena = settings->arena;
    struct years years = option_years(settings, OPTION_YEARS);
    for (int year = years.first; year <= years.last; year++)
        add_year(arena, instance, year, first_uncertain_year(instance));
    int_vec all = years.first <= years.last ? list_years(arena, all_forecasts(arena, instance)) : (int_vec){0};
    for (int i = 0; i < all.count; i++) {
        if (all.at[i] < years.first || all.at[i] > years.last)
            note("--years: the forecast also has %d, which is planned too", all.at[i]);
    }
    int horizon = (int)option_integer(settings, OPTION_HORIZON, 0, 1000000000, NONE);
    rollout_error error;
    if (horizon != NONE)
        must(rollout_set_horizon(instance, (rollout_optional){true, horizon}, &error), &error);
}

/* A year that such an option names is planned, whether or not any demand is new then. */
static void add_named_years(const struct settings *settings, rollout_instance *instance, enum option_id option)
{
    for (int i = 0; i < settings->values[option].count; i++) {
        char *rest = arena_string(settings->arena, settings->values[option].at[i]);
        for (char *pair = strsep(&rest, ","); pair; pair = strsep(&rest, ",")) {
            int year = strchr(pair, '=') ? scan_year(strsep(&pair, "=")) : ROLLOUT_NO_LEVEL;
            if (year != ROLLOUT_NO_LEVEL && add_year(settings->arena, instance, year, first_uncertain_year(instance)))
                note("%s: the forecast has no demand in %d; it is planned as a year of its own", option_name(option),
                     year);
        }
    }
}

/* What the options say of one year. NAN leaves a key as it is. */
struct year_keys {
    double spend, budget, coverage, growth, sites, metres;
};

static void apply_to_year(forecast_vec forecasts, int year, struct year_keys keys, bool should_have_cap)
{
    for (int i = 0; i < forecasts.count; i++) {
        rollout_level level;
        rollout_error error;
        if (!rollout_find_level(forecasts.at[i], year, &level))
            continue;
        level.coverage = isnan(keys.coverage) ? level.coverage : keys.coverage;
        level.budget = isnan(keys.budget) ? level.budget : keys.budget;
        level.growth = isnan(keys.growth) ? level.growth : (rollout_optional){true, keys.growth};
        level.spend = isnan(keys.spend) ? level.spend : (rollout_optional){true, keys.spend};
        level.max_sites = isnan(keys.sites) ? level.max_sites : (rollout_optional){true, keys.sites};
        level.max_metres = isnan(keys.metres) ? level.max_metres : (rollout_optional){true, keys.metres};
        if (should_have_cap && !level.spend.is_given)
            note("--spend: %d is not named, so it has no cap", year);
        should_have_cap &= level.spend.is_given;
        must(rollout_set_level(forecasts.at[i], &level, &error), &error);
    }
}

static void apply_take_up(const struct settings *settings, rollout_instance *instance)
{
    char *rest = arena_string(settings->arena, option_text(settings, OPTION_TAKE_UP));
    double_vec shares = {0};
    while (rest)
        PUSH(settings->arena, shares, parse_share(OPTION_TAKE_UP, strsep(&rest, ",")));
    rollout_error error;
    if (shares.count > 0 && rollout_set_take_up(instance, shares.at, (size_t)shares.count, &error) != ROLLOUT_OK)
        refuse("--take-up", "%s", error.message);
}

static const double *limits_by_level(const struct settings *settings, int_vec years, enum option_id option)
{
    const double *limits = by_level(settings, years, option, option == OPTION_MAX_SITES ? parse_amount : parse_length);
    for (int i = 0; i < years.count && option_text(settings, option); i++) {
        if (isnan(limits[i]))
            note("%s: %d is not named, so it has no limit", option_name(option), years.at[i]);
    }
    return limits;
}

void apply_money_options(const struct settings *settings, rollout_instance *instance)
{
    rollout_error error;
    double rate = option_share(settings, OPTION_DISCOUNT_RATE, NAN),
           growth = option_share(settings, OPTION_GROWTH, NAN);
    if (!isnan(rate))
        must(rollout_set_discount_rate(instance, rate, &error), &error);
    add_years(settings, instance);
    add_named_years(settings, instance, OPTION_BUDGET);
    add_named_years(settings, instance, OPTION_COVERAGE);
    int_vec obliged = years_of_regions(settings, instance);
    FOR_EACH_ITEM (year, obliged.at, obliged.count) {
        if (add_year(settings->arena, instance, *year, first_uncertain_year(instance)))
            note("--region-coverage: the forecast has no demand in %d; it is planned as a year of its own", *year);
    }
    apply_take_up(settings, instance);
    forecast_vec forecasts = all_forecasts(settings->arena, instance);
    int_vec years = list_years(settings->arena, forecasts);
    const double *spend = by_level(settings, years, OPTION_SPEND, parse_amount);
    const double *budget = by_level(settings, years, OPTION_BUDGET, parse_amount);
    const double *coverage = by_level(settings, years, OPTION_COVERAGE, parse_share);
    const double *sites = limits_by_level(settings, years, OPTION_MAX_SITES),
                 *metres = limits_by_level(settings, years, OPTION_MAX_METRES);
    apply_region_coverage(settings, instance, years);
    /* An obligation lasts until the next one. Before the first there is none. */
    double share = option_text(settings, OPTION_COVERAGE) ? 0 : NAN;
    for (int i = 0; i < years.count; i++) {
        share = isnan(coverage[i]) ? share : coverage[i];
        double grown = isnan(growth) ? NAN : pow(1 + growth, years.at[i] - years.at[0]);
        apply_to_year(forecasts, years.at[i],
                      (struct year_keys){spend[i], budget[i], share, grown, sites[i], metres[i]},
                      option_text(settings, OPTION_SPEND));
    }
}
