#include "import/networks/scenarios.h"

#include "settings/files.h"
#include "settings/values.h"

static rollout_instance *set_scenario(rollout_instance *instance, const char *name, double probability)
{
    rollout_instance *forecast = NULL;
    rollout_error error;
    must(rollout_set_scenario(instance, name, probability, &forecast, &error), &error);
    return forecast;
}

rollout_instance *scenario_forecast(rollout_instance *instance, const char *name)
{
    return set_scenario(instance, name, NAN);
}

int first_uncertain_year(const rollout_instance *instance)
{
    int first = INT_MAX;
    for (size_t i = 0; i < rollout_get_counts(instance).scenarios; i++) {
        const rollout_instance *forecast = rollout_get_scenario(instance, i).forecast;
        first = rollout_get_counts(forecast).levels > 0 ? MIN(first, rollout_get_level(forecast, 0).level) : first;
    }
    return first;
}

forecast_vec all_forecasts(struct arena *arena, rollout_instance *instance)
{
    int count = 1 + (int)rollout_get_counts(instance).scenarios;
    forecast_vec forecasts = {NEW(arena, rollout_instance *, count), count, count};
    forecasts.at[0] = instance;
    for (int i = 1; i < count; i++)
        forecasts.at[i] = scenario_forecast(instance, rollout_get_scenario(instance, (size_t)i - 1).name);
    return forecasts;
}

bool add_year(struct arena *arena, rollout_instance *instance, int year, int first_uncertain)
{
    forecast_vec forecasts = year < first_uncertain ? (forecast_vec){&instance, 1} : all_forecasts(arena, instance);
    bool is_new = false;
    for (int i = year >= first_uncertain; i < forecasts.count; i++) {
        rollout_level level = rollout_default_level(year);
        rollout_error error;
        if (rollout_find_level(forecasts.at[i], year, &level))
            continue;
        must(rollout_set_level(forecasts.at[i], &level, &error), &error);
        is_new = true;
    }
    return is_new;
}

void align_years(struct arena *arena, rollout_instance *instance)
{
    forecast_vec forecasts = all_forecasts(arena, instance);
    for (int i = 2; i < forecasts.count; i++) {
        for (size_t level = 0; level < rollout_get_counts(forecasts.at[i]).levels; level++)
            add_year(arena, forecasts.at[1], rollout_get_level(forecasts.at[i], level).level, INT_MAX);
    }
    for (int i = 2; i < forecasts.count; i++) {
        for (size_t level = 0; level < rollout_get_counts(forecasts.at[1]).levels; level++)
            add_year(arena, forecasts.at[i], rollout_get_level(forecasts.at[1], level).level, INT_MAX);
    }
}

static void apply_probability(rollout_instance *instance, char *pair, bool may_add)
{
    char *equals = strrchr(pair, '=');
    size_t count = rollout_get_counts(instance).scenarios;
    if (!equals || equals == pair)
        refuse("--probability", "\"%s\" is not NAME=SHARE, such as high=30%%", pair);
    if (count == 0)
        refuse("--probability", "the forecast has no scenarios; name them in a scenario column");
    *equals = '\0';
    set_scenario(instance, pair, parse_share(OPTION_PROBABILITY, equals + 1));
    if (rollout_get_counts(instance).scenarios > count && !may_add)
        refuse("--probability", "there is no scenario \"%s\"; the first is \"%s\"", pair,
               rollout_get_scenario(instance, 0).name);
    if (rollout_get_counts(instance).scenarios > count)
        note("--probability: no row has the scenario \"%s\", so it is one without demand of its own", pair);
}

static void share_the_rest(rollout_instance *instance)
{
    size_t count = rollout_get_counts(instance).scenarios, open = 0;
    double rest = 1;
    for (size_t i = 0; i < count; i++) {
        double probability = rollout_get_scenario(instance, i).probability;
        rest -= isnan(probability) ? 0 : probability;
        open += isnan(probability) ? 1 : 0;
    }
    for (size_t i = 0; i < count && open > 0; i++) {
        rollout_scenario scenario = rollout_get_scenario(instance, i);
        if (!isnan(scenario.probability))
            continue;
        if (rest < 1e-9)
            refuse("--probability", "the others add up to %.9g%%, which leaves nothing for the scenario \"%s\"",
                   100 * (1 - rest), scenario.name);
        set_scenario(instance, scenario.name, rest / (double)open);
        note("the scenario \"%s\" is given a probability of %.4g%%; set another with --probability", scenario.name,
             100 * rest / (double)open);
    }
}

void apply_probabilities(const struct settings *settings, rollout_instance *instance, bool may_add)
{
    const text_vec *values = &settings->values[OPTION_PROBABILITY];
    for (int i = 0; i < values->count; i++) {
        char *rest = arena_string(settings->arena, values->at[i]);
        for (char *pair = strsep(&rest, ","); pair; pair = strsep(&rest, ","))
            apply_probability(instance, pair, may_add);
    }
    share_the_rest(instance);
}
