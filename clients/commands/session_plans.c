/* The actions about a session's plans. */
#include "cli/files.h"
#include "commands/commands.h"
#include "commands/session.h"
#include "import/networks/start.h"
#include "schedule_json.h"

int solve_session(const struct action *action)
{
    const struct arguments *arguments = action->arguments;
    for (enum option_id option = OPTION_DISCOUNT_RATE; option <= OPTION_COVERAGE; option++) {
        if (option_text(arguments, option))
            refuse(option_name(option), "it belongs to the session; give it to session open");
    }
    rollout_options options = planning_options(arguments);
    struct destinations destinations = open_destinations(arguments, FORMAT_KML);
    const char *session = text_at(ask_session(action, "session.get"), "session");
    double revision = 0;
    const rollout_instance *instance = save_instance(arguments, download(action, &revision));
    note_misfit(action->arena, &options, instance);
    note_idle_keys(instance, options.objective);
    check_destinations(destinations, instance);
    const rollout_schedule *schedule = plan_in_session(arguments, action->remote, session, &options);
    destinations.is_stale = number_at(ask_session(action, "session.get"), "revision") > revision;
    if (destinations.is_stale)
        note("the session changed while it was being solved, so this plan is stale already");
    return report_schedule(action->arena, destinations, instance, schedule);
}

static json_t *call_about_job(const struct action *action, const char *method, json_t *params)
{
    put_string(params, "job", action->rest.count > 0 ? action->rest.at[0] : NULL);
    json_t *job = remote_call(action->remote, action->arena, method, params, NULL);
    note("Job %s is %s%s.", text_at(job, "job"), text_at(job, "state"),
         json_is_true(json_object_get(job, "approved")) ? ", and is the plan in force" : "");
    if (json_is_true(json_object_get(job, "stale")))
        note("It is stale: it solved revision %.0f, and the session has changed since.", number_at(job, "revision"));
    return job;
}

/* Or the summary, while there is none. */
int show_plan(const struct action *action)
{
    json_t *summary = ask_session(action, "session.get");
    json_t *job = json_object_get(summary, "job") || action->rest.count > 0
                      ? call_about_job(action, "plan.get", session_params(action->arena, action->session))
                      : NULL;
    const rollout_instance *instance = save_instance(action->arguments, download(action, NULL));
    if (!json_object_get(job, "schedule")) {
        report_value(action->arena, open_destinations(action->arguments, FORMAT_JSON), summary, print_summary);
        return EXIT_DONE;
    }
    print_summary(stderr, summary);
    if (json_object_get(summary, "approved") && !json_is_true(json_object_get(job, "approved")))
        note("The plan in force is that of job %s.", text_at(summary, "approved"));
    struct destinations destinations = open_destinations(action->arguments, FORMAT_KML);
    destinations.is_stale = json_is_true(json_object_get(job, "stale"));
    check_destinations(destinations, instance);
    report_schedule(action->arena, destinations, instance,
                    schedule_from_json(action->arena, json_object_get(job, "schedule"), NULL));
    return EXIT_DONE;
}

static void print_plans(FILE *out, json_t *result)
{
    size_t index = 0;
    json_t *plan = NULL;
    fprintf(out, "%-8s %-10s %-21s %-12s %8s  %-9s %15s\n", "Job", "State", "Submitted", "User", "Revision",
            "Objective", "Value");
    json_array_foreach (json_object_get(result, "plans"), index, plan)
        fprintf(out, "%-8s %-10s %-21s %-12s %8.0f  %-9s %15s%s%s\n", text_at(plan, "job"), text_at(plan, "state"),
                text_at(plan, "time"), text_at(plan, "user"), number_at(plan, "revision"), text_at(plan, "objective"),
                json_is_number(json_object_get(plan, "value")) ? amount(number_at(plan, "value")).text : "",
                json_is_true(json_object_get(plan, "approved")) ? "  in force" : "",
                json_is_true(json_object_get(plan, "stale")) ? "  stale" : "");
}

int show_plans(const struct action *action)
{
    report_value(action->arena, open_destinations(action->arguments, FORMAT_JSON), ask_session(action, "plan.list"),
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
