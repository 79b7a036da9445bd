/* The sheet that reconciles a plan's value with what is paid and earned in each year. */
#include "report/facts/business.h"
#include "report/sheets/sheets.h"

/* Years in which nothing is built have a row each, up to this many in a run. The last stands for the rest. */
enum { MOST_QUIET_YEARS = 200 };

static const struct heading headings[] = {{"year", YEAR},
                                          {"capex", AMOUNT},
                                          {"removals", AMOUNT},
                                          {"opex", AMOUNT},
                                          {"revenue", AMOUNT},
                                          {"penalties", AMOUNT},
                                          {"cash_flow", AMOUNT},
                                          {"total_capex", AMOUNT},
                                          {"length_m", AMOUNT},
                                          {"demand", AMOUNT},
                                          {"served", AMOUNT},
                                          {"counted", AMOUNT},
                                          {"factor", FINE_AMOUNT},
                                          {"scenario"},
                                          {"probability", FINE_AMOUNT},
                                          {"adds_to_value", AMOUNT},
                                          {"connections", AMOUNT, ABOUT_SALES}};

struct line {
    int year;
    double capex, fees, penalties, metres;
    double counted, factor; /* what the objective takes from this year, and its discount or weight */
};

static void put_line(const struct report *future, size_t index, struct line line, struct row_sink sink)
{
    const struct account *account = &future->accounts[index];
    double probability = future->outcome ? future->outcome->probability : 1;
    struct trade trade = trade_in(future, line.year);
    const struct cell cells[LENGTH(headings)] = {
        IN_YEARS(line.year),
        IN_FIGURES(line.capex),
        IN_FIGURES(line.fees),
        IN_FIGURES(account->opex),
        IN_FIGURES(trade.revenue),
        IN_FIGURES(line.penalties),
        IN_FIGURES(trade.revenue - trade.connections - account->opex - line.capex - line.fees - line.penalties),
        IN_FIGURES(future->schedule->levels[index].total_cost),
        IN_FIGURES(future->builds_links ? line.metres : NAN),
        IN_FIGURES(account->due),
        IN_FIGURES(account->served),
        IN_FIGURES(line.counted),
        IN_FIGURES(line.factor),
        IN_WORDS(future->outcome ? future->outcome->name : NULL),
        IN_FIGURES(future->outcome ? probability : NAN),
        IN_FIGURES(line.counted * line.factor * probability),
        IN_FIGURES(trade.connections)};
    sink.take(sink.context, (struct row){cells});
}

/* Up to the next level, or to the horizon. */
static void put_discounted(const struct report *future, size_t index, struct line line, struct row_sink sink)
{
    const rollout_schedule *schedule = future->schedule;
    rollout_network network = rollout_get_network(future->instance);
    int last = index + 1 < schedule->level_count ? schedule->levels[index + 1].level - 1
               : network.horizon.is_given        ? (int)network.horizon.value
                                                 : line.year;
    double rate = network.discount_rate, sign = schedule->objective == ROLLOUT_PROFIT ? -1 : 1;

    for (int quiet = 0; line.year <= last && quiet <= MOST_QUIET_YEARS; quiet++, line = (struct line){line.year + 1}) {
        double years = quiet < MOST_QUIET_YEARS ? 1 : (double)last - line.year + 1;
        struct trade trade = trade_in(future, line.year);
        line.counted = sign * (line.capex + line.fees + line.penalties + future->accounts[index].opex +
                               trade.connections - trade.revenue);
        line.factor = pow(1 + rate, (double)schedule->levels[0].level - line.year) *
                      (rate > 0 && years > 1 ? -expm1(-years * log1p(rate)) * (1 + rate) / rate : years);
        put_line(future, index, line, sink);
    }
}

static double ratio_at(const rollout_step *step)
{
    return step->total_cost > 0 ? step->total_cost / step->standalone_bound : 1;
}

static void list_future(const struct report *future, struct row_sink sink)
{
    const rollout_schedule *schedule = future->schedule;
    rollout_objective objective = schedule->objective;
    size_t worst = 0;
    for (size_t i = 0; objective == ROLLOUT_RATIO && i < schedule->level_count; i++)
        worst = ratio_at(&schedule->levels[i]) > ratio_at(&schedule->levels[worst]) ? i : worst;
    double fees = 0;
    for (size_t i = 0; i < schedule->level_count; i++) {
        const rollout_step *step = &schedule->levels[i];
        const struct account *account = &future->accounts[i];
        struct line line = {step->level, step->build_cost, account->fees, account->penalties, account->metres};
        rollout_level level = rollout_default_level(step->level);
        rollout_find_level(future->instance, step->level, &level);
        fees += account->fees;
        line.counted = objective == ROLLOUT_RATIO    ? ratio_at(step)
                       : objective == ROLLOUT_SERVED ? account->served
                                                     : step->total_cost + fees + account->penalties;
        line.factor = objective == ROLLOUT_RATIO ? i == worst : level.weight;
        (objective == ROLLOUT_NPV || objective == ROLLOUT_PROFIT ? put_discounted : put_line)(future, i, line, sink);
    }
}

static void list_years(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report)
        list_future(future, sink);
}

const struct sheet years_sheet = {"years", list_years, LENGTH(headings), headings};
