/* What a schedule spends, serves and earns in each year. */
#include "report/report.h"

/* Payback is looked for this far ahead. */
enum { MOST_YEARS = 1000 };

void keep_accounts(struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    int count = (int)schedule->level_count, served_from = 0;
    struct account *accounts = report->accounts = NEW(report->arena, struct account, count);
    for (size_t i = 0; i < rollout_get_counts(report->instance).levels; i++)
        report->has_caps |= rollout_get_level(report->instance, i).spend.is_given;
    rollout_demand demand;
    for (size_t cursor = 0; count > 0 && !isnan(schedule->levels[0].served_share) &&
                            next_served(report, &cursor, &demand, &served_from);) {
        for (int i = count - 1; i >= 0 && schedule->levels[i].level >= demand.level; i--) {
            bool is_served = served_from != ROLLOUT_NO_LEVEL && served_from <= schedule->levels[i].level;
            accounts[i].served += is_served ? demand.weight : 0;
            accounts[i].revenue += is_served ? demand.revenue : 0;
            accounts[i].penalties += is_served || isnan(demand.penalty) ? 0 : demand.penalty;
        }
    }
    for (const struct build *build = report->builds.at; build != report->builds.at + report->builds.count; build++) {
        for (int i = 0; i < count && build->level != ROLLOUT_NO_LEVEL; i++)
            accounts[i].opex += schedule->levels[i].level >= build->level ? build->opex : 0;
    }
    for (int i = 0; i < count; i++) {
        rollout_level level = {0};
        rollout_find_level(report->instance, schedule->levels[i].level, &level);
        accounts[i].cap = level.spend.is_given ? level.spend.value : NAN;
        accounts[i].cash_flow =
            accounts[i].revenue - accounts[i].opex - accounts[i].penalties - schedule->levels[i].build_cost;
    }
}

const char *payback_in_words(const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    if (schedule->objective != ROLLOUT_PROFIT)
        return NULL;
    if (schedule->levels[schedule->level_count - 1].total_cost == 0)
        return "Nothing is invested, so there is nothing to pay back.";
    rollout_network network = rollout_get_network(report->instance);
    int first = schedule->levels[0].level, last = schedule->levels[schedule->level_count - 1].level, payback = first;
    int horizon = network.horizon.is_given ? (int)network.horizon.value : last;
    double sum = 0;
    size_t index = 0;
    for (int year = first; year <= horizon && year - first < MOST_YEARS; year++) {
        index += index + 1 < schedule->level_count && schedule->levels[index + 1].level == year;
        const struct account *account = &report->accounts[index];
        sum += (schedule->levels[index].level == year ? account->cash_flow : account->revenue - account->opex) *
               pow(1 + network.discount_rate, first - year);
        payback = sum < 0 ? year + 1 : payback;
    }
    return sum < 0 ? arena_printf(report->arena, "It does not pay back by %d.", horizon)
                   : arena_printf(report->arena, "It pays back in %d%s.", payback,
                                  network.discount_rate > 0 ? ", after discounting" : "");
}
