/* The actions that change a session's settings, edit it in a planner's terms, and close its years. */
#include <unistd.h>

#include "commands/commands.h"
#include "commands/session.h"
#include "import/changes/edits.h"
#include "integer.h"
#include "project/actuals.h"
#include "schedule_json.h"
#include "settings/clashes.h"
#include "settings/files.h"

/* These leave the instance as it is. */
#define BESIDE_INSTANCE (FOR_EFFORT | FOR_PLANNING | FOR_PAGE)

void refuse_unkept_options(const struct settings *settings)
{
    for (enum option_id option = OPTION_START_FROM; option <= OPTION_FREEZE_THROUGH; option++) {
        if (option_text(settings, option))
            refuse(option_name(option), "it belongs to one solve; for good, approve a plan and use session close-year");
    }
}

static unsigned unset_options(const struct project *project, const struct settings *command)
{
    text_vec names = option_values(command, OPTION_UNSET);
    unsigned groups = 0;
    FOR_EACH_ITEM (name, names.at, names.count) {
        int option = option_named(*name);
        if (option == NONE || !option_list(project, (enum option_id)option))
            refuse("--unset", "the session has no setting \"%s\"; session settings shows those that it has", *name);
        if (option == OPTION_ACTUALS || option == OPTION_CLOSED_THROUGH)
            refuse("--unset", "a closed year is opened with session reopen-year");
        json_object_del(project->options, *name + strspn(*name, "-"));
        groups |= option_group((enum option_id)option);
    }
    return groups;
}

static const char *settings_in_words(const struct settings *command)
{
    const char *words = "Changed the settings:";
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        FOR_EACH_ITEM (value, command->values[option].at,
                       is_kept(option) || option == OPTION_UNSET ? command->values[option].count : 0)
            words = arena_printf(command->arena, "%s %s%s%s", words, option_name(option), **value ? " " : "",
                                 option_names_file(option) ? file_name(*value) : *value);
    }
    return words;
}

static void store_settings(const struct action *action, struct download session)
{
    const struct settings *command = action->settings;
    struct rebuild rebuild = begin_rebuild(action, session);
    if (option_text(command, OPTION_ACTUALS) || option_text(command, OPTION_CLOSED_THROUGH))
        refuse("", "years are closed with session close-year");
    if (!can_keep_files(command, NULL))
        refuse("", "a session cannot keep a pipe, or files of over 300 MB");
    unsigned groups = unset_options(&rebuild.after, command);
    groups |= take_options(&rebuild.after, command, KEPT_OPTIONS);
    if (groups == 0)
        return;
    bool has_tables = project_arguments(&rebuild.after, command, 0)->is_from_tables;
    if (!has_tables && (groups & (FOR_TOWERS | FOR_TERRAIN | FOR_FIBRE | FOR_EQUIPMENT | FOR_TABLES)))
        note("the session was not made from tables, so a price counts only for what is added from now on, and other "
             "options about files for nothing");
    /* The objective decides which points a closed year still owes. */
    if ((groups & (FOR_MONEY | FOR_FACTS)) || (has_tables && (groups & ~(unsigned)BESIDE_INSTANCE)) ||
        ((groups & FOR_OBJECTIVE) && last_closed_year(&rebuild.after) != ROLLOUT_NO_LEVEL)) {
        /* A change since the summary was read makes the commit fail. */
        rebuild.current = session.instance = download(action).instance;
        rebuild.new_edits = command->values[OPTION_EDITS].count;
        commit_rebuild(action, session, &rebuild, settings_in_words(command));
        return;
    }
    json_t *params = with_note(action, settings_in_words(command));
    put(params, "settings", json_incref(finished_settings(&rebuild.after, command)));
    struct upload upload = begin_at(action, number_at(session.summary, "revision"));
    upload_change(&upload, "session.set", params);
    send_files(&rebuild.after, rebuild.before.files, &upload);
    upload_commit(&upload);
}

int change_settings(const struct action *action)
{
    refuse_unkept_options(action->settings);
    struct destinations destinations = open_outputs(action->settings, FORMAT_JSON);
    json_t *summary = ask_session(action, "session.get");
    store_settings(action, (struct download){summary, json_object_get(summary, "settings")});
    json_t *settings = json_object_get(ask_session(action, "session.get"), "settings"),
           *own = json_object_get(settings, "project");
    report_value(
        action->arena, destinations,
        owned(action->arena, json_pack("{s: O*, s: O*, s: O*}", "kind", json_object_get(own, "kind"), "source",
                                       json_object_get(own, "source"), "options", json_object_get(own, "options"))),
        print_settings);
    return EXIT_DONE;
}

/* The polygons of a file, each as a row of well-known text. */
static void write_polygons(FILE *out, struct import *import, const char *path, const char *rest)
{
    const struct table *outlines = use_polygons(table_read(import, path, ROLE(WKT), SHAPES));
    if (!outlines || outlines->lines.count == 0)
        refuse("", "%s has no polygons", path);
    FOR_EACH_ITEM (line, outlines->lines.at, outlines->lines.count) {
        bool is_first = line == outlines->lines.at || line[-1].row != line->row,
             is_last = line + 1 == outlines->lines.at + outlines->lines.count || line[1].row != line->row;
        for (int i = 0; line->is_ring && i < line->count; i++)
            fprintf(out, "%s%.17g %.17g",
                    i > 0      ? ","
                    : is_first ? ",\"POLYGON(("
                               : "),(",
                    outlines->places.at[line->first + i].x, outlines->places.at[line->first + i].y);
        if (line->is_ring && is_last)
            fprintf(out, "))\",%s\n", rest);
    }
}

int edit_session(const struct action *action)
{
    static const char *const verbs[][2] = {{"forbid", "Forbade"},
                                           {"commit", "Committed to"},
                                           {"reprice", "Repriced at"},
                                           {"require", "Required"},
                                           {"drop", "Dropped"}};
    struct arena *arena = action->arena;
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    const char *verb = action->settings->operands.at[0], *words = "", *header = "action", *cells = verb;
    for (int i = 0; i < LENGTH(verbs); i++)
        words = strcmp(verb, verbs[i][0]) == 0 ? verbs[i][1] : words;
    bool is_commit = strcmp(verb, "commit") == 0, has_value = is_commit || strcmp(verb, "reprice") == 0;
    if (has_value) {
        const char *value = action->rest.at[0], *slash = strchr(value, '/');
        double metres = slash ? unit_named(slash + 1).dimension == LENGTH ? unit_named(slash + 1).value : NAN : 1;
        struct number number = scan_number(arena_printf(arena, "%.*s", (int)strcspn(value, "/"), value));
        double figure = is_commit ? (double)parse_integer("year", value, -1000000, 1000000)
                                  : number.value * multiple_named(number.unit) / metres;
        if (!(figure >= 0) || !isnan(number.otherwise))
            refuse("", "\"%s\" is not an amount, such as 25000, 25k or 80/m", value);
        header = is_commit ? "committed" : slash ? "cost_per_metre" : "cost";
        cells = arena_printf(arena, "%.17g", figure);
        words = arena_printf(arena, "%s %s:", words, value);
    }
    struct import *import = import_begin(action->settings);
    struct memory_file *file = memory_file_new(arena);
    fprintf(file->stream, "id,wkt,%s\n", header);
    for (int i = has_value; i < action->rest.count; i++) {
        const char *what = action->rest.at[i];
        bool is_file = strchr(file_name(what), '.') && access(without_layer(arena, what), F_OK) == 0;
        words = arena_printf(arena, is_file ? "%s%s all inside %s" : "%s%s \"%s\"", words, i > has_value ? "," : "",
                             is_file ? file_name(what) : what);
        if (is_file) {
            write_polygons(file->stream, import, what, cells);
        } else {
            write_csv_cell(file->stream, what);
            fprintf(file->stream, ",,%s\n", cells);
        }
    }
    import_finish(import);
    commit_edits(action, download(action), memory_file_text(file), words);
    return show_summary(action, destinations);
}

int undo_edit(const struct action *action)
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    struct download session = download(action);
    struct rebuild rebuild = begin_rebuild(action, session);
    if (!take_back_last_edit(&rebuild.after))
        refuse("", "the session has no edit to take back");
    commit_rebuild(action, session, &rebuild, "Took back the last edit");
    return show_summary(action, destinations);
}

static int report_actuals(const struct action *action, struct destinations destinations)
{
    json_t *closed = json_object_get(
        json_object_get(json_object_get(ask_session(action, "session.get"), "settings"), "project"), "closed");
    report_value(action->arena, destinations,
                 owned(action->arena, json_pack("{s: o}", "closed", closed ? json_incref(closed) : json_array())),
                 print_actuals);
    return EXIT_DONE;
}

int show_actuals(const struct action *action)
{
    return report_actuals(action, open_destinations(action->settings, FORMAT_JSON));
}

int close_year(const struct action *action)
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    int year = (int)parse_integer("year", action->rest.at[0], 0, 9999);
    struct download session = download(action);
    const char *job = json_string_value(json_object_get(session.summary, "approved"));
    if (!job)
        refuse("", "the session has no approved plan; approve one with session approve");
    struct download approved = download_plan(action, job);
    const rollout_schedule *plan =
        schedule_from_json(action->arena, json_object_get(approved.summary, "schedule"), NULL);
    struct rebuild rebuild = begin_rebuild(action, session);
    if (!option_list(&rebuild.after, OPTION_OBJECTIVE))
        append_option(&rebuild.after, OPTION_OBJECTIVE,
                      text_at(json_object_get(approved.summary, "schedule"), "objective"));
    close_through(&rebuild, year, plan, approved.instance, option_text(action->settings, OPTION_AS_BUILT));
    commit_rebuild(action, session, &rebuild,
                   arena_printf(action->arena, "Closed %d, as job %s planned it%s", year, job,
                                option_text(action->settings, OPTION_AS_BUILT) ? ", with differences" : ""));
    if (rollout_get_network(session.instance).tier_count > 0)
        note("the hubs and cables of a closed year stay as they are, but their cost still shows in later plans; only "
             "that of the trenches is taken out");
    return report_actuals(action, destinations);
}

int reopen_year(const struct action *action)
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    int year = (int)parse_integer("year", action->rest.at[0], 0, 9999);
    struct download session = download(action);
    struct rebuild rebuild = begin_rebuild(action, session);
    reopen_from(&rebuild.after, year);
    commit_rebuild(action, session, &rebuild, arena_printf(action->arena, "Reopened %d", year));
    return report_actuals(action, destinations);
}
