/* Runs a sweep, here or on a server, and keeps what is done when it is interrupted. */
#include "sweep/sweep.h"

#include "changes.h"
#include "commands/commands.h"
#include "commands/planner.h"
#include "import/networks/scenarios.h"
#include "import/networks/start.h"
#include "schedule_json.h"
#include "settings/files.h"

/* A server has so many runs at once, and about so many items in them. */
enum { FEWEST_PENDING = 4, MOST_PENDING = 500, ITEMS_PENDING = 20000000 };

struct runner {
    struct sweep *sweep;
    struct arena *arena;
    struct remote *remote; /* or NULL */
    const char *base;      /* a session that the runs' own can be copies of, or NULL */
    const char **sessions; /* by run */
    int submitted, collected;
    int window;
};

static bool varies_only_levels(const struct sweep *sweep)
{
    bool does = sweep->keeps_network;
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        does &= axis->option != OPTION_DISCOUNT_RATE && axis->option != OPTION_HORIZON;
    return does;
}

static const char *upload_whole(const struct runner *runner, const rollout_instance *instance)
{
    struct upload upload = upload_begin(runner->remote, runner->arena, NULL);
    upload_opening(&upload, instance);
    upload_instance(&upload, instance, false);
    upload_commit(&upload);
    return upload.session;
}

static void open_for(struct runner *runner, int index, const rollout_instance *instance)
{
    if (!varies_only_levels(runner->sweep)) {
        runner->sessions[index] = upload_whole(runner, instance);
        return;
    }
    runner->base = runner->base ? runner->base : upload_whole(runner, instance);
    json_t *copy =
        remote_call(runner->remote, runner->arena, "session.copy", session_params(runner->arena, runner->base), NULL);
    struct upload upload = {runner->remote, runner->arena,
                            runner->sessions[index] = json_string_value(json_object_get(copy, "session"))};
    for (size_t i = 0; forecast_at(instance, i); i++) {
        for (size_t j = 0; j < rollout_get_counts(forecast_at(instance, i)).levels; j++) {
            rollout_level level = rollout_get_level(forecast_at(instance, i), j);
            json_t *params = owned(runner->arena, json_object());
            write_item(params, &level_keys, &level);
            put_string(params, "scenario", i > 0 ? rollout_get_scenario(instance, i - 1).name : NULL);
            upload_change(&upload, "forecast.add", params);
        }
    }
}

static void submit(struct runner *runner, int index)
{
    struct run *run = run_prepare(runner->sweep, index);
    note_misfit(run->arena, &run->options, run->instance);
    note_idle_keys(run->instance, run->options.objective);
    if (!runner->remote)
        return;
    if (!runner->sessions[index])
        open_for(runner, index, run->instance);
    json_t *params = session_params(run->arena, runner->sessions[index]);
    write_options(run->arena, params, &run->options);
    put(params, "wait", json_false());
    remote_call(runner->remote, run->arena, "plan.solve", params, NULL);
    runner->window = (int)MAX(FEWEST_PENDING, MIN(MOST_PENDING, ITEMS_PENDING / (item_count(run->instance) + 1)));
    run_rest(runner->sweep, index);
}

static void collect(struct runner *runner, int index)
{
    struct run *run = &runner->sweep->runs[index];
    const struct settings *settings = runner->sweep->settings;
    run->schedule = runner->remote
                        ? await_job(settings, runner->remote, session_params(runner->arena, runner->sessions[index]))
                        : plan_here(settings, run->instance, &run->options);
    run->has_news = has_plan(run->schedule);
    run_rest(runner->sweep, index);
    note("Run %d of %d, %s: %s", index + 1, runner->sweep->run_count, run_name(runner->sweep, runner->arena, index),
         run->has_news ? amount(run->schedule->value).text : "no plan");
}

static void call_about(const struct runner *runner, const char *method, const char *session)
{
    struct trap trap;
    if (!session || TRAPPED(&trap, NULL))
        return;
    remote_call(runner->remote, runner->arena, method, session_params(runner->arena, session),
                &(struct watcher){.is_interrupted = &(sig_atomic_t){true}});
    trap_leave(&trap);
}

static rollout_result attempt(struct runner *runner, int index, void (*step)(struct runner *, int))
{
    rollout_error *failure = &runner->sweep->runs[index].failure;
    struct trap trap;
    if (!TRAPPED(&trap, failure)) {
        step(runner, index);
        trap_leave(&trap);
        failure->kind = ROLLOUT_OK;
    }
    return failure->kind;
}

/* False where the server is gone. */
static bool collect_next(struct runner *runner)
{
    int index = runner->collected++;
    rollout_error *failure = &runner->sweep->runs[index].failure;
    if (failure->kind == ROLLOUT_OK)
        attempt(runner, index, collect);
    /* It was cancelled before it began. */
    if (failure->kind == ROLLOUT_NOT_FOUND && was_interrupted())
        failure->kind = ROLLOUT_OK;
    if (failure->kind != ROLLOUT_OK)
        note("Run %d of %d, %s: %s%s%s", index + 1, runner->sweep->run_count,
             run_name(runner->sweep, runner->arena, index), failure->path, failure->path[0] ? ": " : "",
             failure->message);
    call_about(runner, "session.close", runner->sessions[index]);
    return failure->kind != ROLLOUT_IO;
}

static void run_all(struct runner *runner)
{
    int count = runner->sweep->run_count;
    bool is_connected = true;
    while (is_connected && runner->collected < count && !was_interrupted()) {
        int pending = runner->submitted - runner->collected;
        bool may_submit = runner->submitted < count && pending < runner->window;
        rollout_result result = may_submit ? attempt(runner, runner->submitted, submit) : ROLLOUT_BUSY;
        bool must_wait = result == ROLLOUT_BUSY && pending > 0;
        runner->submitted += !must_wait;
        if (must_wait || result == ROLLOUT_IO)
            is_connected = collect_next(runner);
    }
    for (int index = runner->submitted; is_connected && index-- > runner->collected;)
        call_about(runner, "plan.cancel", runner->sessions[index]);
    while (is_connected && runner->remote && runner->collected < runner->submitted)
        is_connected = collect_next(runner);
    if (runner->submitted < count) {
        runner->sweep->runs[runner->submitted].failure.kind = ROLLOUT_OK;
        call_about(runner, "session.close", runner->sessions[runner->submitted]);
    }
    call_about(runner, "session.close", runner->base);
}

static bool is_obligation(const struct axis *axis)
{
    return axis->option == OPTION_COVERAGE || axis->option == OPTION_REGION_COVERAGE;
}

/* The first run that differs from this one only in its obligations. */
static int first_of_kind(const struct sweep *sweep, int index)
{
    int first = index;
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        first -= is_obligation(axis) ? position_on(axis, index) * axis->stride : 0;
    return first;
}

static double value_without_obligations(struct sweep *sweep, int index)
{
    struct run *run = run_prepare(sweep, index);
    rollout_instance *instance = instance_copy(run->arena, run->instance);
    forecast_vec forecasts = all_forecasts(run->arena, instance);
    FOR_EACH_ITEM (forecast, forecasts.at, forecasts.count) {
        for (size_t i = 0; i < rollout_get_counts(*forecast).levels; i++) {
            rollout_level level = rollout_get_level(*forecast, i);
            rollout_error error;
            level.coverage = NAN;
            level.region_coverage = NULL;
            must(rollout_set_level(*forecast, &level, &error), &error);
        }
    }
    const rollout_schedule *schedule = plan_anywhere(run->settings, instance, &run->options);
    double value = has_plan(schedule) ? schedule->value : -INFINITY;
    note("Without obligations: %s", has_plan(schedule) ? amount(value).text : "no plan");
    run_rest(sweep, index);
    return value;
}

/* Where coverage varies under profit, one more run without any tells what each share needs as a grant. */
static void work_out_grants(struct sweep *sweep)
{
    bool varies = false;
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        varies |= is_obligation(axis);
    double *best = new_doubles(sweep->settings->arena, (size_t)sweep->run_count, NAN);
    for (int pass = 0; pass < 2 && varies && !was_interrupted(); pass++) {
        FOR_EACH_ITEM (run, sweep->runs, sweep->run_count) {
            int index = (int)(run - sweep->runs);
            double *unobliged = &best[first_of_kind(sweep, index)];
            if (!run->schedule || !has_plan(run->schedule) || run->schedule->objective != ROLLOUT_PROFIT)
                continue;
            *unobliged =
                fmax(isnan(*unobliged) ? value_without_obligations(sweep, index) : *unobliged, run->schedule->value);
            run->grant = (rollout_optional){pass > 0, *unobliged - run->schedule->value};
        }
    }
}

/* A run that is infeasible is an answer, as long as some other has a plan. */
static int exit_status(const struct sweep *sweep)
{
    int status = EXIT_INFEASIBLE;
    FOR_EACH_ITEM (run, sweep->runs, sweep->run_count) {
        if (run->failure.kind != ROLLOUT_OK)
            return run->failure.kind == ROLLOUT_INVALID_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
        if (run->schedule && has_plan(run->schedule))
            status = EXIT_DONE;
        else if (status == EXIT_INFEASIBLE && (!run->schedule || run->schedule->status == ROLLOUT_UNKNOWN))
            status = EXIT_UNKNOWN;
    }
    return status;
}

int plan_sweep(const struct settings *settings, load_fn *load)
{
    struct arena *arena = settings->arena;
    if (option_text(settings, OPTION_SAVE_COVERAGE))
        refuse("--save-coverage", "a sweep has several; save one without --vary, and sweep over it with --distances");
    if (option_text(settings, OPTION_SAVE_INSTANCE))
        refuse("--save-instance", "a sweep has many instances; save one without --vary");
    struct sweep sweep = sweep_new(settings, load, checked_options);
    struct destinations destinations = open_destinations(settings, FORMAT_CSV);
    hush_repeats(arena);
    /* What is wrong with the files is wrong for all. */
    run_prepare(&sweep, 0);
    struct runner runner = {&sweep, arena,
                            remote_address(settings) ? remote_connect(settings, remote_address(settings)) : NULL,
                            .sessions = NEW(arena, const char *, sweep.run_count), .window = 1};
    catch_signals();
    run_all(&runner);
    exchange_plans(&sweep);
    if (exit_status(&sweep) == EXIT_DONE)
        work_out_grants(&sweep);
    report_sweep(&sweep, destinations);
    return exit_status(&sweep);
}
