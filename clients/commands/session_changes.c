/* The actions that change a session. Each is all or nothing. */
#include "changes.h"
#include "commands/commands.h"
#include "commands/session.h"
#include "import/changes/addition.h"
#include "import/changes/edits.h"
#include "import/changes/replacements.h"
#include "import/gis/gis.h"
#include "import/networks/import.h"
#include "integer.h"
#include "project/forecast.h"
#include "schedule_json.h"
#include "settings/files.h"

enum { ITEMS_IN_BATCH = 2000 };

/* Also for a session.replace. */
static void upload_whole(struct upload *upload, const char *method, json_t *params, const struct rebuild *rebuild,
                         const rollout_instance *instance)
{
    write_network(params, instance);
    put(params, "settings", json_incref(finished_settings(&rebuild->after, rebuild->command)));
    upload_change(upload, method, params);
    send_files(&rebuild->after, rebuild->before.files, upload);
    upload_instance(upload, instance, false);
    upload_commit(upload);
}

/* The options that price and join what is added later count even without files. */
static rollout_instance *open_without_files(const struct rebuild *rebuild, const char *kind, const char *path)
{
    const struct settings *command = rebuild->command;
    struct facts facts = read_facts(command, command);
    rollout_instance *instance =
        apply_facts(&facts, (!kind                         ? load_instance
                             : strcmp(kind, "towers") == 0 ? import_towers
                                                           : import_fibre)(command, path, NULL));
    struct settings *plain = CLONE(command->arena, command, 1);
    for (enum option_id option = 0; option < OPTION_COUNT; option++)
        plain->values[option].count =
            option_names_file(option) || (option_group(option) & FOR_FACTS) ? 0 : plain->values[option].count;
    take_options(&rebuild->after, plain, KEPT_OPTIONS);
    if (kind)
        note("the session keeps its instance, but not its files, as they are pipes or over 300 MB; so its prices "
             "cannot be changed later");
    return instance;
}

static rollout_instance *open_with_files(struct rebuild *rebuild, const char *kind, const char *path)
{
    const struct project *project = &rebuild->after;
    const struct settings *command = rebuild->command;
    put_string(project->own, "kind", kind);
    put_string(project->own, "source", keep_file(project, path));
    take_options(project, command, KEPT_OPTIONS);
    /* The forecast may become a table, and the streets must outlast that. */
    struct source source = source_named(command, path, POINTS);
    if (strcmp(kind, "fibre") == 0 && !option_list(project, OPTION_STREETS) && !option_list(project, OPTION_LINKS) &&
        names_buildings(&source))
        append_option(project, OPTION_STREETS, file_named(project, text_at(project->own, "source")));
    rebuild->new_edits = command->values[OPTION_EDITS].count;
    return rebuild_instance(rebuild);
}

int open_new_session(const struct action *action)
{
    const struct settings *settings = action->settings;
    const char *kind = action->rest.count > 0 ? action->session : NULL,
               *path = kind ? action->rest.at[0] : action->session;
    if (kind && strcmp(kind, "towers") != 0 && strcmp(kind, "fibre") != 0)
        refuse("", "open takes INSTANCE, towers DEMAND or fibre DEMAND, not \"%s\"", kind);
    refuse_unkept_options(settings);
    struct destinations destinations = open_outputs(settings, FORMAT_JSON);
    struct depot *depot = depot_new(action->arena, action->remote, NULL);
    struct rebuild rebuild = {settings, project_of(depot, NULL), project_of(depot, NULL)};
    rollout_instance *instance = kind && can_keep_files(settings, path) ? open_with_files(&rebuild, kind, path)
                                                                        : open_without_files(&rebuild, kind, path);
    save_instance(settings, instance);
    struct upload upload = upload_begin(action->remote, action->arena, NULL);
    json_t *params = kind ? with_note(action, arena_printf(action->arena, "Opened from %s", file_name(path)))
                          : owned(action->arena, json_object());
    put_string(params, "name", option_text(settings, OPTION_NAME));
    upload_whole(&upload, "session.open", params, &rebuild, instance);
    report_value(action->arena, destinations, session_params(action->arena, upload.session), print_session_id);
    return EXIT_DONE;
}

struct upload begin_at(const struct action *action, double revision)
{
    json_t *params = change_params(action);
    if (!json_object_get(params, "if_revision"))
        put_number(params, "if_revision", revision);
    return upload_begin(action->remote, action->arena, params);
}

struct rebuild begin_rebuild(const struct action *action, struct download session)
{
    struct depot *depot = depot_new(action->arena, action->remote, text_at(session.summary, "session"));
    return (struct rebuild){action->settings, project_of(depot, session.settings), project_of(depot, session.settings),
                            session.instance};
}

json_t *with_note(const struct action *action, const char *words)
{
    enum { LONGEST = 230 };
    struct arena *arena = action->arena;
    words = option_text(action->settings, OPTION_NOTE) ? option_text(action->settings, OPTION_NOTE) : words;
    int length = (int)MIN(strlen(words), LONGEST);
    while (words[length] && (words[length] & 0xC0) == 0x80)
        length--;
    json_t *params = owned(arena, json_object()),
           *text = json_string(arena_printf(arena, "%.*s%s", length, words, words[length] ? "…" : ""));
    if (text)
        put(params, "note", text);
    return params;
}

void commit_rebuild(const struct action *action, struct download session, struct rebuild *rebuild, const char *words)
{
    adopt_instance(rebuild);
    const char *job = job_in_force(action, &(const char *){NULL});
    if (job && rollout_get_counts(session.instance).links > 0 &&
        strcmp(project_kind(&rebuild->after), "instance") != 0) {
        json_t *params = session_params(action->arena, action->session);
        put_string(params, "job", job);
        json_t *record = remote_call(action->remote, action->arena, "plan.get", params, NULL);
        rebuild->plan = schedule_from_json(action->arena, json_object_get(record, "schedule"), NULL);
    }
    const rollout_instance *instance = save_instance(action->settings, rebuild_instance(rebuild));
    struct upload upload = begin_at(action, number_at(session.summary, "revision"));
    upload_whole(&upload, "session.replace", with_note(action, words), rebuild, instance);
}

int show_summary(const struct action *action, struct destinations destinations)
{
    report_value(action->arena, destinations, ask_session(action, "session.get"), print_summary);
    return EXIT_DONE;
}

static int finish(const struct action *action, struct destinations destinations, struct upload *upload)
{
    upload_commit(upload);
    return show_summary(action, destinations);
}

static json_t *put_ids(json_t *params, const char *key, text_vec ids, int first)
{
    json_t *list = put(params, key, json_array());
    for (int i = first; i < ids.count; i++)
        push(list, json_string(ids.at[i]));
    return params;
}

static bool gives_any(const struct settings *settings, unsigned groups)
{
    bool has_any = false;
    for (enum option_id option = 0; option < OPTION_COUNT; option++)
        has_any |= (option_group(option) & groups) && settings->values[option].count > 0;
    return has_any;
}

/* A cap or share without a year is for the years of the file. */
static void take_money_options(const struct rebuild *rebuild, int_vec years)
{
    const struct settings *command = rebuild->command;
    struct settings *own = settings_without(command, (enum option_id[]){OPTION_YEARS, OPTION_COUNT});
    struct years range = option_years(command, OPTION_YEARS),
                 kept = option_years(import_arguments(&rebuild->after, command), OPTION_YEARS);
    for (int year = range.first; year <= range.last; year++)
        PUSH(command->arena, years, year);
    for (enum option_id option = OPTION_SPEND; option <= OPTION_MAX_METRES; option++) {
        const char *text = option_text(command, option);
        own->values[option] = text && !strchr(text, '=') ? (text_vec){0} : own->values[option];
        FOR_EACH_ITEM (year, years.at, text && !strchr(text, '=') ? years.count : 0)
            PUSH(command->arena, own->values[option], arena_printf(command->arena, "%d=%s", *year, text));
    }
    if (range.first < range.last)
        PUSH(command->arena, own->values[OPTION_YEARS],
             arena_printf(command->arena, "%d-%d", kept.first <= kept.last ? MIN(kept.first, range.first) : range.first,
                          MAX(kept.last, range.last)));
    take_options(&rebuild->after, own, FOR_MONEY);
}

static void add_to_project(const struct action *action)
{
    const char *path = action->rest.at[0];
    struct download session = download(action);
    struct rebuild rebuild = begin_rebuild(action, session);
    bool replaces = option_text(action->settings, OPTION_REPLACE);
    int count = 0;
    int_vec years = add_to_forecast(&rebuild, path, replaces, &count);
    take_money_options(&rebuild, years);
    commit_rebuild(action, session, &rebuild,
                   arena_printf(action->arena, "%s %d point%s from %s",
                                replaces ? "Replaced those years' demand by" : "Added", count, plural(count),
                                file_name(path)));
}

static void take_change(void *instance, const char *method, json_t *params)
{
    struct arena *arena = arena_new(NULL);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    apply_change(arena, instance, method, (struct fields){params}, 0);
    trap_leave(&trap);
    arena_free(arena);
}

/* The session's edits and closed years hold for the addition too. */
static void add_under_facts(const struct action *action, struct download session, struct addition addition,
                            json_t *removed)
{
    struct removal *removal = removal_new(action->arena);
    removal_add(removal, session.instance, "network.remove", (struct fields){removed});
    session.instance = removal_apply(action->arena, removal, session.instance);
    struct change_sink sink = {take_change, session.instance, 1 << 16};
    write_network_changes(action->arena, addition.instance, &sink);
    write_forecast_changes(action->arena, addition.instance, option_text(action->settings, OPTION_REPLACE), &sink);
    struct rebuild rebuild = begin_rebuild(action, session);
    commit_rebuild(action, session, &rebuild,
                   arena_printf(action->arena, "Added what is in %s", file_name(action->rest.at[0])));
}

/* With the session's prices, but without its files. */
static const struct settings *with_prices(const struct project *project, const struct settings *command)
{
    const struct settings *all = project_arguments(project, command, KEPT_OPTIONS);
    struct settings *settings = CLONE(command->arena, command, 1);
    const enum option_id prices[] = {OPTION_REVENUE,    OPTION_PENALTY,        OPTION_CONNECTION_COST, OPTION_OPEX,
                                     OPTION_REDUNDANCY, OPTION_COST_PER_METRE, OPTION_DROP_COST,       OPTION_MAX_DROP};
    FOR_EACH_ITEM (option, prices, LENGTH(prices)) {
        settings->values[*option] = all->values[*option];
        settings->was_read[*option] |= command->values[*option].count == 0;
    }
    return settings;
}

int add_to_session(const struct action *action)
{
    const struct settings *settings = action->settings;
    struct destinations destinations = open_destinations(settings, FORMAT_JSON);
    struct download session = {ask_session(action, "session.get")};
    struct project project = project_of(depot_new(action->arena, action->remote, action->session),
                                        json_object_get(session.summary, "settings"));
    for (enum option_id option = OPTION_DISCOUNT_RATE; option <= OPTION_GROWTH; option++) {
        bool is_for_all = option <= OPTION_TAKE_UP ||
                          (option == OPTION_GROWTH && json_array_size(json_object_get(session.summary, "levels")) > 0);
        if (is_for_all && option_text(settings, option))
            refuse(option_name(option),
                   "it holds for the whole session, from its first year; change it with session settings");
    }
    bool has_tables = project_arguments(&project, settings, 0)->is_from_tables,
         has_facts = option_list(&project, OPTION_EDITS) || option_list(&project, OPTION_CLOSED_THROUGH);
    if (has_tables && !has_ending(action->rest.at[0], ".json") && !gives_any(settings, FOR_FIBRE)) {
        add_to_project(action);
        return show_summary(action, destinations);
    }
    if (has_tables && has_ending(action->rest.at[0], ".json"))
        note("%s: JSON is added as it stands, without the session's prices, drops or coverage", action->rest.at[0]);
    session = has_facts || number_at(session.summary, "links") > 0 ? download(action) : session;
    struct addition addition = read_addition(with_prices(&project, settings), action->rest.at[0], session.summary,
                                             number_at(session.summary, "links") > 0 ? session.instance : NULL);
    json_t *removed = put_ids(owned(action->arena, json_object()), "links", addition.replaced_links, 0);
    if (has_facts) {
        add_under_facts(action, session, addition, removed);
        return show_summary(action, destinations);
    }
    save_instance(settings, addition.instance);
    struct upload upload = begin_at(action, session.instance ? number_at(session.summary, "revision") : NAN);
    if (addition.replaced_links.count > 0)
        upload_change(&upload, "network.remove", removed);
    upload_instance(&upload, addition.instance, option_text(settings, OPTION_REPLACE));
    return finish(action, destinations, &upload);
}

static void upload_lists(struct upload *upload, const char *method, json_t *lists)
{
    const char *key = NULL;
    json_t *items = NULL;
    json_object_foreach (lists, key, items) {
        for (size_t first = 0; first < json_array_size(items); first += ITEMS_IN_BATCH) {
            json_t *params = owned(upload->arena, json_object()), *batch = put(params, key, json_array());
            for (size_t i = first; i < MIN(json_array_size(items), first + ITEMS_IN_BATCH); i++)
                push(batch, json_incref(json_array_get(items, i)));
            upload_change(upload, method, params);
        }
    }
}

void commit_edits(const struct action *action, struct download session, const char *table, const char *words)
{
    struct rebuild rebuild = begin_rebuild(action, session);
    const char *name =
        arena_printf(action->arena, "edits-%zu.csv", json_array_size(option_list(&rebuild.after, OPTION_EDITS)) + 1);
    append_option(&rebuild.after, OPTION_EDITS, keep_text(&rebuild.after, name, table));
    rebuild.new_edits = 1;
    commit_rebuild(action, session, &rebuild, words);
}

int set_in_session(const struct action *action)
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    const char *path = action->rest.at[0];
    struct download session = download(action);
    struct replacements replacements = {0};
    if (has_ending(path, ".json")) {
        replacements = read_replacements(action->arena, path);
    } else {
        struct import *import = import_begin(action->settings);
        struct table *edits = read_edits(import, path);
        /* First here, so that a fault is named by its own file and row. */
        rollout_instance *edited =
            apply_edits(action->arena, instance_copy(action->arena, session.instance), edits, false);
        import_finish(import);
        if (*text_at(json_object_get(session.settings, "project"), "kind") || removes_or_requires(edits) ||
            counts_in_all(edited).levels > counts_in_all(session.instance).levels) {
            commit_edits(action, session, edits_as_text(action->arena, edits),
                         arena_printf(action->arena, "Edited by %s", file_name(path)));
            return show_summary(action, destinations);
        }
        replacements = list_replacements(action->arena, session.instance, edited);
    }
    struct upload upload = begin_at(action, number_at(session.summary, "revision"));
    upload_lists(&upload, "network.add", replacements.added);
    upload_lists(&upload, "network.set", replacements.replaced);
    return finish(action, destinations, &upload);
}

static json_t *forecast_removal(const struct action *action, json_t *params)
{
    const char *what = action->rest.at[0], *first = action->rest.at[1];
    bool is_scenario = strcmp(what, "scenario") == 0, is_year = strcmp(what, "year") == 0;
    if (!is_scenario && !is_year && strcmp(what, "demand") != 0)
        refuse("", "remove takes sites, nodes, links, demand, year or scenario, not \"%s\"", what);
    if (is_scenario && action->rest.count > 2)
        refuse("", "remove one scenario at a time");
    put_string(params, "scenario", is_scenario ? first : option_text(action->settings, OPTION_SCENARIO));
    put_number(params, "level", is_year ? (double)parse_integer("year", first, -INT_MAX, INT_MAX) : NAN);
    return is_scenario || action->rest.count == 1 + is_year ? params
                                                            : put_ids(params, "ids", action->rest, 1 + is_year);
}

int remove_from_session(const struct action *action)
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    bool is_of_network = false;
    for (const char *const *key = KEYS(ITEM_LISTS); *key; key++)
        is_of_network |= strcmp(*key, action->rest.at[0]) == 0;
    json_t *params = owned(action->arena, json_object());
    params = is_of_network ? put_ids(params, action->rest.at[0], action->rest, 1) : forecast_removal(action, params);
    struct upload upload = begin_at(action, NAN);
    upload_change(&upload, is_of_network ? "network.remove" : "forecast.remove", params);
    return finish(action, destinations, &upload);
}
