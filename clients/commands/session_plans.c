/* The actions about a session's plans. */
#include "commands/commands.h"
#include "commands/session.h"
#include "import/networks/start.h"
#include "report/html.h"
#include "schedule_json.h"
#include "settings/files.h"
#include "settings/findings.h"

/* Signals are not in an instance, so they are worked out again for the outputs that show them. */
static void survey_again(const struct project *project, const struct settings *settings,
                         struct destinations destinations)
{
    bool is_shown = false;
    FOR_EACH_ITEM (destination, destinations.at, destinations.count)
        is_shown |= (destination->format == FORMAT_HTML && !destinations.is_interim) ||
                    destination->format == FORMAT_XLSX || destination->format == FORMAT_GPKG;
    if (!is_shown || strcmp(project_kind(project), "towers") != 0 ||
        !(option_list(project, OPTION_TERRAIN) || option_list(project, OPTION_SIGNAL)))
        return;
    struct arena *quiet = arena_new(settings->arena);
    struct settings *own = import_arguments(project, settings);
    mute_notes(quiet);
    import_project(project, own, &(struct facts){0});
    arena_free(quiet);
    settings->findings->survey = own->findings->survey;
}

/* With the currency, the units and the assumptions that the plan was made under. */
static int report_plan(const struct action *action, struct download solved, struct destinations destinations,
                       const rollout_schedule *schedule)
{
    struct project project = project_of(depot_new(action->arena, action->remote, action->session), solved.settings);
    json_t *account = json_object_get(project.own, "account");
    destinations.settings = project_arguments(&project, action->settings, KEPT_OPTIONS);
    for (size_t i = 0; i < json_array_size(account); i++) {
        struct finding finding = {0};
        if (json_unpack(json_array_get(account, i), "[s, s]", &finding.subject, &finding.words) == 0)
            PUSH(action->arena, action->settings->findings->account, finding);
    }
    if (has_plan(schedule))
        survey_again(&project, destinations.settings, destinations);
    return report_schedule(action->arena, destinations, solved.instance, schedule);
}

static rollout_instance *load_what_if(const struct settings *settings, const char *path, rollout_options *options)
{
    (void)path, (void)options;
    return make_instance(settings->project, settings);
}

static int sweep_session(const struct action *action, struct rebuild *rebuild, struct settings *settings,
                         const char *job)
{
    bool has_tables = settings->is_from_tables;
    adopt_instance(rebuild);
    settings->project = rebuild;
    settings->groups = SOLVING | FOR_MONEY | (has_tables ? IMPORTING : 0);
    if (job && option_text(settings, OPTION_FREEZE_THROUGH) && !option_text(settings, OPTION_START_FROM)) {
        json_t *plan = json_object_get(download_plan(action, job).summary, "schedule");
        keep_links_of(&rebuild->after, schedule_from_json(action->arena, plan, NULL));
        PUSH(action->arena, settings->values[OPTION_START_FROM],
             project_path(&rebuild->after, keep_text(&rebuild->after, "plan-in-force.json",
                                                     dump_json(action->arena, plan, JSON_COMPACT))));
        fetch_files(&rebuild->after);
    }
    return plan_sweep(settings, load_what_if);
}

/* The command's options, and under them the session's. */
static struct settings *solve_arguments(const struct action *action, const struct project *project,
                                        const char *objective_in_force)
{
    struct settings *settings = project_arguments(project, action->settings, KEPT_OPTIONS);
    if (!option_text(settings, OPTION_OBJECTIVE) && objective_in_force && strcmp(objective_in_force, "sum") != 0) {
        PUSH(action->arena, settings->values[OPTION_OBJECTIVE], objective_in_force);
        note("the objective is %s, as for the plan in force", objective_in_force);
    }
    if (!objective_in_force || option_text(settings, OPTION_FRESH))
        settings->values[OPTION_CHANGE_COST] = action->settings->values[OPTION_CHANGE_COST];
    json_t *closed = json_object_get(json_object_get(project->settings, "solve"), "freeze_through");
    if (closed && (double)option_integer(settings, OPTION_FREEZE_THROUGH, -INT_MAX, INT_MAX, -INT_MAX) <
                      json_number_value(closed)) {
        settings->values[OPTION_FREEZE_THROUGH] = (text_vec){0};
        PUSH(action->arena, settings->values[OPTION_FREEZE_THROUGH],
             arena_printf(action->arena, "%.0f", json_number_value(closed)));
    }
    return settings;
}

int solve_session(const struct action *action)
{
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if ((option_group(option) & IMPORTING) && option != OPTION_SAVE_INSTANCE &&
            option_text(action->settings, option))
            refuse(option_name(option),
                   "it belongs to the session; change it with session settings, or try values with --vary");
    }
    struct download session = download(action);
    struct rebuild rebuild = begin_rebuild(action, session);
    const char *objective = NULL, *job = job_in_force(action, &objective);
    struct settings *settings = solve_arguments(action, &rebuild.after, objective);
    if (option_text(settings, OPTION_VARY))
        return sweep_session(action, &rebuild, settings, job);
    rollout_options options = planning_options(settings);
    struct destinations destinations = open_destinations(action->settings, FORMAT_KML);
    save_instance(settings, session.instance);
    note_misfit(action->arena, &options, session.instance);
    note_idle_keys(session.instance, options.objective);
    check_destinations(destinations, session.instance);
    double revision = number_at(session.summary, "revision");
    const rollout_schedule *schedule =
        plan_in_session(settings, action->remote, text_at(session.summary, "session"), &options, &job);
    if (number_at(ask_session(action, "session.get"), "revision") > revision) {
        session = download_plan(action, job);
        destinations.is_stale = json_is_true(json_object_get(session.summary, "stale"));
    }
    if (destinations.is_stale)
        note("the session changed while it was being solved, so this plan is stale already");
    return report_plan(action, session, destinations, schedule);
}

static void note_job(json_t *job)
{
    const char *status = text_at(json_object_get(job, "schedule"), "status");
    note("Job %s is %s%s.", text_at(job, "job"), strcmp(status, "infeasible") == 0 ? status : text_at(job, "state"),
         json_is_true(json_object_get(job, "approved")) ? ", and is the plan in force" : "");
    if (json_is_true(json_object_get(job, "stale")))
        note("It is stale: it solved revision %.0f, and the session has changed since.", number_at(job, "revision"));
}

static void call_about_job(const struct action *action, const char *method, json_t *params)
{
    put_string(params, "job", action->rest.count > 0 ? action->rest.at[0] : NULL);
    note_job(remote_call(action->remote, action->arena, method, params, NULL));
}

/* Or the summary, while there is none. */
int show_plan(const struct action *action)
{
    json_t *summary = ask_session(action, "session.get");
    bool has_job = json_object_get(summary, "job") || action->rest.count > 0;
    struct download solved =
        has_job ? download_plan(action, action->rest.count > 0 ? action->rest.at[0] : NULL) : download(action);
    json_t *job = has_job ? solved.summary : NULL;
    if (job)
        note_job(job);
    /* That of a job that is named; else the session's as it is now. */
    if (option_text(action->settings, OPTION_SAVE_INSTANCE))
        save_instance(action->settings, action->rest.count == 0 && json_is_true(json_object_get(job, "stale"))
                                            ? download(action).instance
                                            : solved.instance);
    if (!json_object_get(job, "schedule")) {
        report_value(action->arena, open_destinations(action->settings, FORMAT_JSON), summary, print_summary);
        return EXIT_DONE;
    }
    print_summary(stderr, summary);
    if (json_object_get(summary, "approved") && !json_is_true(json_object_get(job, "approved")))
        note("The plan in force is that of job %s.", text_at(summary, "approved"));
    struct destinations destinations = open_destinations(action->settings, FORMAT_KML);
    destinations.is_stale = json_is_true(json_object_get(job, "stale"));
    destinations.is_interim = strcmp(text_at(job, "state"), "running") == 0;
    check_destinations(destinations, solved.instance);
    report_plan(action, solved, destinations,
                schedule_from_json(action->arena, json_object_get(job, "schedule"), NULL));
    return EXIT_DONE;
}

int show_network(const struct action *action)
{
    const char *path = option_text(action->settings, OPTION_OUTPUT),
               *format = option_text(action->settings, OPTION_FORMAT);
    if (action->settings->values[OPTION_OUTPUT].count != 1 ||
        !(format ? strcmp(format, "html") == 0 : has_ending(path, ".html")))
        refuse("", "it writes one page; name that with -o FILE.html");
    struct output *output = output_open(action->arena, path);
    struct download session = download(action);
    struct project project = project_of(depot_new(action->arena, action->remote, action->session), session.settings);
    write_network_page(output->stream, project_arguments(&project, action->settings, KEPT_OPTIONS), session.instance);
    output_close(output);
    return EXIT_DONE;
}

/* A job that is done may have no plan. */
static const char *state_in_words(json_t *plan)
{
    bool lacks_plan =
        strcmp(text_at(plan, "state"), "done") == 0 && *text_at(plan, "status") && !json_object_get(plan, "value");
    return !lacks_plan                                          ? text_at(plan, "state")
           : strcmp(text_at(plan, "status"), "infeasible") == 0 ? "infeasible"
                                                                : "no plan";
}

static void print_plans(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *plan = NULL;
    fprintf(out, "%-8s %-10s %-21s %-12s %8s  %-9s %15s\n", "Job", "State", "Submitted", "User", "Revision",
            "Objective", "Value");
    json_array_foreach (json_object_get(result, "plans"), index, plan)
        fprintf(out, "%-8s %-10s %-21s %-12s %8.0f  %-9s %15s%s%s\n", text_at(plan, "job"), state_in_words(plan),
                text_at(plan, "time"), text_at(plan, "user"), number_at(plan, "revision"), text_at(plan, "objective"),
                json_is_number(json_object_get(plan, "value")) ? amount(number_at(plan, "value")).text : "",
                json_is_true(json_object_get(plan, "approved")) ? "  in force" : "",
                json_is_true(json_object_get(plan, "stale")) ? "  stale" : "");
}

int show_plans(const struct action *action)
{
    report_value(action->arena, open_destinations(action->settings, FORMAT_JSON), ask_session(action, "plan.list"),
                 print_plans);
    return EXIT_DONE;
}

int approve_job(const struct action *action)
{
    call_about_job(action, "plan.approve", change_params(action));
    return EXIT_DONE;
}

int cancel_job(const struct action *action)
{
    call_about_job(action, "plan.cancel", session_params(action->arena, action->session));
    return EXIT_DONE;
}
