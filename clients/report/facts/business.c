#include "report/facts/business.h"

#include <math.h>

enum { MOST_YEARS = 1000 };
/* The rate of return is looked for between these, in steps of this factor on 1 + rate. */
#define LEAST_RATE (-0.95)
#define GREATEST_RATE 1000.0
#define RATE_STEP 1.01

rollout_sales sales_at(const struct report *future, size_t index)
{
    const rollout_step *step = &future->schedule->levels[index];
    if (step->sales)
        return *step->sales;
    return (rollout_sales){step->served_weight - (index > 0 ? step[-1].served_weight : 0),
                           step->revenue - (index > 0 ? step[-1].revenue : 0)};
}

double take_up_at(const struct report *report, int age)
{
    rollout_network network = rollout_get_network(report->instance);
    return age < 0 || network.take_up_count == 0 ? age >= 0
                                                 : network.take_up[MIN((size_t)age, network.take_up_count - 1)];
}

struct trade trade_in(const struct report *future, int year)
{
    const rollout_schedule *schedule = future->schedule;
    struct trade trade = {0};
    for (size_t i = 0;
         schedule->objective == ROLLOUT_PROFIT && i < schedule->level_count && schedule->levels[i].level <= year; i++) {
        rollout_sales sales = sales_at(future, i);
        int age = (int)MIN((int64_t)year - schedule->levels[i].level, INT_MAX);
        double share = take_up_at(future, age);
        trade.connected += share * sales.weight;
        trade.revenue += share * sales.revenue;
        trade.connections += (share - take_up_at(future, age - 1)) * sales.connection_cost;
    }
    return trade;
}

static void add_future(struct business_case *business, const struct report *future, double probability)
{
    const rollout_schedule *schedule = future->schedule;
    size_t index = 0;
    FOR_EACH_ITEM (line, business->years.at, business->years.count) {
        index += index + 1 < schedule->level_count && schedule->levels[index + 1].level == line->year;
        if (line->year < schedule->levels[0].level)
            continue;
        const struct account *account = &future->accounts[index];
        double own = schedule->levels[index].level == line->year ? probability : 0;
        struct trade trade = trade_in(future, line->year);
        rollout_sales sales = sales_at(future, index);
        line->sales =
            (rollout_sales){line->sales.weight + own * sales.weight, line->sales.revenue + own * sales.revenue,
                            line->sales.connection_cost + own * sales.connection_cost};
        line->trade = (struct trade){line->trade.connected + probability * trade.connected,
                                     line->trade.revenue + probability * trade.revenue,
                                     line->trade.connections + probability * trade.connections};
        line->passed += probability * account->served;
        line->capex += own * schedule->levels[index].build_cost;
        line->opex += probability * account->opex;
        line->other += own * (account->fees + account->penalties);
    }
}

static double value_at(const struct business_case *business, double rate)
{
    double value = 0;
    for (int i = business->years.count - 1; i >= 0; i--)
        value = value / (1 + rate) + business->years.at[i].cash_flow;
    return value;
}

/* The greatest rate at which the value turns from a gain to a loss. */
static double rate_of_return(const struct business_case *business)
{
    double high = GREATEST_RATE, low = high;
    if (value_at(business, high) >= 0)
        return NAN;
    while (low > LEAST_RATE && !(value_at(business, low) > 0)) {
        high = low;
        low = (1 + low) / RATE_STEP - 1;
    }
    if (low <= LEAST_RATE)
        return NAN;
    while (high - low > 1e-12 * (1 + fabs(high)))
        *(value_at(business, (low + high) / 2) > 0 ? &low : &high) = (low + high) / 2;
    return low;
}

static void add_up(struct business_case *business, double rate)
{
    double sum = 0;
    business->payback = business->peak_year = business->years.at[0].year;
    FOR_EACH_ITEM (line, business->years.at, business->years.count) {
        line->cash_flow = line->trade.revenue - line->trade.connections - line->capex - line->opex - line->other;
        line->discounted = line->cash_flow * pow(1 + rate, business->years.at[0].year - line->year);
        line->cumulative = sum += line->cash_flow;
        line->cumulative_discounted = business->net_present_value += line->discounted;
        business->payback = line->cumulative_discounted < 0 ? line->year + 1 : business->payback;
        business->peak_year = -sum > business->peak_funding ? line->year : business->peak_year;
        business->peak_funding = fmax(business->peak_funding, -sum);
    }
    business->payback = business->net_present_value < 0 ? ROLLOUT_NO_LEVEL : business->payback;
    business->rate_of_return = rate_of_return(business);
}

struct business_case business_case_of(const struct report *report)
{
    const struct report *futures = report->futures ? report->futures : report;
    size_t count = MAX(report->future_count, 1);
    rollout_network network = rollout_get_network(report->instance);
    int first = INT_MAX, last = INT_MIN;
    FOR_EACH_ITEM (future, futures, count) {
        first = MIN(first, future->schedule->levels[0].level);
        last = MAX(last, network.horizon.is_given ? (int)network.horizon.value
                                                  : future->schedule->levels[future->schedule->level_count - 1].level);
    }
    struct business_case business = {.is_cut_short = (int64_t)last - first >= MOST_YEARS};
    PUSH(report->arena, business.years, (struct business_year){first});
    for (int year = first + 1; year <= last && year - first < MOST_YEARS; year++)
        PUSH(report->arena, business.years, (struct business_year){year});
    FOR_EACH_ITEM (future, futures, count)
        add_future(&business, future, count > 1 ? future->outcome->probability : 1);
    add_up(&business, network.discount_rate);
    return business;
}

const char *payback_in_words(const struct report *report)
{
    if (report->schedule->objective != ROLLOUT_PROFIT)
        return NULL;
    struct business_case business = business_case_of(report);
    double capex = 0;
    FOR_EACH_ITEM (line, business.years.at, business.years.count)
        capex += line->capex;
    if (capex == 0)
        return "Nothing is invested, so there is nothing to pay back.";
    if (business.payback == ROLLOUT_NO_LEVEL)
        return arena_printf(report->arena, "It does not pay back by %d.",
                            business.years.at[business.years.count - 1].year);
    return arena_printf(report->arena, "It pays back in %d%s.", business.payback,
                        rollout_get_network(report->instance).discount_rate > 0 ? ", after discounting" : "");
}

const char *returns_in_words(const struct report *report)
{
    if (report->schedule->objective != ROLLOUT_PROFIT)
        return NULL;
    struct business_case business = business_case_of(report);
    const struct business_year *last = &business.years.at[business.years.count - 1];
    const char *rate =
        isnan(business.rate_of_return)
            ? "It has no internal rate of return"
            : arena_printf(report->arena, "Its internal rate of return is %.1f%%", 100 * business.rate_of_return);
    const char *funding = business.peak_funding > 0
                              ? arena_printf(report->arena, "%s of funding at its peak, in %d",
                                             money(report, business.peak_funding), business.peak_year)
                              : "no funding";
    return arena_printf(report->arena, "%s, and it needs %s. By %d, %s are passed and %s connected.", rate, funding,
                        last->year, amount(round(last->passed)).text, amount(round(last->trade.connected)).text);
}
