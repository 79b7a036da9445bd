#include "report/sheets/sheets.h"

#include "names.h"
#include "report/facts/business.h"
#include "report/facts/plant.h"
#include "report/facts/service.h"
#include "report/facts/stretches.h"

static const struct heading build_headings[] = {{"kind"},
                                                {"name"},
                                                {"class"},
                                                {"length_m", AMOUNT},
                                                {"cost", AMOUNT},
                                                {"year", YEAR},
                                                {"opex", AMOUNT},
                                                {"capacity", AMOUNT},
                                                {"load", AMOUNT},
                                                {"requires"},
                                                {"removed", YEAR},
                                                {"removal_cost", AMOUNT},
                                                {"scenario"},
                                                {"id"},
                                                {"from"},
                                                {"to"},
                                                {"lon_or_x", FINE_AMOUNT},
                                                {"lat_or_y", FINE_AMOUNT},
                                                {"cabinet", WORDS, ABOUT_PLANT}};

static void list_builds(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        stretch_vec stretches = list_stretches(arena, future);
        FOR_EACH_ITEM (stretch, stretches.at, stretches.count) {
            const struct build *build = stretch->first;
            rollout_place place = stretch->path.count > 0 ? stretch->path.at[0] : (rollout_place){.x = NAN, NAN};
            const struct cell cells[LENGTH(build_headings)] = {
                IN_WORDS(stretch_kind(stretch)),
                IN_WORDS(stretch_name(stretch)),
                IN_WORDS(build->class),
                IN_FIGURES(to_centimetres(stretch->length)),
                IN_FIGURES(build->level == ROLLOUT_NO_LEVEL ? 0 : stretch->cost),
                IN_YEARS(build->level),
                IN_FIGURES(stretch->opex),
                IN_FIGURES(build->capacity),
                IN_FIGURES(last_load(future, build)),
                IN_WORDS(build->base),
                IN_YEARS(build->removed),
                IN_FIGURES(build->removed == ROLLOUT_NO_LEVEL ? NAN : build->fee),
                IN_WORDS(future->outcome && !is_common(future, build) ? future->outcome->name : NULL),
                IN_WORDS(stretch->id),
                IN_WORDS(stretch->from),
                IN_WORDS(stretch->to),
                IN_FIGURES(place.x),
                IN_FIGURES(place.y),
                IN_WORDS(build->cabinet)};
            if (is_listed(report, future, build))
                sink.take(sink.context, (struct row){cells, stretch->path.at, stretch->path.count});
        }
        arena_free(arena);
    }
}

static const struct heading demand_headings[] = {{"id"},
                                                 {"name"},
                                                 {"weight", AMOUNT},
                                                 {"year", YEAR},
                                                 {"served_from", YEAR},
                                                 {"served_by"},
                                                 {"served_by_name"},
                                                 {"distance_m", AMOUNT},
                                                 {"route_m", AMOUNT},
                                                 {"scenario"},
                                                 {"lon_or_x", FINE_AMOUNT},
                                                 {"lat_or_y", FINE_AMOUNT},
                                                 {"terminal", WORDS, ABOUT_PLANT},
                                                 {"cabinet", WORDS, ABOUT_PLANT},
                                                 {"loss_db", AMOUNT, ABOUT_PLANT},
                                                 {"region", WORDS, ABOUT_REGIONS},
                                                 {"area", WORDS, ABOUT_AREAS},
                                                 {"signal_dbm", AMOUNT, ABOUT_SIGNALS}};

static void list_demand(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        supply_vec supplies = list_supplies(arena, future);
        FOR_EACH_ITEM (supply, supplies.at, supplies.count) {
            const rollout_demand *demand = &supply->demand;
            struct line_to_home line = line_to(future, demand->id);
            rollout_place place = demand->place.metric ? demand->place : (rollout_place){.x = NAN, NAN};
            const struct cell cells[LENGTH(demand_headings)] = {
                IN_WORDS(demand->id),
                IN_WORDS(demand->name),
                IN_FIGURES(demand->weight),
                IN_YEARS(demand->level),
                IN_YEARS(supply->served_from),
                IN_WORDS(supply->server),
                IN_WORDS(supply->name),
                IN_FIGURES(to_centimetres(supply->distance)),
                IN_FIGURES(to_centimetres(future->plant ? line.metres : supply->route)),
                IN_WORDS(future->outcome ? future->outcome->name : NULL),
                IN_FIGURES(place.x),
                IN_FIGURES(place.y),
                IN_WORDS(line.terminal),
                IN_WORDS(line.cabinet),
                IN_FIGURES(round(100 * line.loss) / 100),
                IN_WORDS(demand->region),
                IN_WORDS(demand->area),
                IN_FIGURES(supply->signal)};
            sink.take(sink.context, (struct row){cells, &place, place.metric != ROLLOUT_NO_METRIC});
        }
        arena_free(arena);
    }
}

static const struct heading pair_headings[] = {{"item"}, {"value", AMOUNT}};

static void put_pair(struct row_sink sink, const char *item, struct cell value)
{
    if (value.text || !isnan(value.number))
        sink.take(sink.context, (struct row){(struct cell[]){IN_WORDS(item), value}});
}

static void list_totals(const struct report *report, struct row_sink sink)
{
    double capex = 0, metres = 0, sites = 0, served = 0;
    FOR_EACH_FUTURE (future, report) {
        double probability = future->outcome ? future->outcome->probability : 1;
        size_t count = future->schedule->level_count;
        for (size_t i = 0; i < count; i++) {
            metres += probability * future->accounts[i].metres;
            sites += probability * ((double)future->schedule->levels[i].build_count - future->accounts[i].links);
        }
        capex += probability * future->schedule->levels[count - 1].total_cost;
        served += probability * future->accounts[count - 1].served;
    }
    put_pair(sink, "figures are", IN_WORDS(report->futures->outcome ? "expected over all scenarios" : NULL));
    put_pair(sink, "total capex", IN_FIGURES(capex));
    put_pair(sink, "new sites", IN_FIGURES(report->builds_sites ? sites : NAN));
    put_pair(sink, "new kilometres", IN_FIGURES(report->builds_links ? metres / 1000 : NAN));
    put_pair(sink, "capex per kilometre",
             IN_FIGURES(!report->builds_sites && metres > 0 ? 1000 * capex / metres : NAN));
    put_pair(sink, arena_printf(report->arena, "%s served in the last year", weight_unit(report)), IN_FIGURES(served));
    put_pair(sink, report->topics & ABOUT_PLANT ? "capex for each home passed" : "capex for each of them",
             IN_FIGURES(served > 0 ? capex / served : NAN));
    put_pair(sink, "microwave", IN_WORDS(hops_in_words(report->futures)));
    put_pair(sink, "payback", IN_WORDS(payback_in_words(report)));
    put_pair(sink, "returns", IN_WORDS(returns_in_words(report)));
}

static void list_summary(const struct report *report, struct row_sink sink)
{
    const rollout_schedule *schedule = report->schedule;
    bool is_maximised = rollout_is_maximised(schedule->objective);
    put_pair(sink, "title", IN_WORDS(title_of(report)));
    put_pair(sink, "currency", IN_WORDS(option_text(report->settings, OPTION_CURRENCY)));
    list_totals(report, sink);
    put_pair(sink, "objective", IN_WORDS(objective_in_words(report)));
    put_pair(sink, "value", IN_FIGURES(schedule->value));
    put_pair(sink, "reconciliation", IN_WORDS("The column adds_to_value of the sheet years adds up to the value."));
    put_pair(sink, "proof", IN_WORDS(proof_in_words(report)));
    if (report->is_stale)
        return;
    put_pair(sink, "status", IN_WORDS(status_names[schedule->status]));
    put_pair(sink, is_maximised ? "upper bound" : "lower bound",
             IN_FIGURES(is_maximised ? schedule->upper_bound : schedule->lower_bound));
}

static void list_what_is_assumed(const struct report *report, struct row_sink sink)
{
    assumption_vec assumptions = list_assumptions(report), account = list_account(report);
    APPEND(report->arena, assumptions, account.at, account.count);
    FOR_EACH_ITEM (assumption, assumptions.at, assumptions.count)
        put_pair(sink, assumption->name, IN_WORDS(assumption->value));
}

const struct sheet summary_sheet = {"summary", list_summary, LENGTH(pair_headings), pair_headings},
                   builds_sheet = {"builds", list_builds, LENGTH(build_headings), build_headings, BUILD_SHAPE},
                   demand_sheet = {"demand", list_demand, LENGTH(demand_headings), demand_headings, POINT_SHAPE},
                   assumptions_sheet = {"assumptions", list_what_is_assumed, LENGTH(pair_headings), pair_headings};

bool crosses_date_line(rollout_place from, rollout_place to, rollout_place edge[2])
{
    if (from.metric != ROLLOUT_GEO || fabs(from.x - to.x) <= 180)
        return false;
    double side = copysign(180, from.x), span = to.x + 2 * side - from.x;
    double y = span == 0 ? from.y : from.y + (to.y - from.y) * (side - from.x) / span;
    edge[0] = (rollout_place){ROLLOUT_GEO, side, y};
    edge[1] = (rollout_place){ROLLOUT_GEO, -side, y};
    return true;
}
