#include "report/html.h"

#include "base/lists.h"
#include "report/facts/business.h"
#include "report/facts/explanations.h"
#include "report/facts/plant.h"
#include "report/facts/service.h"
#include "report/facts/stretches.h"
#include "report/relief.h"
#include "report/writers.h"
#include "settings/notes.h"

static json_t *number_or_null(double number)
{
    return isnan(number) ? json_null() : json_real(tidy(number));
}

/* The level's position. What stands already comes before all, and what is never served after. */
static json_t *stage_of(const rollout_schedule *schedule, int level, int none)
{
    int stage = 0;
    while (stage < (int)schedule->level_count - 1 && schedule->levels[stage].level < level)
        stage++;
    return json_integer(level == ROLLOUT_NO_LEVEL ? none : stage);
}

static void add_radio(json_t *radio, const rollout_schedule *schedule, const struct build *build)
{
    put_string(radio, "base", build->base);
    put(radio, "until", stage_of(schedule, build->removed, (int)schedule->level_count));
    put_number(radio, "fee", build->fee);
    put_number(radio, "capacity", build->capacity);
    json_t *loads = put(radio, "loads", json_array());
    for (size_t i = 0; build->load && i < schedule->level_count; i++)
        push(loads, number_or_null(build->load[i]));
}

static json_t *explanation_in_words(const struct report *report, const rollout_explanation *why)
{
    if (!why->build)
        return json_sprintf("Why: %s", why->reason);
    return json_sprintf("Why: %s. Adding it costs %s%s%s", why->reason, money(report, why->cost),
                        isnan(why->funding_gap) ? "" : ", with a funding gap of ",
                        isnan(why->funding_gap) ? "" : money(report, why->funding_gap));
}

/* Rows are arrays, to keep the file small; plan.js names their members. */
static void add_rows(struct page *page, json_t *data, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    json_t *builds = put(data, "builds", json_array()), *points = put(data, "demand", json_array());
    json_t *unused = owned(report->arena, json_array());
    stretch_vec stretches = list_stretches(report->arena, report);
    FOR_EACH_ITEM (stretch, stretches.at, stretches.count) {
        const struct build *build = stretch->first;
        json_t *row = json_pack(
            "[s, s, s, o, o, o, o, o, i]", stretch->id, stretch_kind(stretch), stretch_name(stretch),
            stage_of(schedule, build->level, -1), number_or_null(stretch->cost), number_or_null(build->radius),
            number_or_null(round(10 * stretch->length) / 10), coordinates(stretch->path.at, stretch->path.count),
            (report->outcome || report->is_in_sweep) && !build->is_certain);
        if (build->base || build->load || build->removed != ROLLOUT_NO_LEVEL)
            add_radio(push(row, json_object()), schedule, build);
        push(report->plant && build->level == ROLLOUT_NO_LEVEL && !build->is_used ? unused : builds, pooled(page, row));
    }
    struct explanations explained =
        report->is_in_sweep || report->is_interim ? (struct explanations){0} : explain_heaviest(report->arena, report);
    rollout_demand demand;
    int served_from = 0;
    for (size_t cursor = 0; next_served(report, &cursor, &demand, &served_from);) {
        json_t *row =
            json_pack("[s, s, o, o, o]", demand.id, demand.name ? demand.name : "", stage_of(schedule, demand.level, 0),
                      stage_of(schedule, served_from, (int)schedule->level_count), coordinates(&demand.place, 1));
        struct line_to_home line = line_to(report, demand.id);
        if (line.terminal)
            push(row, json_sprintf("On %s, %s m from the exchange, with a loss of %.1f dB", line.terminal,
                                   with_decimals(line.metres, 0).text, line.loss));
        if (explained.at && id_find(&explained.ids, demand.id) != NONE)
            push(row, explanation_in_words(report, &explained.at[id_find(&explained.ids, demand.id)]));
        push(points, pooled(page, row));
    }
}

static const char *hub_in_words(const struct report *report, const struct hub *hub)
{
    int boxes = hub->boxes + hub->standing;
    return arena_printf(
        report->arena, "%d box%s%s%s, with %d port%s in use for %s home%s", boxes, boxes == 1 ? "" : "es",
        hub->standing > 0 ? arena_printf(report->arena, " (%d there already)", hub->standing) : "",
        hub->splitters > 0 ? arena_printf(report->arena, " and %d splitter%s", hub->splitters, plural(hub->splitters))
                           : "",
        hub->ports, plural(hub->ports), amount(hub->homes).text, plural(hub->homes));
}

static void add_plant(struct page *page, json_t *data, const struct report *report)
{
    const struct plant *plant = report->plant;
    json_t *tiers = put(data, "tiers", json_array()), *rows = put(data, "plant", json_array());
    FOR_EACH_ITEM (tier, plant->tiers, plant->tier_count)
        push(tiers, json_string(tier->name));
    run_vec runs = list_runs(report->arena, report);
    FOR_EACH_ITEM (run, runs.at, runs.count)
        push(rows, pooled(page, json_pack("[i, s+, o, f, o, s+]", run->tier, "cable ", run->cable->name,
                                          stage_of(report->schedule, run->level, 0),
                                          round(100 * run->metres * run->cable->cost_per_metre) / 100,
                                          coordinates(run->path.at, run->path.count),
                                          with_decimals(run->metres, 0).text, " m long")));
    FOR_EACH_ITEM (hub, plant->hubs.at, plant->hubs.count)
        push(rows, pooled(page, json_pack("[i, s, o, f, o, s]", hub->tier, hub->name,
                                          stage_of(report->schedule, hub->level, 0), hub->cost,
                                          coordinates(&hub->node.place, 1), hub_in_words(report, hub))));
}

static void add_returns(json_t *returns, const struct report *report)
{
    struct business_case business = business_case_of(report);
    put_number(returns, "value", tidy(report->schedule->value));
    put_number(returns, "rate", business.rate_of_return);
    put_number(returns, "funding", tidy(business.peak_funding));
    put_number(returns, "connected", round(business.years.at[business.years.count - 1].trade.connected));
}

static void add_future(struct page *page, json_t *data, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    json_t *levels = put(data, "levels", json_array());
    put_string(data, "payback", payback_in_words(report));
    if (report->outcome) {
        put_string(data, "scenario", report->outcome->name);
        put_number(data, "probability", report->outcome->probability);
        put_string(data, "ownValue", score(report, schedule->value));
    }
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        json_t *level = push(levels, json_object());
        put_string(level, "name",
                   step->label ? step->label
                               : arena_printf(report->arena, "%s%d", step->level < 1000 ? "Year " : "", step->level));
        put_number(level, "year", step->level);
        put_number(level, "cost", tidy(step->build_cost));
        put_number(level, "total", tidy(step->total_cost));
        const struct account *account = &report->accounts[step - schedule->levels];
        put_number(level, "cap", account->cap);
        put_number(level, "reached", rollout_is_maximised(schedule->objective) ? tidy(account->served) : NAN);
        put_number(level, "cashFlow", schedule->objective == ROLLOUT_PROFIT ? tidy(account->cash_flow) : NAN);
        put_number(level, "connected", step->sales ? round(account->connected) : NAN);
        put_number(level, "upgrades", report->has_upgrades ? (double)account->upgrades : NAN);
        put_number(level, "removed", report->has_removals ? (double)step->remove_count : NAN);
        put_number(level, "usage", round(100 * account->usage));
        put_number(level, "served", tidy(account->served));
        put_number(level, "due", tidy(account->due));
        put_number(level, "opex", tidy(account->opex));
        put_number(level, "full", report->has_loads ? (double)account->full_sites : NAN);
        put_number(level, "metres", report->builds_links ? round(account->metres) : NAN);
        put_number(level, "share", tidy(step->served_share));
    }
    add_rows(page, data, report);
    add_page_tables(put(data, "tables", json_array()), report);
    if (report->plant)
        add_plant(page, data, report);
    put_string(data, "hops", hops_in_words(report));
    json_t *coverage = describe_coverage(report);
    if (coverage)
        put(data, "coverage", pooled(page, coverage));
    if (schedule->objective == ROLLOUT_PROFIT)
        add_returns(put(data, "returns", json_object()), report);
}

void describe_for_page(struct page *page, json_t *plan, const struct report *report)
{
    json_t *futures = put(plan, "futures", json_array()), *assumed = put(plan, "assumptions", json_array());

    put_string(plan, "unit", weight_unit(report));
    put_string(plan, "objective", objective_in_words(report));
    put_string(plan, "proof", verdict_in_words(report));
    put(plan, "isStale", json_boolean(report->is_stale));
    assumption_vec assumptions = list_assumptions(report);
    FOR_EACH_ITEM (assumption, assumptions.at, assumptions.count)
        push(assumed, json_pack("[s, s]", assumption->name, assumption->value));
    add_landmarks(page, plan, report->instance);
    put_number(plan, "gap", report->schedule->gap);
    put_string(plan, "score",
               arena_printf(report->arena, "%s: %s", value_name(report), score(report, report->schedule->value)));
    json_t *relief = describe_relief(report);
    if (relief)
        put(plan, "relief", pooled(page, relief));
    FOR_EACH_FUTURE (future, report)
        add_future(page, push(futures, json_object()), future);
}

void write_html(FILE *out, const struct report *report)
{
    struct page page = page_new(report->arena, report->settings, title_of(report), report->metric);
    describe_for_page(&page, push(put(page.data, "plans", json_array()), json_object()), report);
    page_write(out, &page);
}
