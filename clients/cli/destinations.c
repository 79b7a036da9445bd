#include "cli/destinations.h"

#include <unistd.h>

#include "cli/exit_status.h"
#include "import/formats/gdal.h"
#include "report/page.h"
#include "report/writers.h"
#include "schedule_json.h"
#include "settings/files.h"

static const char *const format_names[] = {"table", "json", "html", "csv", "geojson", "xlsx", "gpkg", "kml", NULL};
static const char *const endings[] = {".txt", ".json", ".html", ".csv", ".geojson", ".xlsx", ".gpkg", ".kml"};
static void (*const writers[])(FILE *, const struct report *) = {
    write_table, write_json, write_html, write_csv, write_geojson, write_workbook, write_geopackage, write_kml};

static const char *up_to(struct arena *arena, const char *const *names, enum format last)
{
    const char *list = names[0];
    for (enum format format = 1; format <= last; format++)
        list = arena_printf(arena, "%s%s%s", list, format < last ? ", " : " or ", names[format]);
    return list;
}

/* NONE where it names none. */
static int format_for(const char *path, int chosen, bool is_only_one)
{
    if (chosen != NONE && is_only_one)
        return chosen;
    for (int i = 0; i < LENGTH(endings); i++) {
        if (has_ending(path, endings[i]) || (i == FORMAT_HTML && has_ending(path, ".htm")))
            return i;
    }
    return chosen == NONE && (strcmp(path, "-") == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0) ? FORMAT_TABLE
                                                                                                      : chosen;
}

static void note_idle_style(const struct settings *settings, unsigned formats)
{
    unsigned pages = 1U << FORMAT_HTML, documents = pages | 1U << FORMAT_XLSX;
    const struct {
        enum option_id option;
        unsigned formats;
    } uses[] = {{OPTION_TITLE, documents | 1U << FORMAT_KML},
                {OPTION_WEIGHT_UNIT, documents},
                {OPTION_TILES, pages},
                {OPTION_TILES_CREDIT, pages}};
    for (int i = 0; i < LENGTH(uses); i++) {
        if (option_text(settings, uses[i].option) && !(formats & uses[i].formats))
            note("%s has no effect on these outputs; add -o FILE.html", option_name(uses[i].option));
    }
}

struct destinations open_outputs(const struct settings *settings, enum format last)
{
    struct arena *arena = settings->arena;
    text_vec paths = option_values(settings, OPTION_OUTPUT);
    int chosen = option_choice(settings, OPTION_FORMAT, format_names, NONE);
    struct destinations destinations = {.settings = settings};

    for (int i = 0; i < MAX(paths.count, 1); i++) {
        const char *path = paths.count > 0 ? paths.at[i] : "-";
        int format = format_for(path, chosen, paths.count < 2);
        if (format == NONE)
            refuse("-o", "the ending of %s names no format; use %s, or give --format", path,
                   up_to(arena, endings, last));
        if (format > (int)last)
            refuse("--format", "this command writes %s, not %s", up_to(arena, format_names, last),
                   format_names[format]);
        if ((format == FORMAT_XLSX || format == FORMAT_GPKG) && strcmp(path, "-") == 0 && isatty(STDOUT_FILENO))
            refuse("--format", "%s is not text; name a file with -o", format_names[format]);
        if (format == FORMAT_GPKG)
            gdal_load(path);
        PUSH(arena, destinations, (struct destination){(enum format)format, output_open(arena, path)});
    }
    tiles_origin(settings);
    return destinations;
}

struct destinations open_destinations(const struct settings *settings, enum format last)
{
    struct destinations destinations = open_outputs(settings, last);
    unsigned formats = 0;
    FOR_EACH_ITEM (destination, destinations.at, destinations.count)
        formats |= 1U << destination->format;
    note_idle_style(settings, formats);
    return destinations;
}

void check_destinations(struct destinations destinations, const rollout_instance *instance)
{
    FOR_EACH_ITEM (destination, destinations.at, destinations.count) {
        enum format format = destination->format;
        if (format != FORMAT_GEOJSON && format != FORMAT_GPKG && format != FORMAT_KML)
            continue;
        rollout_metric metric = map_metric(instance);
        if (metric == ROLLOUT_NO_METRIC)
            refuse("", "%s needs coordinates, and the input has none; with --links, give --nodes",
                   format_names[format]);
        if (metric == ROLLOUT_PLANE && format == FORMAT_KML)
            refuse("", "kml needs degrees, and the input has plane coordinates; name their system with --crs");
        if (metric == ROLLOUT_PLANE)
            note("warning: %s will hold plane coordinates, %s; name their system with --crs", destination->output->path,
                 format == FORMAT_GPKG ? "which a GIS cannot place" : "where readers of GeoJSON expect degrees");
    }
}

bool are_all_files(struct destinations destinations)
{
    bool are_files = true;
    FOR_EACH_ITEM (destination, destinations.at, destinations.count)
        are_files &= !destination->output->is_stdout;
    return are_files;
}

int report_schedule(struct arena *arena, struct destinations destinations, const rollout_instance *instance,
                    const rollout_schedule *schedule)
{
    /* Joining a large plan to its instance takes a while, and JSON on stdout is the plan alone. */
    bool is_plan_alone = has_plan(schedule) && destinations.count == 1 && destinations.at->format == FORMAT_JSON &&
                         destinations.at->output->is_stdout;
    struct report *report = is_plan_alone ? CLONE(arena, (&(struct report){arena, instance, schedule}), 1)
                                          : report_new(arena, destinations.settings, instance, schedule);
    report->is_stale = destinations.is_stale;
    report->is_interim = destinations.is_interim;
    bool is_explained = false;
    FOR_EACH_ITEM (destination, destinations.at, destinations.count)
        is_explained |= destination->format == FORMAT_TABLE && destination->output->is_stdout;
    if (are_all_files(destinations) || (!has_plan(schedule) && !is_explained))
        write_table(stderr, report);
    FOR_EACH_ITEM (destination, destinations.at, destinations.count) {
        if (has_plan(schedule) || destination->format <= FORMAT_JSON) {
            report->is_for_keeping = !destination->output->is_stdout;
            writers[destination->format](destination->output->stream, report);
            output_close(destination->output);
        } else if (!destination->output->is_stdout) {
            note("%s is not written, as there is no plan.", destination->output->path);
        }
    }
    return has_plan(schedule) ? EXIT_DONE : schedule->status == ROLLOUT_INFEASIBLE ? EXIT_INFEASIBLE : EXIT_UNKNOWN;
}

void report_value(struct arena *arena, struct destinations destinations, json_t *value, void (*print)(FILE *, json_t *))
{
    if (are_all_files(destinations))
        print(stderr, value);
    FOR_EACH_ITEM (destination, destinations.at, destinations.count) {
        if (destination->format == FORMAT_JSON)
            fprintf(destination->output->stream, "%s\n", dump_json(arena, value, JSON_INDENT(1)));
        else if (destination->format == FORMAT_TABLE)
            print(destination->output->stream, value);
        if (destination->format <= FORMAT_JSON)
            output_close(destination->output);
    }
}
