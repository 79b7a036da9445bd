/* rollout session: finds the action, and has those that list, copy, share and close sessions. */
#include "commands/session.h"

#include "address.h"
#include "cli/files.h"
#include "commands/commands.h"
#include "commands/help.h"
#include "instance_json.h"
#include "names.h"

const char *text_at(json_t *object, const char *key)
{
    return json_is_string(json_object_get(object, key)) ? json_string_value(json_object_get(object, key)) : "";
}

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
    put_wanted_revision(params, action->arguments);
    return params;
}

rollout_instance *download(const struct action *action, double *revision)
{
    struct arena *arena = arena_new(action->arena);
    json_t *params = session_params(arena, action->session);
    put(params, "instance", json_true());
    json_t *result = remote_call(action->remote, arena, "session.get", params, NULL);
    rollout_instance *instance = instance_from_json(action->arena, json_object_get(result, "instance"));
    if (revision)
        *revision = number_at(result, "revision");
    arena_free(arena);
    return instance;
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
    struct destinations destinations = open_destinations(action->arguments, FORMAT_JSON);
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

static void print_history(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *change = NULL;
    fprintf(out, "%8s  %-21s %-12s %-19s %s\n", "Revision", "Time", "User", "Method", "Change");
    json_array_foreach (json_object_get(result, "changes"), index, change) {
        fprintf(out, "%8.0f  %-21s %-12s %-19s ", number_at(change, "revision"), text_at(change, "time"),
                text_at(change, "user"), text_at(change, "method"));
        print_safely(out, text_at(change, "summary"));
        fputc('\n', out);
    }
}

/* A long one comes in pages. */
static int history(const struct action *action)
{
    struct destinations destinations = open_destinations(action->arguments, FORMAT_JSON);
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
    put_string(params, "name", option_text(action->arguments, OPTION_NAME));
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
    {"open", "INSTANCE | towers|fibre DEMAND", 1, 2, open_new_session, FOR_OUTPUT | IMPORTING | FOR_NAMING,
     "a new session, from the same files as for planning"},
    {"add", "SESSION FILE", 2, 2, add_to_session, CHANGING | FOR_FIBRE | FOR_TABLES | FOR_MONEY | FOR_ADDING,
     "more demand; with --replace, in place of those years' demand"},
    {"set", "SESSION FILE", 2, 2, set_in_session, CHANGING | FOR_TABLES,
     "change sites or links: a table of id, and cost, built or the like"},
    {"remove", "SESSION WHAT ID...", 3, INT_MAX, remove_from_session, CHANGING | FOR_REMOVING,
     "sites, nodes, links, demand or a scenario; or: year YEAR [ID...]"},
    {"solve", "SESSION", 1, 1, solve_session, SOLVING | FOR_SESSION | FOR_REPLANNING,
     "plan, starting from the approved plan or else the last one"},
    {"show", "SESSION [JOB]", 1, 2, show_plan, FOR_OUTPUT | FOR_PAGE, "the latest plan, or that job's"},
    {"plans", "SESSION", 1, 1, show_plans, FOR_OUTPUT, "all its plans, and which are stale"},
    {"approve", "SESSION [JOB]", 1, 2, approve_job, FOR_SESSION, "make that plan, or the latest, the plan in force"},
    {"cancel", "SESSION [JOB]", 1, 2, cancel_job, 0, "stop a job, and keep its best plan"},
    {"history", "SESSION", 1, 1, history, FOR_OUTPUT, "who changed what, and when"},
    {"copy", "SESSION", 1, 1, copy, FOR_OUTPUT | FOR_NAMING, "a new session for a what-if; give it a --name"},
    {"share", "SESSION USER read|write|none", 3, 3, share, FOR_OUTPUT, "let a colleague in, or no longer"},
    {"close", "SESSION", 1, 1, close_session, 0, "delete it, with its plans"},
};

void print_session_help(FILE *out, const struct arguments *arguments)
{
    for (int i = 0; i < LENGTH(actions) && arguments->operands.count > 0; i++) {
        unsigned groups = actions[i].groups;
        if (strcmp(actions[i].name, arguments->operands.at[0]) != 0)
            continue;
        fprintf(out, "Usage: rollout session %s %s\n       %s\n\n", actions[i].name, actions[i].operands,
                actions[i].help);
        print_help(out, groups | FOR_SERVER,
                   groups & FOR_PAGE     ? PLAN_FORMATS
                   : groups & FOR_OUTPUT ? "table or json"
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

int command_session(const struct arguments *arguments)
{
    const char **operands = arguments->operands.at, *names[LENGTH(actions) + 1] = {0};
    const char *address = remote_address(arguments) ? remote_address(arguments) : DEFAULT_ADDRESS;
    int count = arguments->operands.count - 1;
    for (int i = 0; i < LENGTH(actions); i++) {
        names[i] = actions[i].name;
        if (strcmp(actions[i].name, operands[0]) != 0)
            continue;
        if (count < actions[i].least || count > actions[i].most)
            refuse("", "session %s has too %s arguments; usage: rollout session %s %s", actions[i].name,
                   count < actions[i].least ? "few" : "many", actions[i].name, actions[i].operands);
        if (!(actions[i].groups & FOR_SESSION) && option_text(arguments, OPTION_IF_REVISION))
            refuse("--if-revision", "it goes with add, set, remove, solve and approve");
        int status = actions[i].run(&(struct action){arguments,
                                                     arguments->arena,
                                                     remote_connect(arguments, address),
                                                     count > 0 ? operands[1] : NULL,
                                                     {operands + 1 + MIN(count, 1), MAX(count - 1, 0)}});
        note_unread_options(arguments, FOR_ALL_SESSIONS & ~(actions[i].groups | FOR_SERVER));
        return status;
    }
    refuse("", "there is no \"session %s\"%s; see rollout session --help", operands[0],
           nearest_name_hint(names, operands[0]));
}
