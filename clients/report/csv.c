/* A row for each build, safe to open in a spreadsheet. */
#include "report/facts/plant.h"
#include "report/writers.h"

/* An apostrophe keeps text that looks like a formula from being run. */
void write_csv_text(FILE *out, const char *text, bool is_first)
{
    fputs(is_first ? "" : ",", out);
    if (!text || !*text)
        return;
    bool is_formula = strchr("=+-@\t\r\n", text[strspn(text, " ")]),
         needs_quotes = is_formula || strpbrk(text, ",;\t\"\r\n");
    fprintf(out, "%s%s", needs_quotes ? "\"" : "", is_formula ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputs(needs_quotes ? "\"" : "", out);
}

static void write_text(FILE *out, const char *text)
{
    write_csv_text(out, text, false);
}

static void write_place(FILE *out, rollout_place place)
{
    if (place.metric)
        fprintf(out, ",%.12g,%.12g", place.x, place.y);
    else
        fputs(",,", out);
}

/* Where a plan has upgrades, removals or loads: the base, the year of removal, and the load in its last year. */
static void write_radio(FILE *out, const struct report *report, const struct build *build)
{
    write_text(out, build->base);
    fputc(',', out);
    if (build->removed != ROLLOUT_NO_LEVEL)
        fprintf(out, "%d", build->removed);
    const double figures[] = {build->capacity, last_load(report, build)};
    for (int i = 0; i < LENGTH(figures); i++)
        fprintf(out, isnan(figures[i]) ? "," : ",%.12g", figures[i]);
}

static bool has_radio(const struct report *report)
{
    return report->has_loads || report->has_removals || report->has_upgrades;
}

static void write_row(FILE *out, const struct report *report, const struct report *future, const struct build *build,
                      rollout_metric metric)
{
    if (build->level != ROLLOUT_NO_LEVEL)
        fprintf(out, "%d", build->level);
    write_text(out, build->id);
    if (report->builds_sites)
        write_text(out, build->name);
    for (int side = 0; side < 2 && report->builds_links; side++)
        write_text(out, build->is_site ? NULL : side ? build->to.id : build->from.id);
    fprintf(out, ",%.15g", build->level == ROLLOUT_NO_LEVEL ? 0 : build->cost);
    if (metric)
        write_place(out, build->from.place);
    if (metric && report->builds_links)
        write_place(out, build->to.place);
    if (has_radio(report))
        write_radio(out, future, build);
    if (future->outcome) {
        write_text(out, is_common(future, build) ? NULL : future->outcome->name);
        write_text(out, build->is_certain ? "yes" : "no");
    }
    fputc('\n', out);
}

/* Rows for what each level adds to a hub, and for each run of cable, so that the costs add up. */
static void write_plant(FILE *out, const struct report *report, const struct report *future, rollout_metric metric)
{
    struct arena *arena = arena_new(report->arena);
    const struct plant *plant = future->plant;
    VEC(struct build) rows = {0};
    FOR_EACH_ITEM (step, future->schedule->levels, future->schedule->level_count) {
        FOR_EACH_ITEM (entry, step->hubs, step->hub_count) {
            const struct hub *hub = find_hub(arena, plant, entry->tier, entry->node);
            if (hub && entry->boxes + entry->splitters > 0)
                PUSH(arena, rows,
                     (struct build){hub->name, .level = step->level, ROLLOUT_NO_LEVEL,
                                    entry->boxes * plant->tiers[hub->tier].cost +
                                        entry->splitters * plant->tiers[hub->tier].splitter_cost,
                                    .from = hub->node});
        }
    }
    run_vec runs = list_runs(arena, future);
    FOR_EACH_ITEM (run, runs.at, runs.count)
        PUSH(arena, rows,
             (struct build){arena_printf(arena, "cable %d, %s", (int)(run - runs.at) + 1, run->cable->name),
                            .level = run->level, ROLLOUT_NO_LEVEL, run->metres * run->cable->cost_per_metre,
                            .from = node_of(future->instance, run->from), node_of(future->instance, run->to)});
    FOR_EACH_ITEM (row, rows.at, rows.count) {
        row->is_certain = is_common(future, row);
        if (is_listed(report, future, row))
            write_row(out, report, future, row, metric);
    }
    arena_free(arena);
}

void write_csv(FILE *out, const struct report *report)
{
    rollout_metric metric = report->metric;
    const char *x = metric == ROLLOUT_GEO ? "lon" : "x", *y = metric == ROLLOUT_GEO ? "lat" : "y";
    fprintf(out, "year,id%s%s,cost", report->builds_sites ? ",name" : "", report->builds_links ? ",from,to" : "");
    if (metric && !report->builds_links)
        fprintf(out, ",%s,%s", x, y);
    else if (metric)
        fprintf(out, ",from_%s,from_%s,to_%s,to_%s", x, y, x, y);
    fprintf(out, "%s%s\n", has_radio(report) ? ",requires,removed,capacity,load" : "",
            report->futures->outcome ? ",scenario,in_all_scenarios" : "");
    FOR_EACH_FUTURE (future, report) {
        for (int i = 0; i < future->builds.count; i++) {
            if (is_listed(report, future, &future->builds.at[i]))
                write_row(out, report, future, &future->builds.at[i], metric);
        }
        if (future->plant)
            write_plant(out, report, future, metric);
    }
}
