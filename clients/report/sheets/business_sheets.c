/* The business case as formulas, so that finance can try its own rate, prices and take-up on the plan as it is. */
#include <math.h>

#include "report/facts/business.h"
#include "report/sheets/sheets.h"

/* The rows of the business case that formulas refer to, counted as a spreadsheet does. */
enum { RATE_ROW = 8, REVENUE_ROW, CONNECTION_ROW, TAKE_UP_ROW };
/* Beyond so many years in which sales start, a formula would be longer than a spreadsheet allows. */
enum { MOST_STARTS = 400 };

static struct cell computed(double number, enum cell_type type, const char *formula)
{
    return (struct cell){NULL, number, formula, type};
}

/* For a unit of weight, over all that ever goes on sale. */
static rollout_sales mean_prices(const struct business_case *business)
{
    rollout_sales sum = {0};
    FOR_EACH_ITEM (line, business->years.at, business->years.count)
        sum = (rollout_sales){sum.weight + fabs(line->sales.weight), sum.revenue + fabs(line->sales.revenue),
                              sum.connection_cost + fabs(line->sales.connection_cost)};
    double weight = sum.weight > 0 ? sum.weight : 1;
    return (rollout_sales){1, sum.revenue / weight, sum.connection_cost / weight};
}

static void put_line(struct row_sink sink, const char *item, struct cell value)
{
    sink.take(sink.context, (struct row){(struct cell[]){IN_WORDS(item), value}});
}

static int take_up_years(const struct report *report)
{
    return (int)MAX(rollout_get_network(report->instance).take_up_count, 1);
}

static void list_business(const struct report *report, struct row_sink sink)
{
    struct arena *arena = report->arena;
    struct business_case business = business_case_of(report);
    int last = business.years.count + 1;
    put_line(sink, "net present value",
             computed(business.net_present_value, AMOUNT, arena_printf(arena, "=cash_flow!L%d", last)));
    const char *rate = arena_printf(arena, "=IFERROR(IRR(cash_flow!I2:I%d,%.4f),\"none\")", last,
                                    isnan(business.rate_of_return) ? 0.1 : business.rate_of_return);
    put_line(sink, "internal rate of return",
             (struct cell){isnan(business.rate_of_return) ? "none" : NULL, business.rate_of_return, rate, SHARE});
    const char *payback = arena_printf(
        arena, "=IF(B2<0,\"never\",MAX(cash_flow!A2,SUMPRODUCT(MAX((cash_flow!L2:L%d<0)*(cash_flow!A2:A%d+1)))))", last,
        last);
    put_line(sink, "pays back in, after discounting",
             (struct cell){business.payback == ROLLOUT_NO_LEVEL ? "never" : NULL, business.payback, payback, YEAR});
    put_line(sink, "peak funding",
             computed(business.peak_funding, AMOUNT, arena_printf(arena, "=MAX(0,-MIN(cash_flow!J2:J%d))", last)));
    put_line(
        sink, "figures are",
        IN_WORDS(arena_printf(arena, "%s%s",
                              report->futures->outcome ? "expected over all scenarios" : "those of the sheet cash_flow",
                              business.is_cut_short ? ", which stops before the horizon" : "")));
    put_line(sink, "to try your own",
             IN_WORDS("change the cells below. What is built, and when its sales start, stays as planned."));
    put_line(sink, "discount rate", computed(rollout_get_network(report->instance).discount_rate, SHARE, NULL));
    put_line(sink, "mean revenue a year, each", IN_FIGURES(mean_prices(&business).revenue));
    put_line(sink, "mean connection cost, each", IN_FIGURES(mean_prices(&business).connection_cost));
    for (int age = 0; age < take_up_years(report); age++)
        put_line(sink,
                 arena_printf(arena, "take-up in year %d of sales%s", age + 1,
                              age + 1 == take_up_years(report) ? ", and on" : ""),
                 computed(take_up_at(report, age), SHARE, NULL));
}

/* The sum, over the years in which sales have started, of one column there times another at their age now. */
static const char *by_age(struct arena *arena, const struct business_case *business, int index, char started,
                          char share)
{
    const char *sum = "0";
    for (int start = 0, terms = 0; start <= index; start++) {
        rollout_sales sales = business->years.at[start].sales;
        if (sales.weight == 0 && sales.revenue == 0 && sales.connection_cost == 0)
            continue;
        if (terms == MOST_STARTS)
            return NULL;
        sum = arena_printf(arena, "%s%s%c%d*%c%d", terms > 0 ? sum : "", terms > 0 ? "+" : "", started, start + 2,
                           share, index - start + 2);
        terms++;
    }
    return sum;
}

static const char *priced(struct arena *arena, int price_row, const char *sum)
{
    return !sum                ? NULL
           : price_row == NONE ? arena_printf(arena, "=%s", sum)
                               : arena_printf(arena, "=business_case!B%d*(%s)", price_row, sum);
}

/* The formulas name them by their letters: A to L are the cash flow, and M to Q what it is worked out from. */
static const struct heading cash_flow_headings[] = {{"year", YEAR},
                                                    {"passed", AMOUNT},
                                                    {"connected", AMOUNT},
                                                    {"revenue", AMOUNT},
                                                    {"connections", AMOUNT},
                                                    {"capex", AMOUNT},
                                                    {"opex", AMOUNT},
                                                    {"other", AMOUNT},
                                                    {"cash_flow", AMOUNT},
                                                    {"cumulative", AMOUNT},
                                                    {"discounted", AMOUNT},
                                                    {"cumulative_discounted", AMOUNT},
                                                    {"goes_on_sale", AMOUNT},
                                                    {"by_revenue", AMOUNT},
                                                    {"by_connection_cost", AMOUNT},
                                                    {"take_up_at_this_age", SHARE},
                                                    {"its_rise", SHARE}};

static void list_cash_flow(const struct report *report, struct row_sink sink)
{
    struct business_case business = business_case_of(report);
    rollout_sales mean = mean_prices(&business);
    for (int index = 0, row = 2; index < business.years.count; index++, row++) {
        struct arena *arena = arena_new(report->arena);
        const struct business_year *line = &business.years.at[index];
        const struct cell cells[LENGTH(cash_flow_headings)] = {
            IN_YEARS(line->year),
            IN_FIGURES(line->passed),
            computed(line->trade.connected, AMOUNT, priced(arena, NONE, by_age(arena, &business, index, 'M', 'P'))),
            computed(line->trade.revenue, AMOUNT,
                     priced(arena, REVENUE_ROW, by_age(arena, &business, index, 'N', 'P'))),
            computed(line->trade.connections, AMOUNT,
                     priced(arena, CONNECTION_ROW, by_age(arena, &business, index, 'O', 'Q'))),
            IN_FIGURES(line->capex),
            IN_FIGURES(line->opex),
            IN_FIGURES(line->other),
            computed(line->cash_flow, AMOUNT, arena_printf(arena, "=D%d-SUM(E%d:H%d)", row, row, row)),
            computed(line->cumulative, AMOUNT, arena_printf(arena, "=SUM(I$2:I%d)", row)),
            computed(line->discounted, AMOUNT,
                     arena_printf(arena, "=I%d/(1+business_case!B%d)^(A%d-A$2)", row, RATE_ROW, row)),
            computed(line->cumulative_discounted, AMOUNT, arena_printf(arena, "=SUM(K$2:K%d)", row)),
            IN_FIGURES(line->sales.weight),
            IN_FIGURES(mean.revenue > 0 ? line->sales.revenue / mean.revenue : line->sales.weight),
            IN_FIGURES(mean.connection_cost > 0 ? line->sales.connection_cost / mean.connection_cost
                                                : line->sales.weight),
            computed(take_up_at(report, index), SHARE,
                     arena_printf(arena, "=business_case!B%d", TAKE_UP_ROW + MIN(index, take_up_years(report) - 1))),
            computed(take_up_at(report, index) - take_up_at(report, index - 1), SHARE,
                     index == 0 ? "=P2" : arena_printf(arena, "=P%d-P%d", row, row - 1))};
        sink.take(sink.context, (struct row){cells});
        arena_free(arena);
    }
}

static const struct heading business_headings[] = {{"item"}, {"value", AMOUNT}};

const struct sheet business_sheet = {"business_case",   list_business, LENGTH(business_headings),
                                     business_headings, NO_SHAPE,      ABOUT_PROFIT},
                   cash_flow_sheet = {"cash_flow",        list_cash_flow, LENGTH(cash_flow_headings),
                                      cash_flow_headings, NO_SHAPE,       ABOUT_PROFIT};
