/* What a schedule spends, serves and earns in each year. */
#include "report/facts/business.h"
#include "report/facts/report.h"

static struct account account_of(const struct report *report, size_t index)
{
    const rollout_step *step = &report->schedule->levels[index];
    rollout_level level = {0};
    rollout_find_level(report->instance, step->level, &level);
    struct account account = report->accounts[index];
    account.cap = level.spend.is_given ? level.spend.value : NAN;
    account.served = isnan(step->served_share)    ? account.due
                     : isnan(step->served_weight) ? step->served_share * account.due
                                                  : step->served_weight;
    account.revenue = report->schedule->objective == ROLLOUT_PROFIT ? step->revenue : 0;
    struct trade trade = trade_in(report, step->level);
    account.connected = trade.connected;
    account.connections = trade.connections;
    account.penalties = isnan(step->penalties) ? account.penalties : step->penalties;
    double load = 0, capacity = 0;
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count) {
        account.fees += build->removed == step->level ? build->fee : 0;
        account.links += !build->is_site && build->level == step->level;
        account.metres += !build->is_site && !build->is_hop && build->level == step->level ? build->length : 0;
        account.upgrades += build->base && build->level == step->level;
        if (!build_stands(build, step->level))
            continue;
        account.opex += build->opex;
        if (build->load && build->capacity > 0 && !isnan(build->load[index])) {
            load += build->load[index];
            capacity += build->capacity;
            account.full_sites += build->load[index] >= build->capacity * (1 - 1e-6);
        }
    }
    account.usage = capacity > 0 ? load / capacity : NAN;
    account.cash_flow =
        account.revenue - account.opex - account.fees - account.penalties - account.connections - step->build_cost;
    return account;
}

/* The penalties are for plans that do not state theirs. */
static void count_demand(struct report *report)
{
    rollout_demand demand;
    int served_from = 0;
    for (size_t cursor = 0; next_served(report, &cursor, &demand, &served_from);) {
        report->has_weights |= demand.weight != 1;
        for (size_t i = report->schedule->level_count; i-- > 0 && report->schedule->levels[i].level >= demand.level;) {
            bool is_left_out = served_from == ROLLOUT_NO_LEVEL || report->schedule->levels[i].level < served_from;
            report->accounts[i].due += demand.weight;
            report->accounts[i].penalties += is_left_out && !isnan(demand.penalty) ? demand.penalty : 0;
        }
    }
}

void keep_accounts(struct report *report)
{
    report->accounts = NEW(report->arena, struct account, report->schedule->level_count);
    count_demand(report);
    for (size_t i = 0; i < report->schedule->level_count; i++)
        report->accounts[i] = account_of(report, i);
    for (size_t i = 0; i < rollout_get_counts(report->instance).levels; i++)
        report->has_caps |= rollout_get_level(report->instance, i).spend.is_given;
}

double last_load(const struct report *report, const struct build *build)
{
    double load = NAN;
    for (size_t i = 0; build->load && i < report->schedule->level_count; i++)
        load = isnan(build->load[i]) ? load : build->load[i];
    return load;
}
