/* Regions and areas from polygons, and the shares that --region-coverage asks of them. */
#include <math.h>
#include <string.h>

#include "import/columns/area.h"
#include "import/columns/cells.h"
#include "import/columns/read.h"
#include "import/networks/import.h"
#include "import/networks/scenarios.h"
#include "instance_json.h"
#include "names.h"
#include "settings/notes.h"

static const char *polygon_name(const struct table *table, int row, enum role own)
{
    const enum role roles[] = {own, ROLE_NAME, ROLE_ID};
    FOR_EACH_ITEM (role, roles, LENGTH(roles)) {
        if (has_role(table, *role))
            return cell_required(table, row, *role);
    }
    return arena_printf(table->arena, "%s %d", role_name(own), row - table->first_row + 1);
}

const char **name_by_polygons(struct import *import, const struct table *points, enum option_id option)
{
    const char *path = option_text(import->settings, option), *noun = option == OPTION_REGIONS ? "region" : "area";
    enum role own = role_of_key(key_named(&demand_keys, noun));
    const struct table *table =
                           table_read(import, path, ROLE(ID) | ROLE(NAME) | ROLE(WKT) | (role_set)1 << own, SHAPES),
                       *outlines = use_polygons(table);
    if (!outlines || outlines->lines.count == 0)
        refuse(option_name(option), "%s has no polygons", path);
    require_places(points);
    check_same_area(path, middle_of(outlines), points);
    const char **names = NEW(import->arena, const char *, points->row_count);
    int *lines = new_range(import->arena, outlines->lines.count), outside = points->row_count - points->first_row,
        twice = 0;
    for (int first = 0, end = 0; first < outlines->lines.count; first = end) {
        int feature = outlines->lines.at[first].row;
        while (end < outlines->lines.count && outlines->lines.at[end].row == feature)
            end++;
        struct area area = area_new(import->arena, outlines, lines + first, end - first);
        const char *name = polygon_name(table, feature, own);
        FOR_EACH_ROW (row, points) {
            if (!area_holds(&area, row_place(points, row)))
                continue;
            outside -= !names[row];
            twice += names[row] && strcmp(names[row], name) != 0;
            names[row] = names[row] ? names[row] : name;
        }
    }
    if (outside > 0)
        note("%s: %d of the points lie in no polygon, and get no %s from it", path, outside, noun);
    if (twice > 0)
        note("%s: %d of the points lie in several polygons, and go with the first", path, twice);
    return names;
}

struct id_table list_regions(struct arena *arena, const rollout_instance *instance)
{
    struct id_table names = {0};
    rollout_demand demand;
    for (size_t index = 0; forecast_at(instance, index); index++) {
        for (size_t cursor = 0; rollout_next_demand(forecast_at(instance, index), &cursor, &demand);) {
            if (demand.region)
                id_intern(arena, &names, demand.region);
        }
    }
    return names;
}

struct obligation {
    int region, year; /* NONE for all, and ROLLOUT_NO_LEVEL from the start */
    double share;
};

typedef VEC(struct obligation) obligation_vec;

static _Noreturn void refuse_region(struct arena *arena, const struct id_table *regions, const char *name)
{
    const char **names = NEW(arena, const char *, id_count(regions) + 1);
    for (int i = 0; i < id_count(regions); i++)
        names[i] = id_text(regions, i);
    refuse("--region-coverage", "no demand is in the region \"%s\"%s", name, nearest_name_hint(names, name));
}

/* A region may be named by a number, so what is both is a region. */
static struct obligation read_obligation(struct arena *arena, const struct id_table *regions, char *text)
{
    char *mark = strrchr(text, '=');
    struct obligation obligation = {NONE, ROLLOUT_NO_LEVEL,
                                    parse_share(OPTION_REGION_COVERAGE, mark ? mark + 1 : text)};
    if (!mark)
        return obligation;
    *mark = '\0';
    if ((obligation.region = id_find(regions, text)) != NONE)
        return obligation;
    mark = strrchr(text, '=') ? strrchr(text, '=') : strrchr(text, ':');
    if ((obligation.year = scan_year(mark ? mark + 1 : text)) == ROLLOUT_NO_LEVEL)
        refuse_region(arena, regions, text);
    if (mark)
        *mark = '\0';
    if (mark && (obligation.region = id_find(regions, text)) == NONE)
        refuse_region(arena, regions, text);
    return obligation;
}

static obligation_vec read_obligations(const struct settings *settings, const struct id_table *regions)
{
    obligation_vec all = {0};
    text_vec values = option_values(settings, OPTION_REGION_COVERAGE);
    if (values.count > 0 && id_count(regions) == 0)
        refuse("--region-coverage", "no demand has a region; add a region column, or give --regions");
    FOR_EACH_ITEM (value, values.at, values.count) {
        char *rest = arena_string(settings->arena, *value), *whole = arena_string(settings->arena, *value);
        whole[strcspn(whole, "=")] = '\0';
        /* A name with a comma in it must come alone. */
        const char *separators = strchr(whole, ',') && id_find(regions, whole) != NONE ? "" : ",";
        for (char *text = strsep(&rest, separators); text; text = strsep(&rest, separators))
            PUSH(settings->arena, all, read_obligation(settings->arena, regions, text));
    }
    return all;
}

int_vec years_of_regions(const struct settings *settings, const rollout_instance *instance)
{
    int_vec years = {0};
    if (!option_text(settings, OPTION_REGION_COVERAGE))
        return years;
    obligation_vec all = read_obligations(settings, (struct id_table[]){list_regions(settings->arena, instance)});
    FOR_EACH_ITEM (obligation, all.at, all.count) {
        if (obligation->year != ROLLOUT_NO_LEVEL)
            PUSH(settings->arena, years, obligation->year);
    }
    return years;
}

/* The latest that has begun, and a region's own before any that is for all. */
static double share_in(obligation_vec all, int region, int year)
{
    const struct obligation *chosen = NULL;
    FOR_EACH_ITEM (one, all.at, all.count) {
        if (one->year <= year && (one->region == region || one->region == NONE) &&
            (!chosen || one->region > chosen->region || (one->region == chosen->region && one->year >= chosen->year)))
            chosen = one;
    }
    return chosen ? chosen->share : 0;
}

void apply_region_coverage(const struct settings *settings, rollout_instance *instance, int_vec years)
{
    if (!option_text(settings, OPTION_REGION_COVERAGE))
        return;
    struct arena *arena = settings->arena;
    struct id_table regions = list_regions(arena, instance);
    obligation_vec all = read_obligations(settings, &regions);
    forecast_vec forecasts = all_forecasts(arena, instance);
    rollout_region_share *shares = NEW(arena, rollout_region_share, id_count(&regions));
    FOR_EACH_ITEM (year, years.at, years.count) {
        size_t count = 0;
        for (int region = 0; region < id_count(&regions); region++) {
            shares[count] = (rollout_region_share){id_text(&regions, region), share_in(all, region, *year)};
            count += shares[count].share > 0;
        }
        FOR_EACH_ITEM (forecast, forecasts.at, forecasts.count) {
            rollout_level level;
            rollout_error error;
            if (!rollout_find_level(*forecast, *year, &level))
                continue;
            level.region_coverage = shares;
            level.region_coverage_count = count;
            must(rollout_set_level(*forecast, &level, &error), &error);
        }
    }
}
