/* Figures and verdicts, as the table and the map both give them. */
#include "report/report.h"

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

const char *proof_in_words(const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    const char *scope = report->builds_links ? " on these routes" : "";
    if (report->is_stale)
        return "This plan is stale: the session has changed since, so nothing is proven of it. Solve again.";
    if (schedule->status == ROLLOUT_OPTIMAL)
        return arena_printf(report->arena, "Proven optimal: no plan%s does better.", scope);
    if (rollout_is_maximised(schedule->objective))
        return arena_printf(report->arena, "No plan%s can get above %s, so this one is within %.2f%% of the best.",
                            scope, amount(schedule->upper_bound).text, ceil(1e4 * schedule->gap) / 100);
    if (schedule->lower_bound == 0)
        return "There was no time to prove how good this plan is.";
    return arena_printf(report->arena, "No plan%s can get below %s, so at most %.2f%% could still be saved.", scope,
                        amount(schedule->lower_bound).text, ceil(1e4 * schedule->gap) / 100);
}
