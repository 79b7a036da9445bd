/* Figures and verdicts, as the table and the map both give them. */
#include <ctype.h>

#include "report/facts/report.h"

int decimals_for(double value)
{
    return value == round(value) || fabs(value) >= 1e4 ? 0 : fabs(value) >= 10 ? 2 : 4;
}

struct figure with_decimals(double value, int decimals)
{
    struct figure figure = {""};
    char plain[40];
    snprintf(plain, sizeof plain, fabs(value) < 1e18 ? "%.*f" : "%.*e", decimals, value);
    size_t whole = strcspn(plain, ".e"), used = 0;
    for (size_t i = 0; plain[i]; i++) {
        if (i > (value < 0) && i < whole && (whole - i) % 3 == 0)
            figure.text[used++] = ',';
        figure.text[used++] = plain[i];
    }
    return figure;
}

struct figure amount(double value)
{
    return with_decimals(value, decimals_for(value));
}

const char *value_name(const struct report *report)
{
    static const char *const names[] = {
        [ROLLOUT_SUM] = "Each year's total, added up",      [ROLLOUT_RATIO] = "Worst ratio to planning a year alone",
        [ROLLOUT_BUDGET] = "Each year's total, added up",   [ROLLOUT_NPV] = "Net present cost",
        [ROLLOUT_SERVED] = "Served in each year, added up", [ROLLOUT_PROFIT] = "Net present value"};
    return arena_printf(report->arena, "%s%s", names[report->schedule->objective],
                        report->schedule->scenario_count > 0 ? ", as expected over all scenarios" : "");
}

/* Of which plans the proof speaks. */
static const char *scope_of(const struct report *report)
{
    rollout_optional frozen = report->schedule->frozen_through;
    return arena_printf(
        report->arena, "%s%s", report->builds_links ? " on these routes" : "",
        frozen.is_given ? arena_printf(report->arena, " (given what is frozen through %.0f)", frozen.value) : "");
}

const char *proof_in_words(const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    const char *scope = scope_of(report);
    if (report->is_stale)
        return "This plan is stale: the session has changed since, so nothing is proven of it. Solve again.";
    if (schedule->status == ROLLOUT_OPTIMAL)
        return arena_printf(report->arena, "Proven optimal: no plan%s does better.", scope);
    if (rollout_is_maximised(schedule->objective))
        return arena_printf(report->arena, "No plan%s can get above %s, so this one is within %s of the best.", scope,
                            score(report, schedule->upper_bound), gap_in_words(schedule->gap).text);
    if (schedule->lower_bound == 0)
        return "There was no time to prove how good this plan is.";
    return arena_printf(report->arena, "No plan%s can get below %s, so at most %s could still be saved.", scope,
                        score(report, schedule->lower_bound), gap_in_words(schedule->gap).text);
}

struct figure gap_in_words(double gap)
{
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%.2f%%", ceil(1e4 * tidy(gap)) / 100);
    return figure;
}

const char *aim_in_words(rollout_objective objective)
{
    static const char *const aims[] = {
        [ROLLOUT_SUM] = "serve the demand, spending as little and as late as possible",
        [ROLLOUT_RATIO] = "keep every year's total close to what that year would cost if planned alone",
        [ROLLOUT_BUDGET] = "serve the demand within the budgets, spending as little and as late as possible",
        [ROLLOUT_NPV] = "serve the demand at the least cost in today's money, running costs included",
        [ROLLOUT_SERVED] = "reach as many as the money allows, as early as possible",
        [ROLLOUT_PROFIT] = "connect those who pay back, for the most profit in today's money"};
    return aims[objective];
}

const char *objective_in_words(const struct report *report)
{
    rollout_objective objective = report->schedule->objective;
    const char *meaning = objective == ROLLOUT_NPV      ? "Its net present cost"
                          : objective == ROLLOUT_PROFIT ? "Its net present value"
                          : objective == ROLLOUT_RATIO  ? "In its worst year, the ratio of the two"
                          : objective == ROLLOUT_SERVED
                              ? "Plans are scored by adding up how many they serve in each year. This one's score"
                              : "Plans are scored by adding up what they have spent by each year, so a score is not a "
                                "sum to be paid. This one's";
    bool is_maximised = rollout_is_maximised(objective);
    const char *bound =
        report->is_stale || report->schedule->status == ROLLOUT_OPTIMAL
            ? ""
            : arena_printf(report->arena, ", and no plan's can be %s %s", is_maximised ? "above" : "below",
                           score(report, is_maximised ? report->schedule->upper_bound : report->schedule->lower_bound));
    return arena_printf(report->arena, "The aim: %s. %s%s is %s%s.", aim_in_words(objective), meaning,
                        report->schedule->scenario_count > 0 ? ", as expected over all scenarios," : "",
                        score(report, report->schedule->value), bound);
}

const char *currency_sign(const struct settings *settings)
{
    static const char *const signs[][2] = {{"EUR", "€"}, {"USD", "$"}, {"GBP", "£"}};
    const char *name = option_text(settings, OPTION_CURRENCY);
    for (int i = 0; name && i < LENGTH(signs); i++)
        name = strcasecmp(name, signs[i][0]) == 0 ? signs[i][1] : name;
    return !name || !*name                                  ? NULL
           : isalpha((unsigned char)name[strlen(name) - 1]) ? arena_printf(settings->arena, "%s ", name)
                                                            : name;
}

const char *money(const struct report *report, double value)
{
    const char *sign = currency_sign(report->settings);
    return arena_printf(report->arena, "%s%s%s", value < 0 ? "-" : "", sign ? sign : "", amount(fabs(value)).text);
}

const char *score(const struct report *report, double value)
{
    rollout_objective objective = report->schedule->objective;
    return objective == ROLLOUT_NPV || objective == ROLLOUT_PROFIT ? money(report, value)
                                                                   : arena_string(report->arena, amount(value).text);
}

const char *title_of(const struct report *report)
{
    static const char *const titles[][2] = {{"r-domination", "Tower rollout"},
                                            {"steiner", "Fibre rollout"},
                                            {"backhaul", "Towers with backhaul"},
                                            {"cut", "Links to cut"}};
    const char *title = option_text(report->settings, OPTION_TITLE);
    for (int i = 0; !title && i < LENGTH(titles); i++)
        title = strcmp(rollout_get_network(report->instance).problem, titles[i][0]) == 0 ? titles[i][1] : NULL;
    return title ? title : "Link rollout";
}

const char *weight_unit(const struct report *report)
{
    const char *unit = option_text(report->settings, OPTION_WEIGHT_UNIT);
    return unit ? unit : report->topics & ABOUT_PLANT ? "homes" : report->futures->has_weights ? "people" : "places";
}

const char *verdict_in_words(const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    if (report->is_stale || schedule->status == ROLLOUT_OPTIMAL || schedule->lower_bound == 0)
        return proof_in_words(report);
    return arena_printf(report->arena, "Proven to be within %s of the best possible plan%s.",
                        gap_in_words(schedule->gap).text, scope_of(report));
}
