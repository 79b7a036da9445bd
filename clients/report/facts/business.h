/* A plan under profit, as a board reads it. */
#pragma once

#include "report/facts/report.h"

/* With customers who sign over the years. */
struct trade {
    double connected, revenue, connections;
};

/* What goes on sale at the future's level of this index. */
rollout_sales sales_at(const struct report *future, size_t index);
/* The share of customers, so many years after sales start. */
double take_up_at(const struct report *report, int age);
/* All zeros unless the objective is profit. */
struct trade trade_in(const struct report *future, int year);

struct business_year {
    int year;
    rollout_sales sales; /* that start */
    struct trade trade;
    double passed, capex, opex, other; /* the last: removals and penalties */
    double cash_flow, discounted, cumulative, cumulative_discounted;
};

/* As expected, where there are scenarios. */
struct business_case {
    VEC(struct business_year) years; /* from the first to the horizon, or as many as it has room for */
    bool is_cut_short;
    double net_present_value, peak_funding;
    double rate_of_return; /* NAN where there is none */
    int payback;           /* the year from which the discounted sum stays above 0, or ROLLOUT_NO_LEVEL */
    int peak_year;
};

/* Of a whole report, or of one of its futures. */
struct business_case business_case_of(const struct report *report);
/* As sentences. NULL unless the objective is profit. */
const char *payback_in_words(const struct report *report);
const char *returns_in_words(const struct report *report);
