/* One self-contained page: the template, Leaflet from its package, and the plan as JSON. */
#include <stdlib.h>
#include <unistd.h>

#include "cli/files.h"
#include "report/report.h"

#define LEAFLET_FOLDER "/usr/share/javascript/leaflet"

/* The build makes these from the files in page/. */
extern const char page_html[], page_css[], canvas_js[], page_js[];

static void write_leaflet(FILE *out, struct arena *arena, const char *name)
{
    const char *folder = getenv("ROLLOUT_LEAFLET");
    const char *path = arena_printf(arena, "%s/%s", folder ? folder : LEAFLET_FOLDER, name);
    if (access(path, R_OK) != 0)
        fail(ROLLOUT_IO, "the map needs Leaflet, and there is no %s; install it with: sudo apt install libjs-leaflet",
             path);
    fputs(read_file(arena, path).at, out);
}

static json_t *text_or_null(const char *text)
{
    return text ? json_string(text) : json_null();
}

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

static void push_place(json_t *row, rollout_place place)
{
    push(row, number_or_null(place.metric ? round(place.x * 1e6) / 1e6 : NAN));
    push(row, number_or_null(place.metric ? round(place.y * 1e6) / 1e6 : NAN));
}

static void add_radio(json_t *radio, const rollout_schedule *schedule, const struct build *build)
{
    put(radio, "isUpgrade", json_boolean(build->base));
    put(radio, "until", stage_of(schedule, build->removed, (int)schedule->level_count));
    put_number(radio, "fee", build->fee);
    put_number(radio, "capacity", build->capacity);
    json_t *loads = put(radio, "loads", json_array());
    for (size_t i = 0; build->load && i < schedule->level_count; i++)
        push(loads, number_or_null(build->load[i]));
}

/* Rows are arrays, to keep the file small; page.js names their members. */
static void add_rows(json_t *data, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    json_t *builds = put(data, "builds", json_array()), *points = put(data, "demand", json_array());
    for (int i = 0; i < report->builds.count; i++) {
        const struct build *build = &report->builds.at[i];
        json_t *row = push(builds, json_array());
        push(row, json_string(build->id));
        push(row, text_or_null(build->name));
        push(row, stage_of(schedule, build->level, -1));
        push(row, number_or_null(build->cost));
        push(row, number_or_null(build->radius));
        push_place(row, build->from.place);
        push_place(row, build->to.place);
        push(row, json_integer(report->outcome && !build->is_certain));
        if (build->base || build->load || build->removed != ROLLOUT_NO_LEVEL)
            add_radio(push(row, json_object()), schedule, build);
    }
    rollout_demand demand;
    int served_from = 0;
    for (size_t cursor = 0; next_served(report, &cursor, &demand, &served_from);) {
        json_t *row = push(points, json_array());
        push(row, json_string(demand.name ? demand.name : demand.id));
        push(row, stage_of(schedule, demand.level, 0));
        push(row, stage_of(schedule, served_from, (int)schedule->level_count));
        push_place(row, demand.place);
    }
}

static void add_future(json_t *data, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    json_t *levels = put(data, "levels", json_array());
    put_string(data, "payback", payback_in_words(report));
    if (report->outcome) {
        put_string(data, "scenario", report->outcome->name);
        put_number(data, "probability", report->outcome->probability);
        put_string(data, "ownValue", amount(schedule->value).text);
    }
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        json_t *level = push(levels, json_object());
        put_string(level, "name", step->label ? step->label : arena_printf(report->arena, "%d", step->level));
        put_number(level, "cost", tidy(step->build_cost));
        put_number(level, "total", tidy(step->total_cost));
        const struct account *account = &report->accounts[step - schedule->levels];
        put_number(level, "cap", account->cap);
        put_number(level, "reached", rollout_is_maximised(schedule->objective) ? tidy(account->served) : NAN);
        put_number(level, "cashFlow", schedule->objective == ROLLOUT_PROFIT ? tidy(account->cash_flow) : NAN);
        put_number(level, "upgrades", report->has_upgrades ? (double)account->upgrades : NAN);
        put_number(level, "removed", report->has_removals ? (double)step->remove_count : NAN);
        put_number(level, "usage", round(100 * account->usage));
        put_number(level, "share", tidy(step->served_share));
    }
    add_rows(data, report);
}

static void write_data(FILE *out, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    json_t *data = owned(report->arena, json_object()), *futures = put(data, "futures", json_array());
    put_string(data, "problem", schedule->problem);
    put_string(data, "space", (const char *[]){NULL, "geo", "plane"}[map_metric(report->instance)]);
    put_string(data, "valueName", value_name(report));
    put_string(data, "value", amount(schedule->value).text);
    put_string(data, "proof", proof_in_words(report));
    put_number(data, "gap", tidy(schedule->gap));
    FOR_EACH_FUTURE (future, report)
        add_future(push(futures, json_object()), future);
    /* Without a "<", no name can end the script element. */
    for (const char *letter = dump_json(report->arena, data, JSON_COMPACT); *letter; letter++) {
        if (*letter == '<')
            fputs("\\u003c", out);
        else
            fputc(*letter, out);
    }
}

void write_html(FILE *out, const struct report *report)
{
    const char *styles = strstr(page_html, "</style>"), *data = strstr(styles, "</script>"),
               *code = strstr(data + 1, "</script>");
    fwrite(page_html, 1, (size_t)(styles - page_html), out);
    write_leaflet(out, report->arena, "leaflet.css");
    fputs(page_css, out);
    fwrite(styles, 1, (size_t)(data - styles), out);
    write_data(out, report);
    fwrite(data, 1, (size_t)(code - data), out);
    write_leaflet(out, report->arena, "leaflet.min.js");
    fprintf(out, "\n;%s%s%s", canvas_js, page_js, code);
}
