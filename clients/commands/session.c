/* rollout session: finds the action, and has those that list, copy, share and close sessions. */
#include "commands/session.h"

#include <ctype.h>

#include "address.h"
#include "commands/commands.h"
#include "commands/help.h"
#include "instance_json.h"
#include "names.h"
#include "settings/files.h"

json_t *ask_session(const struct action *action, const char *method)
{
    json_t *result =
        remote_call(action->remote, action->arena, method, session_params(action->arena, action->session), NULL);
    if (*text_at(result, "warning"))
        note("session %s: %s", action->session, text_at(result, "warning"));
    return result;
}

json_t *change_params(const struct action *action)
{
    json_t *params = session_params(action->arena, action->session);
    put_wanted_revision(params, action->settings);
    return params;
}

static struct download take_download(const struct action *action, const char *method, const char *job)
{
    struct arena *arena = arena_new(action->arena);
    json_t *params = session_params(arena, action->session);
    put(params, "instance", json_true());
    put_string(params, "job", job);
    json_t *result = remote_download(action->remote, arena, method, params),
           *instance = json_object_get(result, "instance");
    struct download download = {owned(action->arena, json_incref(result)), json_object_get(result, "settings")};
    if (json_is_string(instance))
        download.instance =
            instance_from_text(action->arena, json_string_value(instance), json_string_length(instance), LONG_LIST);
    json_object_del(result, "instance");
    arena_free(arena);
    return download;
}

struct download download(const struct action *action)
{
    return take_download(action, "session.get", NULL);
}

struct download download_plan(const struct action *action, const char *job)
{
    json_t *params = session_params(action->arena, action->session);
    put_string(params, "job", job);
    json_t *record = remote_call(action->remote, action->arena, "plan.get", params, NULL);
    /* The daemon has the present revision at hand, and would have to load an earlier one. */
    struct download session = json_is_true(json_object_get(record, "stale")) ? (struct download){0} : download(action);
    if (session.summary && number_at(session.summary, "revision") == number_at(record, "revision"))
        return (struct download){record, session.settings, session.instance};
    struct download plan = take_download(action, "plan.get", text_at(record, "job"));
    session = plan.instance ? plan : download(action);
    return (struct download){plan.summary, session.settings, session.instance};
}

const char *job_in_force(const struct action *action, const char **objective)
{
    json_t *plans = json_object_get(ask_session(action, "plan.list"), "plans"), *best = NULL;
    for (size_t i = 0; i < json_array_size(plans) && !json_is_true(json_object_get(best, "approved")); i++)
        best = json_object_get(json_array_get(plans, i), "value") ? json_array_get(plans, i) : best;
    *objective = json_string_value(json_object_get(best, "objective"));
    return json_string_value(json_object_get(best, "job"));
}

static void print_levels(FILE *out, json_t *forecast)
{
    size_t index = 0;
    json_t *level = NULL;
    json_array_foreach (json_object_get(forecast, "levels"), index, level)
        fprintf(out, "%6.0f %9s\n", number_at(level, "level"), amount(number_at(level, "demand_count")).text);
}

void print_summary(FILE *out, json_t *summary)
{
    size_t index = 0;
    struct arena *arena = arena_new(NULL);
    fprintf(out, "Session %s, revision %.0f: %s", text_at(summary, "session"), number_at(summary, "revision"),
            in_planners_words(arena, text_at(summary, "problem")));
    arena_free(arena);
    for (const char *const *key = KEYS(ITEM_LISTS); *key; key++) {
        double count = number_at(summary, *key);
        if (count > 0)
            fprintf(out, ", %s %.*s", amount(count).text, (int)strlen(*key) - (count == 1), *key);
    }
    fprintf(out, "\n%6s %9s\n", "Year", "Demand");
    print_levels(out, summary);
    json_t *scenario = NULL;
    json_array_foreach (json_object_get(summary, "scenarios"), index, scenario) {
        fputs("Scenario ", out);
        print_safely(out, text_at(scenario, "name"));
        fprintf(out, ", %.4g%% likely\n", 100 * number_at(scenario, "probability"));
        print_levels(out, scenario);
    }
}

static int call_and_print(const struct action *action, const char *method, json_t *params,
                          void (*print)(FILE *, json_t *))
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    report_value(action->arena, destinations, remote_call(action->remote, action->arena, method, params, NULL), print);
    return EXIT_DONE;
}

static void print_list(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *session = NULL;
    struct arena *arena = arena_new(NULL);
    fprintf(out, "%-10s %-13s %-21s %-12s %-7s %s\n", "Session", "Problem", "Opened", "Owner", "Access", "Name");
    json_array_foreach (json_object_get(result, "sessions"), index, session) {
        fprintf(out, "%-10s %-13s %-21s %-12s %-7s ", text_at(session, "session"),
                in_planners_words(arena, text_at(session, "problem")), text_at(session, "opened"),
                text_at(session, "owner"), text_at(session, "access"));
        print_safely(out, text_at(session, "name"));
        fputc('\n', out);
    }
    arena_free(arena);
}

static int list(const struct action *action)
{
    return call_and_print(action, "session.list", NULL, print_list);
}

/* What goes before a summary that only counts items. Rollout's own changes come with their words. */
static const char *verb_for(json_t *change)
{
    static const char *const verbs[][2] = {
        {"session.open", "opened with "}, {"session.copy", "a copy "},    {"network.add", "added "},
        {"forecast.add", "added "},       {"network.set", "changed "},    {"forecast.set", "replaced the demand by "},
        {"network.remove", "removed "},   {"forecast.remove", "removed "}};
    const char *summary = text_at(change, "summary");
    for (int i = 0; i < LENGTH(verbs); i++) {
        if (strcmp(verbs[i][0], text_at(change, "method")) == 0 && (*summary < 'A' || *summary > 'Z'))
            return strncmp(summary, "with ", strlen("with ")) == 0 ? "opened " : verbs[i][1];
    }
    return "";
}

static void print_history(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *change = NULL;
    struct arena *arena = arena_new(NULL);
    fprintf(out, "%8s  %-21s %-12s %s\n", "Revision", "Time", "User", "Change");
    json_array_foreach (json_object_get(result, "changes"), index, change) {
        char *words =
            arena_printf(arena, "%s%s", verb_for(change), in_planners_words(arena, text_at(change, "summary")));
        *words = (char)toupper((unsigned char)*words);
        fprintf(out, "%8.0f  %-21s %-12s ", number_at(change, "revision"), text_at(change, "time"),
                text_at(change, "user"));
        print_safely(out, words);
        fputc('\n', out);
    }
    arena_free(arena);
}

/* A long one comes in pages. */
static int history(const struct action *action)
{
    struct destinations destinations = open_destinations(action->settings, FORMAT_JSON);
    json_t *result = ask_session(action, "session.history"), *changes = json_object_get(result, "changes"),
           *params = session_params(action->arena, action->session);
    for (size_t known = 0; known < json_array_size(changes);) {
        known = json_array_size(changes);
        put_number(params, "after", number_at(json_array_get(changes, known - 1), "revision"));
        json_array_extend(
            changes,
            json_object_get(remote_call(action->remote, action->arena, "session.history", params, NULL), "changes"));
    }
    report_value(action->arena, destinations, result, print_history);
    return EXIT_DONE;
}

void print_session_id(FILE *out, json_t *result)
{
    fprintf(out, "%s\n", text_at(result, "session"));
}

static int copy(const struct action *action)
{
    json_t *params = session_params(action->arena, action->session);
    put_string(params, "name", option_text(action->settings, OPTION_NAME));
    return call_and_print(action, "session.copy", params, print_session_id);
}

static void print_shares(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *share = NULL;
    json_array_foreach (json_object_get(result, "shares"), index, share)
        fprintf(out, "%s may %s\n", text_at(share, "user"), text_at(share, "access"));
    if (index == 0)
        fprintf(out, "Session %s is shared with nobody.\n", text_at(result, "session"));
}

static int share(const struct action *action)
{
    json_t *params = session_params(action->arena, action->session);
    put_string(params, "user", action->rest.at[0]);
    put_string(params, "access", action->rest.at[1]);
    return call_and_print(action, "session.share", params, print_shares);
}

static int close_session(const struct action *action)
{
    ask_session(action, "session.close");
    return EXIT_DONE;
}

#define CHANGING (FOR_SESSION | FOR_OUTPUT)

static const struct {
    const char *name, *operands;
    int least, most;
    int (*run)(const struct action *);
    unsigned groups;
    const char *help;
} actions[] = {
    {"list", "", 0, 0, list, FOR_OUTPUT, "the sessions that you own, or that are shared with you"},
    {"open", "INSTANCE | towers|fibre DEMAND", 1, 2, open_new_session, FOR_OUTPUT | KEPT_OPTIONS | FOR_NAMING,
     "a new session, which keeps the files and options of a plan"},
    {"settings", "SESSION", 1, 1, change_settings, CHANGING | KEPT_OPTIONS | FOR_SETTINGS,
     "show those options, or change the ones that are given"},
    {"add", "SESSION FILE", 2, 2, add_to_session, CHANGING | FOR_FIBRE | FOR_TABLES | FOR_MONEY | FOR_ADDING,
     "more demand; with --replace, in place of those years' demand"},
    {"set", "SESSION FILE", 2, 2, set_in_session, CHANGING | FOR_TABLES,
     "a table of edits: id, name or polygon, and cost, built or the like"},
    {"forbid", "SESSION WHAT...", 2, INT_MAX, edit_session, CHANGING | FOR_TABLES,
     "sites, links or streets, by id or name, or in a file's polygons"},
    {"commit", "SESSION YEAR WHAT...", 3, INT_MAX, edit_session, CHANGING | FOR_TABLES, "build them in that year"},
    {"reprice", "SESSION AMOUNT[/m] WHAT...", 3, INT_MAX, edit_session, CHANGING | FOR_TABLES,
     "give each that cost, or that for a metre"},
    {"require", "SESSION WHAT...", 2, INT_MAX, edit_session, CHANGING | FOR_TABLES,
     "points that must be served, named in the same ways"},
    {"drop", "SESSION WHAT...", 2, INT_MAX, edit_session, CHANGING | FOR_TABLES,
     "points that are not to be planned for"},
    {"undo", "SESSION", 1, 1, undo_edit, CHANGING, "take back the last of those edits"},
    {"remove", "SESSION WHAT ID...", 3, INT_MAX, remove_from_session, CHANGING | FOR_REMOVING,
     "sites, nodes, links, demand or a scenario; or: year YEAR [ID...]"},
    {"solve", "SESSION", 1, 1, solve_session, SOLVING | FOR_SESSION | FOR_REPLANNING | FOR_SWEEP,
     "plan, starting from the approved plan or else the last one"},
    {"show", "SESSION [JOB]", 1, 2, show_plan, FOR_OUTPUT | FOR_PAGE, "the latest plan, or that job's"},
    {"map", "SESSION", 1, 1, show_network, FOR_OUTPUT | FOR_PAGE,
     "a page of its demand, sites and routes, without a plan"},
    {"plans", "SESSION", 1, 1, show_plans, FOR_OUTPUT, "all its plans, and which are stale"},
    {"approve", "SESSION [JOB]", 1, 2, approve_job, FOR_SESSION, "make that plan, or the latest, the plan in force"},
    {"close-year", "SESSION YEAR", 2, 2, close_year, CHANGING | FOR_CLOSING | FOR_TABLES,
     "make the approved plan's builds up to that year fact"},
    {"reopen-year", "SESSION YEAR", 2, 2, reopen_year, CHANGING, "undo that, from this year on"},
    {"actuals", "SESSION", 1, 1, show_actuals, FOR_OUTPUT, "the closed years: plan against actual"},
    {"cancel", "SESSION [JOB]", 1, 2, cancel_job, 0, "stop a job, and keep its best plan"},
    {"history", "SESSION", 1, 1, history, FOR_OUTPUT, "who changed what, and when"},
    {"copy", "SESSION", 1, 1, copy, FOR_OUTPUT | FOR_NAMING, "a new session for a what-if; give it a --name"},
    {"share", "SESSION USER read|write|none", 3, 3, share, FOR_OUTPUT, "let a colleague in, or no longer"},
    {"close", "SESSION", 1, 1, close_session, 0, "delete it, with its plans"},
};

void print_session_help(FILE *out, const struct settings *settings)
{
    for (int i = 0; i < LENGTH(actions) && settings->operands.count > 0; i++) {
        unsigned groups = actions[i].groups;
        if (strcmp(actions[i].name, settings->operands.at[0]) != 0)
            continue;
        fprintf(out, "Usage: rollout session %s %s\n       %s\n\n", actions[i].name, actions[i].operands,
                actions[i].help);
        print_help(out, groups | FOR_SERVER,
                   actions[i].run == show_network                  ? "html"
                   : (groups & FOR_PAGE) && !(groups & FOR_TABLES) ? PLAN_FORMATS
                   : groups & FOR_OUTPUT                           ? "table or json"
                                                                   : NULL);
        return;
    }
    fputs("Usage: rollout session ACTION ...    (SESSION is an id or a name; ACTION --help lists its options)\n\n",
          out);
    for (int i = 0; i < LENGTH(actions); i++)
        fprintf(out, "  %s %-*s %s\n", actions[i].name, 35 - (int)strlen(actions[i].name), actions[i].operands,
                actions[i].help);
    fputc('\n', out);
}

int command_session(const struct settings *settings)
{
    const char **operands = settings->operands.at, *names[LENGTH(actions) + 1] = {0};
    const char *address = remote_address(settings) ? remote_address(settings) : DEFAULT_ADDRESS;
    int count = settings->operands.count - 1;
    for (int i = 0; i < LENGTH(actions); i++) {
        names[i] = actions[i].name;
        if (strcmp(actions[i].name, operands[0]) != 0)
            continue;
        if (count < actions[i].least || count > actions[i].most)
            refuse("", "session %s has too %s arguments; usage: rollout session %s %s", actions[i].name,
                   count < actions[i].least ? "few" : "many", actions[i].name, actions[i].operands);
        if (!(actions[i].groups & FOR_SESSION) && option_text(settings, OPTION_IF_REVISION))
            refuse("--if-revision", "it goes with the actions that change a session, and with solve and approve");
        int status = actions[i].run(&(struct action){settings,
                                                     settings->arena,
                                                     remote_connect(settings, address),
                                                     count > 0 ? operands[1] : NULL,
                                                     {operands + 1 + MIN(count, 1), MAX(count - 1, 0)}});
        note_unread_options(settings, FOR_ALL_SESSIONS & ~(actions[i].groups | FOR_SERVER));
        if (settings->values[OPTION_NOTE].count > 0 && !settings->was_read[OPTION_NOTE] &&
            (actions[i].groups & FOR_SESSION))
            note("--note has no effect here");
        return status;
    }
    refuse("", "there is no \"session %s\"%s; see rollout session --help", operands[0],
           nearest_name_hint(names, operands[0]));
}
