/* The tables beside a page's map. Each has a title and then its rows, of which the first holds the headings. */
#include <math.h>
#include <string.h>

#include "json.h"
#include "report/facts/areas.h"
#include "report/facts/business.h"
#include "report/facts/plant.h"
#include "report/html.h"

static json_t *add_table(json_t *tables, const char *title, const char *const *headings)
{
    json_t *table = push(tables, json_pack("[s, []]", title));
    for (; *headings; headings++)
        push(json_array_get(table, 1), json_string(*headings));
    return table;
}

static void add_bill(json_t *tables, const struct report *future)
{
    json_t *table = add_table(tables, "Bill of quantities", KEYS("Item", "Quantity", "Cost"));
    bill_vec lines = list_quantities(future->arena, future, false);
    FOR_EACH_ITEM (line, lines.at, lines.count)
        push(table, json_pack("[s, s+, s]", line->item, with_decimals(line->quantity, 0).text,
                              strcmp(line->unit, "m") == 0 ? " m" : "", money(future, round(line->cost))));
}

static void add_cash_flow(json_t *tables, const struct report *future)
{
    json_t *table =
        add_table(tables, "Cash flow to the horizon", KEYS("Year", "Passed", "Connected", "Cash flow", "So far"));
    struct business_case business = business_case_of(future);
    FOR_EACH_ITEM (line, business.years.at, business.years.count)
        push(table, json_pack("[o, s, s, s, s]", json_sprintf("%d", line->year), amount(round(line->passed)).text,
                              amount(round(line->trade.connected)).text, money(future, line->cash_flow),
                              money(future, line->cumulative)));
}

static void add_regions(json_t *tables, const rollout_schedule *schedule)
{
    const rollout_step *last = &schedule->levels[schedule->level_count - 1];
    json_t *table = add_table(tables, "Served by region", KEYS("Region"));
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count)
        push(json_array_get(table, 1), json_sprintf("%d", step->level));
    for (int region = 0; region < (int)last->region_count; region++) {
        json_t *row = push(table, json_pack("[s]", last->regions[region].region));
        FOR_EACH_ITEM (step, schedule->levels, schedule->level_count)
            push(row, isnan(region_share(step, region))
                          ? json_string("–")
                          : json_sprintf("%.0f%%", floor(100 * region_share(step, region) + 1e-6)));
    }
}

static void add_areas(json_t *tables, const struct report *future)
{
    area_vec areas = list_areas(future->arena, future);
    json_t *table = areas.count > 0 ? add_table(tables, "Areas", KEYS("Area", "Homes", "Served", "Trench")) : NULL;
    FOR_EACH_ITEM (area, areas.at, areas.count)
        push(table, json_pack("[s, s, o, s]", area->name, amount(area->weight).text,
                              area->served_from == ROLLOUT_NO_LEVEL ? json_string("never")
                                                                    : json_sprintf("%d", area->served_from),
                              money(future, round(area->cost))));
}

void add_page_tables(json_t *tables, const struct report *future)
{
    const rollout_schedule *schedule = future->schedule;
    if (future->plant)
        add_bill(tables, future);
    if (schedule->levels[schedule->level_count - 1].region_count > 0)
        add_regions(tables, schedule);
    add_areas(tables, future);
    if (schedule->objective == ROLLOUT_PROFIT)
        add_cash_flow(tables, future);
}
