#include "model/obligations.h"

#include "base/error.h"

bool limits_metres(const struct model *model)
{
    FOR_EACH_ITEM (level, model->levels, model->stage_count) {
        if (!isnan(level->max_metres))
            return true;
    }
    return false;
}

static const char *crew_key(const struct model *model)
{
    FOR_EACH_ITEM (level, model->levels, model->stage_count) {
        if (!isnan(level->max_sites))
            return "max_sites";
    }
    return limits_metres(model) ? "max_metres" : NULL;
}

const char *yearly_cap_key(const struct model *model)
{
    FOR_EACH_ITEM (level, model->levels, model->stage_count) {
        if (!isnan(level->spend))
            return "spend";
    }
    return crew_key(model);
}

static void measure_work(struct arena *arena, struct model *model)
{
    model->work = NEW(arena, double, model->object_count);
    for (int object = 0; object < model->object_count; object++) {
        if (!model->built[object] && object < model->site_count)
        model->work[object] = model->sites[object].requires == NONE;
        else if (!model->built[object] && model->metres) model->work[object] =
            model->metres[object - model->site_count];
    }
}

static void number_regions(struct arena *arena, struct model *model)
{
    FOR_EACH_ITEM (level, model->levels, model->stage_count) {
        if (level->region_coverage.at && model->has_capacity)
            refuse("levels", "\"region_coverage\" does not go with \"capacity\", as each region would call for its own "
                             "assignment of load");
        model->obligation_key = level->region_coverage.at ? "region_coverage" : model->obligation_key;
        FOR_EACH_ITEM (entry, level->region_coverage.at, level->region_coverage.count)
            id_intern(arena, &model->region_names, entry->region);
    }
    model->region_count = id_count(&model->region_names);
    model->region = model->region_count > 0 ? NEW(arena, int, model->demand_count) : NULL;
    for (int demand = 0; model->region && demand < model->demand_count; demand++) {
        const char *name = symbol_text(model->instance, model->demand[demand].region);
        model->region[demand] = name ? 1 + id_find(&model->region_names, name) : 0;
    }
}

static void spread_requirements(struct model *model, int area)
{
    int flagged = NEVER, strict = NEVER;
    FOR_EACH (demand, model->in_area, area) {
        int *first = model->demand[demand].required ? &flagged : &strict;
        *first = MIN(*first, model->required[demand]);
    }
    FOR_EACH (demand, model->in_area, area) {
        int stage = MAX(strict, model->due[demand]);
        while (stage < model->stage_count && level_is_lenient(&model->levels[stage]))
            stage++;
        model->required[demand] = MIN(
            model->required[demand], MIN(MAX(flagged, model->due[demand]), stage < model->stage_count ? stage : NEVER));
    }
}

static void number_areas(struct arena *arena, struct model *model)
{
    int *number = NULL, count = 0;
    for (int demand = 0; demand < model->demand_count && model->has_optional_demand; demand++) {
        int symbol = model->demand[demand].area;
        if (symbol == NONE)
            continue;
        number = number ? number : new_ints(arena, model->instance->by_id.count, NONE);
        model->area = model->area ? model->area : new_ints(arena, model->demand_count, NONE);
        model->area[demand] = number[symbol] = number[symbol] == NONE ? count++ : number[symbol];
    }
    if (!model->area)
        return;
    model->obligation_key = "area";
    model->in_area = lists_group(arena, model->area, model->demand_count, count);
    for (int area = 0; area < count; area++)
        spread_requirements(model, area);
}

void read_obligations(struct arena *arena, struct model *model)
{
    model->obligation_key = crew_key(model);
    if (model->obligation_key)
        measure_work(arena, model);
    number_regions(arena, model);
    number_areas(arena, model);
}
