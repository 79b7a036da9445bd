/* rollout session: forecasts and plans that stay on a server. */
#include "address.h"
#include "cli/files.h"
#include "commands/commands.h"
#include "commands/planner.h"
#include "import/networks/addition.h"
#include "import/networks/import.h"
#include "import/networks/start.h"
#include "instance_json.h"
#include "report/report.h"
#include "schedule_json.h"

static struct remote *connect_to_server(const struct arguments *arguments)
{
    return remote_connect(arguments, remote_address(arguments) ? remote_address(arguments) : DEFAULT_ADDRESS);
}

static const char *text_at(json_t *object, const char *key)
{
    return json_is_string(json_object_get(object, key)) ? json_string_value(json_object_get(object, key)) : "";
}

static json_t *ask(const struct arguments *arguments, struct remote *remote, const char *method)
{
    const char *session = arguments->operands.at[1];
    json_t *result = remote_call(remote, arguments->arena, method, session_params(arguments->arena, session), NULL);
    if (*text_at(result, "warning"))
        note("session %s: %s", session, text_at(result, "warning"));
    return result;
}

static void print_list(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *session = NULL;
    fprintf(out, "%-10s %-13s %-21s %s\n", "Session", "Problem", "Opened", "Name");
    json_array_foreach (json_object_get(result, "sessions"), index, session) {
        fprintf(out, "%-10s %-13s %-21s ", text_at(session, "session"), text_at(session, "problem"),
                text_at(session, "opened"));
        print_safely(out, text_at(session, "name"));
        fputc('\n', out);
    }
}

static int list(const struct arguments *arguments, struct remote *remote)
{
    report_value(arguments->arena, open_destinations(arguments, FORMAT_JSON),
                 remote_call(remote, arguments->arena, "session.list", NULL, NULL), print_list);
    return EXIT_DONE;
}

static void print_id(FILE *out, json_t *result)
{
    fprintf(out, "%s\n", text_at(result, "session"));
}

static int open_session(const struct arguments *arguments, struct remote *remote)
{
    struct arena *arena = arguments->arena;
    const char *kind = arguments->operands.at[1], *path = arguments->operands.at[arguments->operands.count - 1];
    bool is_table = arguments->operands.count == 3;
    if (is_table && strcmp(kind, "towers") != 0 && strcmp(kind, "fibre") != 0)
        refuse("", "open takes INSTANCE, towers DEMAND or fibre DEMAND, not \"%s\"", kind);
    rollout_instance *instance = (!is_table                     ? load_instance
                                  : strcmp(kind, "towers") == 0 ? import_towers
                                                                : import_fibre)(arguments, path, NULL);
    save_instance(arguments, instance);
    destination_vec destinations = open_destinations(arguments, FORMAT_JSON);
    struct upload upload = upload_begin(remote, arena, NULL);
    upload_opening(&upload, instance, option_text(arguments, OPTION_NAME));
    upload_instance(&upload, instance, false);
    upload_commit(&upload);
    report_value(arena, destinations, session_params(arena, upload.session), print_id);
    return EXIT_DONE;
}

static void print_levels(FILE *out, json_t *forecast)
{
    size_t index = 0;
    json_t *level = NULL;
    json_array_foreach (json_object_get(forecast, "levels"), index, level)
        fprintf(out, "%6.0f %9s\n", number_at(level, "level"), amount(number_at(level, "demand_count")).text);
}

static void print_summary(FILE *out, json_t *summary)
{
    size_t index = 0;
    fprintf(out, "Session %s: %s, with %.0f sites, %.0f nodes and %.0f links\n%6s %9s\n", text_at(summary, "session"),
            text_at(summary, "problem"), number_at(summary, "sites"), number_at(summary, "nodes"),
            number_at(summary, "links"), "Level", "Demand");
    print_levels(out, summary);
    json_t *scenario = NULL;
    json_array_foreach (json_object_get(summary, "scenarios"), index, scenario) {
        fputs("Scenario ", out);
        print_safely(out, text_at(scenario, "name"));
        fprintf(out, ", %.4g%% likely\n", 100 * number_at(scenario, "probability"));
        print_levels(out, scenario);
    }
}

static rollout_instance *download(const struct arguments *arguments, struct remote *remote)
{
    struct arena *arena = arena_new(arguments->arena);
    json_t *params = session_params(arena, arguments->operands.at[1]);
    put(params, "instance", json_true());
    rollout_instance *instance = instance_from_json(
        arguments->arena, json_object_get(remote_call(remote, arena, "session.get", params, NULL), "instance"));
    arena_free(arena);
    return instance;
}

static int add(const struct arguments *arguments, struct remote *remote)
{
    struct arena *arena = arguments->arena;
    destination_vec destinations = open_destinations(arguments, FORMAT_JSON);
    json_t *summary = ask(arguments, remote, "session.get");
    bool has_links = number_at(summary, "links") > 0;
    struct addition addition =
        read_addition(arguments, arguments->operands.at[2], summary, has_links ? download(arguments, remote) : NULL);
    save_instance(arguments, addition.instance);
    struct upload upload = upload_begin(remote, arena, arguments->operands.at[1]);
    json_t *removal = owned(arena, json_object()), *links = put(removal, "links", json_array());
    for (int i = 0; i < addition.replaced_links.count; i++)
        push(links, json_string(addition.replaced_links.at[i]));
    if (addition.replaced_links.count > 0)
        upload_change(&upload, "network.remove", removal);
    upload_instance(&upload, addition.instance, option_text(arguments, OPTION_REPLACE));
    upload_commit(&upload);
    report_value(arena, destinations, ask(arguments, remote, "session.get"), print_summary);
    return EXIT_DONE;
}

static int solve(const struct arguments *arguments, struct remote *remote)
{
    for (enum option_id option = OPTION_DISCOUNT_RATE; option <= OPTION_COVERAGE; option++) {
        if (option_text(arguments, option))
            refuse(option_name(option), "it belongs to the session; give it to session open");
    }
    rollout_options options = planning_options(arguments);
    destination_vec destinations = open_destinations(arguments, FORMAT_HTML);
    ask(arguments, remote, "session.get");
    const rollout_instance *instance = save_instance(arguments, download(arguments, remote));
    note_misfit(arguments->arena, &options, instance);
    note_idle_keys(instance, options.objective);
    check_destinations(destinations, instance);
    return report_schedule(arguments->arena, destinations, instance,
                           plan_in_session(arguments, remote, arguments->operands.at[1], &options));
}

/* The latest plan, or the summary while there is none. */
static int show(const struct arguments *arguments, struct remote *remote)
{
    json_t *summary = ask(arguments, remote, "session.get");
    json_t *job = json_object_get(summary, "job") ? ask(arguments, remote, "plan.get") : NULL;
    const rollout_instance *instance = save_instance(arguments, download(arguments, remote));
    if (!json_object_get(job, "schedule")) {
        report_value(arguments->arena, open_destinations(arguments, FORMAT_JSON), summary, print_summary);
        return EXIT_DONE;
    }
    print_summary(stderr, summary);
    note("Job %s is %s.", text_at(job, "job"), text_at(job, "state"));
    destination_vec destinations = open_destinations(arguments, FORMAT_HTML);
    check_destinations(destinations, instance);
    report_schedule(arguments->arena, destinations, instance,
                    schedule_from_json(arguments->arena, json_object_get(job, "schedule"), NULL));
    return EXIT_DONE;
}

static int cancel(const struct arguments *arguments, struct remote *remote)
{
    json_t *job = ask(arguments, remote, "plan.cancel");
    note("Job %s is %s.", text_at(job, "job"), text_at(job, "state"));
    return EXIT_DONE;
}

static int close_session(const struct arguments *arguments, struct remote *remote)
{
    ask(arguments, remote, "session.close");
    return EXIT_DONE;
}

int command_session(const struct arguments *arguments)
{
    static const struct {
        const char *name;
        int least, most; /* operands, its own name among them */
        int (*run)(const struct arguments *, struct remote *);
    } actions[] = {{"list", 1, 1, list},          {"open", 2, 3, open_session}, {"add", 3, 3, add},
                   {"solve", 2, 2, solve},        {"show", 2, 2, show},         {"cancel", 2, 2, cancel},
                   {"close", 2, 2, close_session}};
    const text_vec *operands = &arguments->operands;
    for (int i = 0; i < LENGTH(actions); i++) {
        if (strcmp(actions[i].name, operands->at[0]) != 0)
            continue;
        if (operands->count < actions[i].least || operands->count > actions[i].most)
            refuse("", "session %s has too %s arguments; see rollout session --help", actions[i].name,
                   operands->count < actions[i].least ? "few" : "many");
        return actions[i].run(arguments, connect_to_server(arguments));
    }
    refuse("", "there is no \"session %s\"; see rollout session --help", operands->at[0]);
}
