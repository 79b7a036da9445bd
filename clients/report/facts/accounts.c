/* What a schedule spends, serves and earns in each year. */
#include "base/lists.h"
#include "report/facts/business.h"
#include "report/facts/report.h"

/* By build: the one at the bottom of what it upgrades. */
static int *find_masts(const struct report *report)
{
    int *mast = new_range(report->arena, report->builds.count);
    struct id_table ids = {0};
    FOR_EACH_ITEM (build, report->builds.at, report->has_upgrades ? report->builds.count : 0) {
        if (build->is_site)
            id_intern(report->arena, &ids, build->id);
    }
    int *build_of = NEW(report->arena, int, id_count(&ids));
    for (int i = 0; i < report->builds.count && report->has_upgrades; i++) {
        if (report->builds.at[i].is_site)
            build_of[id_find(&ids, report->builds.at[i].id)] = i;
    }
    for (int i = 0; i < report->builds.count; i++) {
        for (const char *base = NULL; (base = report->builds.at[mast[i]].base) && id_find(&ids, base) != NONE;)
            mast[i] = build_of[id_find(&ids, base)];
    }
    return mast;
}

/* A mast is full once all its upgrades are. */
static void count_loads(const struct report *report, size_t index, const int *mast, struct account *account)
{
    struct arena *arena = arena_new(report->arena);
    double *load = NEW(arena, double, report->builds.count), *capacity = NEW(arena, double, report->builds.count);
    double all_load = 0, all_capacity = 0;
    for (int i = 0; i < report->builds.count; i++) {
        const struct build *build = &report->builds.at[i];
        if (build_stands(build, report->schedule->levels[index].level) && build->load && build->capacity > 0 &&
            !isnan(build->load[index])) {
            load[mast[i]] += build->load[index];
            capacity[mast[i]] += build->capacity;
        }
    }
    for (int i = 0; i < report->builds.count; i++) {
        all_load += load[i];
        all_capacity += capacity[i];
        account->full_sites += capacity[i] > 0 && load[i] >= capacity[i] * (1 - 1e-6);
    }
    account->usage = all_capacity > 0 ? all_load / all_capacity : NAN;
    arena_free(arena);
}

static struct account account_of(const struct report *report, size_t index, const int *mast)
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
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count) {
        account.fees += build->removed == step->level ? build->fee : 0;
        account.links += !build->is_site && build->level == step->level;
        account.metres += !build->is_site && !build->is_hop && build->level == step->level ? build->length : 0;
        account.upgrades += build->base && build->level == step->level;
        account.opex += build_stands(build, step->level) ? build->opex : 0;
    }
    count_loads(report, index, mast, &account);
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
    const int *mast = find_masts(report);
    for (size_t i = 0; i < report->schedule->level_count; i++)
        report->accounts[i] = account_of(report, i, mast);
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
