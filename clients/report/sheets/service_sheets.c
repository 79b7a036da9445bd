/* Who is served, by region and by area, and why the rest are not. */
#include <math.h>
#include <string.h>

#include "report/facts/areas.h"
#include "report/facts/explanations.h"
#include "report/sheets/sheets.h"

static double obligation_of(const struct report *future, int year, const char *region)
{
    rollout_level level = {0};
    rollout_find_level(future->instance, year, &level);
    FOR_EACH_ITEM (entry, level.region_coverage, level.region_coverage_count) {
        if (strcmp(entry->region, region) == 0)
            return entry->share;
    }
    return NAN;
}

static const struct heading region_headings[] = {{"region"},         {"year", YEAR},   {"demand", AMOUNT},
                                                 {"served", AMOUNT}, {"share", SHARE}, {"obligation", SHARE},
                                                 {"scenario"}};

static void list_by_region(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        FOR_EACH_ITEM (step, future->schedule->levels, future->schedule->level_count) {
            FOR_EACH_ITEM (region, step->regions, has_row(report, future, step->level) ? step->region_count : 0) {
                const struct cell cells[LENGTH(region_headings)] = {
                    IN_WORDS(region->region),
                    IN_YEARS(step->level),
                    IN_FIGURES(region->demand),
                    IN_FIGURES(region->served),
                    IN_FIGURES(region->demand > 0 ? region->served / region->demand : 1),
                    IN_FIGURES(obligation_of(future, step->level, region->region)),
                    IN_WORDS(scenario_of(future, step->level))};
                sink.take(sink.context, (struct row){cells});
            }
        }
    }
}

static const struct heading area_headings[] = {{"area"},
                                               {"weight", AMOUNT},
                                               {"served_from", YEAR},
                                               {"length_m", AMOUNT},
                                               {"trench_cost", AMOUNT},
                                               {"trench_cost_each", AMOUNT},
                                               {"revenue", AMOUNT, ABOUT_PROFIT},
                                               {"scenario"}};

static void list_by_area(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        area_vec areas = list_areas(arena, future);
        FOR_EACH_ITEM (area, areas.at, areas.count) {
            const struct cell cells[LENGTH(area_headings)] = {
                IN_WORDS(area->name),
                IN_FIGURES(area->weight),
                IN_YEARS(area->served_from),
                IN_FIGURES(to_centimetres(area->metres)),
                IN_FIGURES(area->cost),
                IN_FIGURES(area->served_from == ROLLOUT_NO_LEVEL ? NAN : area->cost / area->weight),
                IN_FIGURES(area->revenue),
                IN_WORDS(future->outcome ? future->outcome->name : NULL)};
            sink.take(sink.context, (struct row){cells});
        }
        arena_free(arena);
    }
}

static const struct heading left_out_headings[] = {{"id"},
                                                   {"name"},
                                                   {"weight", AMOUNT},
                                                   {"reason"},
                                                   {"builds", AMOUNT},
                                                   {"cost", AMOUNT},
                                                   {"funding_gap", AMOUNT, ABOUT_PROFIT},
                                                   {"region", WORDS, ABOUT_REGIONS},
                                                   {"area", WORDS, ABOUT_AREAS},
                                                   {"scenario"}};

static void list_left_out(const struct report *report, struct row_sink sink)
{
    FOR_EACH_FUTURE (future, report) {
        struct arena *arena = arena_new(report->arena);
        struct explanations all = explain_heaviest(arena, future);
        rollout_demand demand;
        int served_from = 0;
        for (size_t cursor = 0; next_served(future, &cursor, &demand, &served_from);) {
            int known = id_find(&all.ids, demand.id);
            rollout_explanation why =
                known == NONE ? (rollout_explanation){.reason = NOT_EXPLAINED, .cost = NAN, NAN} : all.at[known];
            const struct cell cells[LENGTH(left_out_headings)] = {
                IN_WORDS(demand.id),
                IN_WORDS(demand.name),
                IN_FIGURES(demand.weight),
                IN_WORDS(why.reason),
                IN_FIGURES(why.build ? (double)why.build_count : NAN),
                IN_FIGURES(why.cost),
                IN_FIGURES(why.funding_gap),
                IN_WORDS(demand.region),
                IN_WORDS(demand.area),
                IN_WORDS(future->outcome ? future->outcome->name : NULL)};
            if (served_from == ROLLOUT_NO_LEVEL)
                sink.take(sink.context, (struct row){cells});
        }
        arena_free(arena);
    }
}

const struct sheet regions_sheet = {"regions",       list_by_region, LENGTH(region_headings),
                                    region_headings, NO_SHAPE,       ABOUT_REGIONS},
                   areas_sheet = {"areas", list_by_area, LENGTH(area_headings), area_headings, NO_SHAPE, ABOUT_AREAS},
                   left_out_sheet = {"left_out",        list_left_out, LENGTH(left_out_headings),
                                     left_out_headings, NO_SHAPE,      ABOUT_LEFT_OUT};
