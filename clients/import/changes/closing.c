#include "import/changes/closing.h"

#include "import/changes/finder.h"
#include "import/changes/rewrite.h"
#include "import/networks/scenarios.h"
#include "instance_json.h"
#include "schedule_json.h"
#include "settings/files.h"

struct closing {
    struct arena *arena;
    const rollout_instance *instance;
    int last, first_open;
    bool is_optional; /* under the objective */
    struct id_table built;
    int_vec year; /* beside them */
    double sunk;
    const rollout_schedule *past;
    struct id_table unserved; /* numbered as in its `left_out` */
    json_t *put_off;          /* demand, with its new level */
};

struct table *read_actuals(struct import *import, const char *path)
{
    struct table *table = table_read(import, path, ROLE(ID) | ROLE(YEAR) | ROLE(COST), POINTS);
    require_role(table, ROLE_ID);
    require_role(table, ROLE_YEAR);
    return table;
}

static void take_actuals(struct closing *closing, struct finder *finder, rollout_instance *instance,
                         struct table *table)
{
    FOR_EACH_ROW (row, table) {
        struct found found = find_builds(finder, cell_required(table, row, ROLE_ID));
        int year = cell_year(table, row, ROLE_YEAR);
        double listed = 0;
        if (found.sites.count + found.links.count == 0)
            refuse_row(table, row, "\"%s\" is built, so the network must keep it", cell_text(table, row, ROLE_ID));
        if (year > closing->last)
            refuse_row(table, row, "%d is not closed; the last year that is, is %d", year, closing->last);
        add_year(closing->arena, instance, year, first_uncertain_year(instance));
        for (int i = 0; i < found.sites.count + found.links.count; i++) {
            rollout_site site =
                i < found.sites.count ? rollout_get_site(instance, (size_t)found.sites.at[i]) : (rollout_site){0};
            rollout_link link = site.id ? (rollout_link){.id = site.id, .terms = site.terms}
                                        : rollout_get_link(instance, (size_t)found.links.at[i - found.sites.count]);
            if (id_intern(closing->arena, &closing->built, link.id) == closing->year.count)
                PUSH(closing->arena, closing->year, year);
            listed += link.terms.cost;
        }
        closing->sunk += cell_number(table, row, ROLE_COST, listed);
        use_row(table, row);
    }
}

static bool close_build(void *context, json_t *item)
{
    const struct closing *closing = context;
    int known = id_find(&closing->built, text_at(item, "id"));
    if (known != NONE) {
        json_object_del(item, "built");
        json_object_del(item, "earliest");
        put_number(item, "cost", 0);
        put_number(item, "committed", closing->year.at[known]);
    } else if (json_object_get(item, "committed")) {
        put_number(item, "committed", fmax(number_at(item, "committed"), closing->first_open));
    } else if (!json_is_true(json_object_get(item, "built"))) {
        put_number(
            item, "earliest",
            fmax(json_object_get(item, "earliest") ? number_at(item, "earliest") : -INFINITY, closing->first_open));
    }
    return true;
}

/* The past has no caps or obligations left. Later budgets have lost what it spent. */
static void close_level(void *context, json_t *keys, int level)
{
    const struct closing *closing = context;
    if (level > closing->last && json_object_get(keys, "budget"))
        put_number(keys, "budget", fmax(0, number_at(keys, "budget") - closing->sunk));
    if (level > closing->last)
        return;
    if (json_object_get(keys, "coverage") || json_object_get(keys, "region_coverage"))
        put_number(keys, "coverage", 0);
    for (const char *const *key = KEYS("spend", "max_sites", "max_metres", "region_coverage"); *key; key++)
        json_object_del(keys, *key);
}

static bool make_optional(void *context, json_t *item, int level, const char *scenario)
{
    json_object_del(item, "required");
    json_object_del(item, "area");
    put_number(item, "weight", fmax(1e-6, json_object_get(item, "weight") ? number_at(item, "weight") : 1));
    return level <= ((const struct closing *)context)->last && !scenario;
}

static void lift_limits(void *context, json_t *keys, int level)
{
    (void)context, (void)level;
    for (const char *const *key = KEYS("coverage", "region_coverage", "budget", "spend", "max_sites", "max_metres");
         *key; key++)
        json_object_del(keys, *key);
}

/* Demand that had to be served, and was not, is due from when it was, or else from the first open year. */
static bool keep_due(void *context, json_t *item, int level, const char *scenario)
{
    const struct closing *closing = context;
    int late = id_find(&closing->unserved, text_at(item, "id")),
        from = late == NONE ? level : closing->past->left_out[late].served_from;
    from = from == ROLLOUT_NO_LEVEL || from > closing->last ? closing->first_open : from;
    rollout_level keys = {0};
    rollout_find_level(closing->instance, MAX(level, MIN(from - 1, closing->last)), &keys);
    bool is_optional = closing->is_optional || json_object_get(item, "penalty") || !isnan(keys.coverage);
    if (scenario || from <= level || (is_optional && !json_is_true(json_object_get(item, "required"))))
        return true;
    push(closing->put_off, json_pack("{s: i, s: [O]}", "level", from, "demand", item));
    return false;
}

static rollout_instance *put_off_unserved(struct arena *arena, struct closing *closing, rollout_instance *closed)
{
    rollout_options options = rollout_default_options();
    options.objective = ROLLOUT_SERVED;
    options.work_limit = 0.05;
    options.threads = 1;
    rollout_schedule *past = NULL;
    rollout_error error;
    must(rollout_solve(
             rewrite_instance(closing->arena, closed, &(struct rewriter){NULL, make_optional, lift_limits, closing}),
             &options, &past, &error),
         &error);
    closing->past = owned_schedule(closing->arena, past);
    closing->past = past->scenario_count > 0 ? schedule_future(closing->arena, past, 0) : past;
    if (closing->past->left_out_count == 0)
        return closed;
    FOR_EACH_ITEM (point, closing->past->left_out, closing->past->left_out_count)
        id_intern(closing->arena, &closing->unserved, point->id);
    closing->instance = closed;
    closing->put_off = owned(closing->arena, json_array());
    rollout_instance *instance = rewrite_instance(arena, closed, &(struct rewriter){NULL, keep_due, NULL, closing});
    int first_uncertain = first_uncertain_year(instance);
    forecast_vec forecasts = all_forecasts(closing->arena, instance);
    for (size_t i = 0; i < json_array_size(closing->put_off); i++) {
        struct fields entry = {json_array_get(closing->put_off, i)};
        int level = field_int(entry, "level", 0);
        for (int j = level >= first_uncertain; j < (level >= first_uncertain ? forecasts.count : 1); j++)
            read_level(closing->arena, forecasts.at[j], entry, level, LEVEL_SKIP_REPEATS);
    }
    if (json_array_size(closing->put_off) > 0)
        note("%zu point%s that had to be served in a closed year %s not, and %s due later",
             json_array_size(closing->put_off), plural((double)json_array_size(closing->put_off)),
             json_array_size(closing->put_off) == 1 ? "was" : "were",
             json_array_size(closing->put_off) == 1 ? "is" : "are");
    return instance;
}

static int first_level_after(const rollout_instance *instance, int last)
{
    int first = INT_MAX;
    for (size_t i = 0; forecast_at(instance, i); i++) {
        for (size_t j = 0; j < rollout_get_counts(forecast_at(instance, i)).levels; j++) {
            int level = rollout_get_level(forecast_at(instance, i), j).level;
            first = level > last ? MIN(first, level) : first;
        }
    }
    return first == INT_MAX ? last + 1 : first;
}

rollout_instance *close_years(struct arena *arena, rollout_instance *instance, actuals_vec actuals, int last,
                              rollout_objective objective)
{
    const char *problem = rollout_get_network(instance).problem;
    if (strcmp(problem, "cut") == 0 || strcmp(problem, "edge-cover") == 0)
        refuse("", "only towers and fibre have years that can be closed");
    if (last >= first_uncertain_year(instance))
        refuse("",
               "the scenarios differ from %d on, so that year cannot be closed; first keep only the one that came true",
               first_uncertain_year(instance));
    rollout_instance *listed = with_sites_listed(arena, instance);
    instance = listed ? listed : instance;
    struct closing closing = {arena_new(arena), instance, last, first_level_after(instance, last),
                              rollout_is_maximised(objective)};
    struct finder finder = finder_new(closing.arena, instance);
    RESERVE(closing.arena, closing.year, 1);
    FOR_EACH_ITEM (file, actuals.at, actuals.count)
        take_actuals(&closing, &finder, instance, file->table);
    instance = put_off_unserved(
        arena, &closing,
        rewrite_instance(arena, instance, &(struct rewriter){close_build, NULL, close_level, &closing}));
    arena_free(closing.arena);
    return instance;
}
