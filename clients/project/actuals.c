#include "project/actuals.h"

#include "import/changes/finder.h"
#include "import/changes/rewrite.h"
#include "instance_json.h"
#include "report/facts/report.h"
#include "settings/files.h"

/* The record of a year names so many of its differences, and counts all. */
enum { MOST_DIFFERENCES = 500, MOST_PRINTED = 20 };

/* A site or link of the session. */
struct fate {
    const char *id, *name;
    int planned, built; /* years, or ROLLOUT_NO_LEVEL */
    double planned_cost, cost;
    bool is_settled; /* it stands, or an earlier closed year has it */
};

struct stocktake {
    struct arena *arena;
    struct finder finder;
    struct fate *fates; /* the sites, and then the links */
    int site_count, count;
    int closed, year; /* the last that was closed before, and the last that will be */
};

int last_closed_year(const struct project *project)
{
    const char *text = json_string_value(json_array_get(option_list(project, OPTION_CLOSED_THROUGH), 0));
    return text ? scan_year(text) : ROLLOUT_NO_LEVEL;
}

static struct stocktake stocktake_new(struct arena *arena, const rollout_instance *instance, int closed, int year)
{
    const rollout_instance *listed = with_sites_listed(arena, instance);
    instance = listed ? listed : instance;
    rollout_counts counts = rollout_get_counts(instance);
    struct stocktake stock = {arena,
                              finder_new(arena, instance),
                              NEW(arena, struct fate, counts.sites + counts.links),
                              (int)counts.sites,
                              (int)(counts.sites + counts.links),
                              closed,
                              year};
    for (size_t i = 0; i < (size_t)stock.count; i++) {
        rollout_site site = i < counts.sites ? rollout_get_site(instance, i) : (rollout_site){0};
        rollout_link link = site.id ? (rollout_link){.id = site.id, .terms = site.terms, site.name}
                                    : rollout_get_link(instance, i - counts.sites);
        stock.fates[i] = (struct fate){link.id,
                                       link.name,
                                       ROLLOUT_NO_LEVEL,
                                       ROLLOUT_NO_LEVEL,
                                       link.terms.cost,
                                       link.terms.cost,
                                       link.terms.committed != ROLLOUT_NO_LEVEL && link.terms.committed <= closed};
    }
    return stock;
}

static int_vec fates_named(struct stocktake *stock, const char *key)
{
    struct found found = find_builds(&stock->finder, key);
    FOR_EACH_ITEM (link, found.links.at, found.links.count)
        PUSH(stock->arena, found.sites, stock->site_count + *link);
    return found.sites;
}

/* In proportion to what they cost so far. */
static void share_cost(const struct stocktake *stock, int_vec fates, double cost)
{
    double sum = 0;
    FOR_EACH_ITEM (index, fates.at, fates.count)
        sum += stock->fates[*index].cost;
    FOR_EACH_ITEM (index, fates.at, fates.count)
        stock->fates[*index].cost = fates.count == 1 ? cost
                                    : sum > 0        ? cost * stock->fates[*index].cost / sum
                                                     : cost / fates.count;
}

static void take_plan(struct stocktake *stock, const rollout_schedule *plan, const rollout_instance *solved)
{
    FOR_EACH_ITEM (step, plan->levels, plan->level_count) {
        for (size_t i = 0; step->level > stock->closed && i < step->build_count; i++) {
            int_vec fates = fates_named(stock, step->build[i]);
            if (fates.count == 0 && step->level <= stock->year)
                refuse("", "the approved plan builds \"%s\", which the session no longer has; solve and approve again",
                       step->build[i]);
            rollout_site site = rollout_default_site(NULL);
            rollout_link link;
            share_cost(stock, fates,
                       rollout_find_link(solved, step->build[i], &link)
                           ? link.terms.cost
                           : (rollout_find_site(solved, step->build[i], &site), site.terms.cost));
            FOR_EACH_ITEM (index, fates.at, fates.count) {
                struct fate *fate = &stock->fates[*index];
                fate->planned = fate->is_settled ? ROLLOUT_NO_LEVEL : step->level;
                fate->built = fate->planned <= stock->year ? fate->planned : ROLLOUT_NO_LEVEL;
                fate->planned_cost = fate->cost;
            }
        }
    }
}

/* Returns whether more than costs differ. */
static bool take_as_built(struct stocktake *stock, const struct settings *command, const char *path)
{
    struct import *import = import_begin(command);
    enum role built = role_of_key(key_named(&link_keys, "built"));
    struct table *table = table_read(
        import, path, ROLE(ID) | ROLE(NAME) | ROLE(YEAR) | ROLE(COST) | ROLE(STATUS) | (role_set)1 << built, POINTS);
    bool differs = false;
    FOR_EACH_ROW (row, table) {
        const char *key = cell_required(
            table, row, has_role(table, ROLE_NAME) && !cell_text(table, row, ROLE_ID) ? ROLE_NAME : ROLE_ID);
        int_vec fates = fates_named(stock, key);
        if (fates.count == 0)
            refuse_row(table, row, "the session has no site or link \"%s\"", key);
        int year = cell_text(table, row, ROLE_YEAR) ? cell_year(table, row, ROLE_YEAR) : ROLLOUT_NO_LEVEL;
        rollout_link flags = {.terms.built = row_status(table, row) != NOT_STANDING};
        read_plain_keys(table, row, &link_keys, &flags);
        if (year != ROLLOUT_NO_LEVEL && year <= stock->closed && !stock->fates[fates.at[0]].is_settled)
            refuse_row(table, row, "%d was closed before; to change it, reopen it first", year);
        if (!isnan(cell_number(table, row, ROLE_COST, NAN)))
            share_cost(stock, fates, cell_number(table, row, ROLE_COST, NAN));
        FOR_EACH_ITEM (index, fates.at, fates.count) {
            struct fate *fate = &stock->fates[*index];
            int before = fate->built;
            fate->built = !flags.terms.built || year > stock->year || fate->is_settled ? ROLLOUT_NO_LEVEL
                          : year != ROLLOUT_NO_LEVEL                                   ? year
                          : before != ROLLOUT_NO_LEVEL                                 ? before
                                                                                       : stock->year;
            differs |= fate->built != before;
        }
        use_row(table, row);
    }
    import_finish(import);
    return differs;
}

static void add_difference(json_t *differences, const struct fate *fate)
{
    json_t *entry = push(differences, json_pack("{s: s, s: s*}", "id", fate->id, "name", fate->name));
    put_level(entry, "planned_year", fate->planned);
    put_level(entry, "year", fate->built);
    put_number(entry, "planned_cost", fate->planned == ROLLOUT_NO_LEVEL ? NAN : fate->planned_cost);
    put_number(entry, "cost", fate->built == ROLLOUT_NO_LEVEL ? NAN : fate->cost);
}

/* `equipment` is what the plan paid for besides its sites and links. */
static void record_year(const struct project *project, const struct stocktake *stock, int year, double equipment)
{
    struct memory_file *file = memory_file_new(stock->arena);
    json_t *closed = json_object_get(project->own, "closed"),
           *record = push(json_is_array(closed) ? closed : put(project->own, "closed", json_array()), json_object());
    json_t *differences = put(record, "differences", json_array());
    double planned[2] = {0, equipment}, actual[2] = {0, equipment}, differing = 0;
    fputs("id,year,cost\n", file->stream);
    FOR_EACH_ITEM (fate, stock->fates, stock->count) {
        planned[0] += fate->planned == year;
        planned[1] += fate->planned == year ? fate->planned_cost : 0;
        bool is_own = fate->built == year || (fate->built == ROLLOUT_NO_LEVEL && fate->planned == year);
        if (is_own && (fate->built != fate->planned || fabs(fate->cost - fate->planned_cost) > 1e-9 * fate->cost) &&
            differing++ < MOST_DIFFERENCES)
            add_difference(differences, fate);
        if (fate->built != year)
            continue;
        actual[0]++;
        actual[1] += fate->cost;
        write_csv_cell(file->stream, fate->id);
        fprintf(file->stream, ",%d,%.17g\n", year, fate->cost);
    }
    json_object_update(record, owned(stock->arena, json_pack("{s: i, s: i, s: f, s: i, s: f, s: i}", "year", year,
                                                             "planned_builds", (int)planned[0], "planned_cost",
                                                             tidy(planned[1]), "builds", (int)actual[0], "cost",
                                                             tidy(actual[1]), "difference_count", (int)differing)));
    if (actual[0] == 0)
        return;
    put_string(record, "file",
               keep_text(project, arena_printf(stock->arena, "actuals-%d.csv", year), memory_file_text(file)));
    append_option(project, OPTION_ACTUALS, text_at(record, "file"));
}

static double equipment_in(const rollout_schedule *plan, const rollout_instance *solved, int year)
{
    double cost = 0;
    FOR_EACH_ITEM (step, plan->levels, rollout_get_network(solved).tier_count > 0 ? plan->level_count : 0) {
        rollout_link link;
        cost += step->level == year ? step->build_cost : 0;
        for (size_t i = 0; step->level == year && i < step->build_count; i++)
            cost -= rollout_find_link(solved, step->build[i], &link) ? link.terms.cost : 0;
    }
    return cost;
}

static void set_last_closed(const struct project *project, int year)
{
    json_object_del(project->options, option_name(OPTION_CLOSED_THROUGH) + strlen("--"));
    if (year != ROLLOUT_NO_LEVEL)
        append_option(project, OPTION_CLOSED_THROUGH, arena_printf(project->depot->arena, "%d", year));
}

/* An instance has no words for hubs, cables and removals that have happened. Freezing the plan keeps them. */
static bool needs_freeze(const rollout_instance *instance)
{
    bool has_any = rollout_get_network(instance).tier_count > 0;
    for (size_t i = 0; i < rollout_get_counts(instance).sites; i++)
        has_any |= rollout_get_site(instance, i).removal.is_given;
    return has_any;
}

void close_through(struct rebuild *rebuild, int year, const rollout_schedule *plan, const rollout_instance *solved,
                   const char *as_built)
{
    const struct project *project = &rebuild->after;
    struct stocktake stock = stocktake_new(rebuild->command->arena, rebuild->current, last_closed_year(project), year);
    if (year <= stock.closed)
        refuse("", "%d is closed already; session reopen-year opens it again", year);
    if (!rollout_find_level(rebuild->current, year, &(rollout_level){0}))
        refuse("", "the session has no year %d%s", year,
               rollout_get_counts(rebuild->current).scenarios > 0 ? " that all its scenarios share" : "");
    take_plan(&stock, plan, solved);
    if (as_built && take_as_built(&stock, rebuild->command, as_built) && needs_freeze(rebuild->current))
        refuse("--as-built", "with hubs or removals, only costs may differ from the approved plan. Commit or forbid "
                             "what went otherwise, solve and approve, and close the year then");
    for (int own = stock.closed; own < year;) {
        int next = year;
        FOR_EACH_ITEM (fate, stock.fates, stock.count)
            next = fate->built > own ? MIN(next, fate->built) : next;
        FOR_EACH_ITEM (step, plan->levels, plan->level_count)
            next = step->level > own ? MIN(next, step->level) : next;
        record_year(project, &stock, own = next, equipment_in(plan, solved, next));
    }
    put(project->own, "freezes", json_boolean(needs_freeze(rebuild->current)));
    set_last_closed(project, year);
}

void reopen_from(const struct project *project, int year)
{
    json_t *closed = json_object_get(project->own, "closed"), *files = option_list(project, OPTION_ACTUALS);
    if (year > last_closed_year(project))
        refuse("", "%d is not closed", year);
    for (json_t *last = NULL;
         (last = json_array_get(closed, json_array_size(closed) - 1)) && number_at(last, "year") >= year;) {
        if (*text_at(last, "file"))
            json_array_remove(files, json_array_size(files) - 1);
        json_array_remove(closed, json_array_size(closed) - 1);
    }
    json_t *last = json_array_get(closed, json_array_size(closed) - 1);
    set_last_closed(project, last ? (int)number_at(last, "year") : ROLLOUT_NO_LEVEL);
}

static void print_difference(FILE *out, json_t *entry)
{
    fputs("  ", out);
    print_safely(out, text_at(entry, *text_at(entry, "name") ? "name" : "id"));
    if (json_object_get(entry, "planned_year"))
        fprintf(out, ": planned for %.0f at %s, and ", number_at(entry, "planned_year"),
                amount(number_at(entry, "planned_cost")).text);
    else
        fputs(": not planned, and ", out);
    if (json_object_get(entry, "year"))
        fprintf(out, "built in %.0f for %s\n", number_at(entry, "year"), amount(number_at(entry, "cost")).text);
    else
        fputs("not built\n", out);
}

void print_actuals(FILE *out, json_t *record)
{
    json_t *closed = json_object_get(record, "closed"), *year = NULL;
    size_t index = 0;
    if (json_array_size(closed) == 0) {
        fputs("No year is closed.\n", out);
        return;
    }
    fprintf(out, "%5s %9s %9s %14s %14s %14s\n", "Year", "Planned", "Built", "Planned cost", "Actual cost",
            "Difference");
    json_array_foreach (closed, index, year)
        fprintf(out, "%5.0f %9s %9s %14s %14s %14s\n", number_at(year, "year"),
                amount(number_at(year, "planned_builds")).text, amount(number_at(year, "builds")).text,
                amount(number_at(year, "planned_cost")).text, amount(number_at(year, "cost")).text,
                amount(tidy(number_at(year, "cost") - number_at(year, "planned_cost"))).text);
    json_array_foreach (closed, index, year) {
        json_t *differences = json_object_get(year, "differences");
        for (size_t i = 0; i < MIN(json_array_size(differences), MOST_PRINTED); i++)
            print_difference(out, json_array_get(differences, i));
        if (number_at(year, "difference_count") > MOST_PRINTED)
            fprintf(out, "  ... and %.0f more in %.0f; --format json lists up to %d\n",
                    number_at(year, "difference_count") - MOST_PRINTED, number_at(year, "year"), MOST_DIFFERENCES);
    }
}
