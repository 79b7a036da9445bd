/* What a contractor gets of a fibre design. */
#include <math.h>

#include "report/facts/plant.h"
#include "report/facts/stretches.h"
#include "report/sheets/sheets.h"

static const struct heading quantity_headings[] = {{"year", YEAR},       {"cabinet"}, {"item"},
                                                   {"quantity", AMOUNT}, {"unit"},    {"unit_cost", AMOUNT},
                                                   {"cost", AMOUNT},     {"scenario"}};

static void list_bill(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        bill_vec lines = list_quantities(arena, future, true);
        FOR_EACH_ITEM (line, lines.at, lines.count) {
            const struct cell cells[LENGTH(quantity_headings)] = {
                IN_YEARS(line->level),  IN_WORDS(line->cabinet),
                IN_WORDS(line->item),   IN_FIGURES(to_centimetres(line->quantity)),
                IN_WORDS(line->unit),   IN_FIGURES(line->quantity > 0 ? line->cost / line->quantity : NAN),
                IN_FIGURES(line->cost), IN_WORDS(scenario_of(future, line->level))};
            if (has_row(report, future, line->level))
                sink.take(sink.context, (struct row){cells});
        }
        arena_free(arena);
    }
}

static const struct heading hub_headings[] = {{"tier"},
                                              {"name"},
                                              {"year", YEAR},
                                              {"cabinet"},
                                              {"served_by"},
                                              {"distance_m", AMOUNT},
                                              {"boxes", AMOUNT},
                                              {"boxes_standing", AMOUNT},
                                              {"splitters", AMOUNT},
                                              {"ports_used", AMOUNT},
                                              {"homes", AMOUNT},
                                              {"cost", AMOUNT},
                                              {"scenario"},
                                              {"node"},
                                              {"lon_or_x", FINE_AMOUNT},
                                              {"lat_or_y", FINE_AMOUNT}};

/* A hub grows differently in each scenario, so each has a row for it. */
static void list_hubs(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        const struct plant *plant = future->plant;
        FOR_EACH_ITEM (hub, plant->hubs.at, plant->hubs.count) {
            rollout_place place = hub->node.place.metric ? hub->node.place : (rollout_place){.x = NAN, NAN};
            const struct cell cells[LENGTH(hub_headings)] = {
                IN_WORDS(plant->tiers[hub->tier].name),
                IN_WORDS(hub->name),
                IN_YEARS(hub->level),
                IN_WORDS(cabinet_above(plant, hub)),
                IN_WORDS(hub->above == NONE ? NULL : plant->hubs.at[hub->above].name),
                IN_FIGURES(hub->above == NONE ? NAN : to_centimetres(hub->metres)),
                IN_FIGURES(hub->boxes),
                IN_FIGURES(hub->standing),
                IN_FIGURES(hub->splitters),
                IN_FIGURES(hub->ports),
                IN_FIGURES(hub->homes),
                IN_FIGURES(hub->cost),
                IN_WORDS(future->outcome ? future->outcome->name : NULL),
                IN_WORDS(hub->node.id),
                IN_FIGURES(place.x),
                IN_FIGURES(place.y)};
            sink.take(sink.context, (struct row){cells, &place, place.metric != ROLLOUT_NO_METRIC});
        }
    }
}

static const struct heading cable_headings[] = {
    {"tier"},         {"name"},     {"year", YEAR}, {"cabinet"}, {"length_m", AMOUNT},
    {"cost", AMOUNT}, {"scenario"}, {"from"},       {"to"}};

static void list_cables(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        run_vec runs = list_runs(arena, future);
        FOR_EACH_ITEM (run, runs.at, runs.count) {
            const struct cell cells[LENGTH(cable_headings)] = {IN_WORDS(future->plant->tiers[run->tier].name),
                                                               IN_WORDS(run->cable->name),
                                                               IN_YEARS(run->level),
                                                               IN_WORDS(run->cabinet),
                                                               IN_FIGURES(to_centimetres(run->metres)),
                                                               IN_FIGURES(run->metres * run->cable->cost_per_metre),
                                                               IN_WORDS(scenario_of(future, run->level)),
                                                               IN_WORDS(run->from),
                                                               IN_WORDS(run->to)};
            if (has_row(report, future, run->level))
                sink.take(sink.context, (struct row){cells, run->path.at, run->path.count});
        }
        arena_free(arena);
    }
}

static const struct heading duct_headings[] = {{"name"}, {"cabinet"}, {"length_m", AMOUNT}, {"scenario"}, {"id"},
                                               {"from"}, {"to"}};

static void list_ducts(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        stretch_vec stretches = list_stretches(arena, future);
        FOR_EACH_ITEM (stretch, stretches.at, stretches.count) {
            const struct build *build = stretch->first;
            const struct cell cells[LENGTH(duct_headings)] = {IN_WORDS(stretch_name(stretch)),
                                                              IN_WORDS(build->cabinet),
                                                              IN_FIGURES(to_centimetres(stretch->length)),
                                                              IN_WORDS(future->outcome ? future->outcome->name : NULL),
                                                              IN_WORDS(build->id),
                                                              IN_WORDS(stretch->from),
                                                              IN_WORDS(stretch->to)};
            if (build->level == ROLLOUT_NO_LEVEL && build->is_used)
                sink.take(sink.context, (struct row){cells, stretch->path.at, stretch->path.count});
        }
        arena_free(arena);
    }
}

const struct sheet quantities_sheet = {"quantities",      list_bill, LENGTH(quantity_headings),
                                       quantity_headings, NO_SHAPE,  ABOUT_PLANT},
                   hubs_sheet = {"hubs", list_hubs, LENGTH(hub_headings), hub_headings, POINT_SHAPE, ABOUT_PLANT},
                   cables_sheet = {"cables",       list_cables, LENGTH(cable_headings),
                                   cable_headings, LINE_SHAPE,  ABOUT_PLANT},
                   ducts_sheet = {"ducts", list_ducts, LENGTH(duct_headings), duct_headings, LINE_SHAPE, ABOUT_PLANT};
