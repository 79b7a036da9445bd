#include "commands/planner.h"

#include <stdatomic.h>
#include <unistd.h>

#include "import/networks/import.h"
#include "instance_json.h"
#include "names.h"
#include "report/facts/report.h"
#include "schedule_json.h"
#include "settings/files.h"
#include "settings/values.h"

/* The signal handler can reach nothing else. */
static volatile sig_atomic_t is_interrupted;
static _Atomic(rollout_solver *) running;

rollout_options planning_options(const struct settings *settings)
{
    rollout_options options = rollout_default_options();
    options.objective = (rollout_objective)option_choice(settings, OPTION_OBJECTIVE, objective_names, ROLLOUT_SUM);
    options.algorithm = (rollout_algorithm)option_choice(settings, OPTION_ALGORITHM, algorithm_names, ROLLOUT_AUTO);
    options.time_limit = option_measure(settings, OPTION_TIME_LIMIT, DURATION, options.time_limit);
    options.work_limit = option_measure(settings, OPTION_WORK_LIMIT, NO_DIMENSION, NAN);
    options.gap = option_text(settings, OPTION_GAP) ? parse_share(OPTION_GAP, option_text(settings, OPTION_GAP)) : 0;
    options.threads = (int)option_integer(settings, OPTION_THREADS, 0, ROLLOUT_MAX_THREADS, 0);
    options.seed = (uint64_t)option_integer(settings, OPTION_SEED, INT64_MIN, INT64_MAX, (int64_t)options.seed);
    options.size_factor = option_measure(settings, OPTION_SIZE_FACTOR, NO_DIMENSION, 0);
    if (option_text(settings, OPTION_CHANGE_COST))
        options.change_cost = parse_amount(OPTION_CHANGE_COST, option_text(settings, OPTION_CHANGE_COST));
    options.portable = option_text(settings, OPTION_PORTABLE);
    options.freeze_through = (int)option_integer(settings, OPTION_FREEZE_THROUGH, -INT_MAX, INT_MAX, ROLLOUT_NO_LEVEL);
    /* A pair takes some 30 bytes before the first plan. */
    options.max_pairs = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE) / 100;
    if (option_text(settings, OPTION_START_FROM))
        options.start = read_schedule(settings->arena, option_text(settings, OPTION_START_FROM));
    if (options.start && !has_plan(options.start))
        refuse("--start-from", "%s holds no plan; its status is %s", option_text(settings, OPTION_START_FROM),
               status_names[options.start->status]);
    return options;
}

static void note_unlinked_sites(const rollout_instance *instance)
{
    struct arena *arena = arena_new(NULL);
    struct id_table linked = {0};
    rollout_counts counts = rollout_get_counts(instance);
    rollout_network network = rollout_get_network(instance);
    for (size_t i = 0; i < 2 * counts.links; i++)
        id_intern(arena, &linked,
                  i % 2 ? rollout_get_link(instance, i / 2).to : rollout_get_link(instance, i / 2).from);
    for (size_t i = 0; i < MAX(network.root_count, 1); i++)
        id_intern(arena, &linked, network.root ? network.root : network.roots[i]);
    int count = 0;
    const char *example = NULL;
    for (size_t i = 0; i < counts.sites; i++) {
        rollout_site site = rollout_get_site(instance, i);
        if (!site.node && id_find(&linked, site.id) == NONE && count++ == 0)
            example = site.id;
    }
    if (count > 0)
        note("the site \"%s\" is on no link, and so can serve nothing%s", example,
             count > 1 ? arena_printf(arena, "; the same goes for %d more", count - 1) : "");
    arena_free(arena);
}

static bool has_opex(const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    for (size_t i = 0; i < counts.sites + counts.links; i++) {
        if ((i < counts.sites ? rollout_get_site(instance, i).terms
                              : rollout_get_link(instance, i - counts.sites).terms)
                .opex > 0)
            return true;
    }
    return false;
}

static void note_sunk_opex(const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    for (size_t i = 0; i < counts.sites; i++) {
        rollout_site site = rollout_get_site(instance, i);
        if (site.terms.built && site.terms.opex > 0 && !site.removal.is_given) {
            note("the opex of a site that is built already, such as \"%s\", is not counted: no plan can change it, "
                 "unless it has a removal price",
                 site.id);
            return;
        }
    }
}

/* A share of a region without demand asks for nothing, which is more often a slip than meant. */
static void note_empty_regions(const rollout_instance *instance)
{
    struct arena *arena = arena_new(NULL);
    struct id_table known = list_regions(arena, instance);
    for (size_t index = 0; forecast_at(instance, index); index++) {
        for (size_t i = 0; i < rollout_get_counts(forecast_at(instance, index)).levels; i++) {
            rollout_level level = rollout_get_level(forecast_at(instance, index), i);
            FOR_EACH_ITEM (entry, level.region_coverage, level.region_coverage_count) {
                int count = id_count(&known);
                if (id_intern(arena, &known, entry->region) == count)
                    note("the region \"%s\" has a coverage to meet, but no demand", entry->region);
            }
        }
    }
    arena_free(arena);
}

void note_idle_keys(const rollout_instance *instance, rollout_objective objective)
{
    rollout_network network = rollout_get_network(instance);
    bool has_revenue = false, has_penalty = false, has_load = false, has_fibres = false,
         has_sales = network.take_up_count > 0, is_discounted = objective == ROLLOUT_NPV || objective == ROLLOUT_PROFIT;
    rollout_demand demand;
    for (size_t index = 0; forecast_at(instance, index); index++) {
        const rollout_instance *forecast = forecast_at(instance, index);
        for (size_t cursor = 0; rollout_next_demand(forecast, &cursor, &demand);) {
            has_revenue |= demand.revenue > 0;
            has_penalty |= demand.penalty > 0;
            has_sales |= demand.connection_cost > 0;
            has_load |= demand.load.is_given;
            has_fibres |= demand.fibres.is_given;
        }
        for (size_t i = 0; i < rollout_get_counts(forecast).levels; i++)
            has_load |= rollout_get_level(forecast, i).growth.is_given;
    }
    for (size_t i = 0; has_load && i < rollout_get_counts(instance).sites; i++)
        has_load = !rollout_get_site(instance, i).capacity.is_given;
    if (strcmp(network.problem, "backhaul") == 0)
        note_unlinked_sites(instance);
    note_empty_regions(instance);
    note_sunk_opex(instance);
    if (has_sales && objective != ROLLOUT_PROFIT)
        note("take-up and connection costs count only under --objective profit");
    if (has_fibres && network.tier_count == 0)
        note("fibres count only where hubs are designed, with tiers or --equipment");
    if (has_load)
        note("load and growth count only where sites have a capacity");
    if (!is_discounted && has_opex(instance))
        note("opex counts only under --objective npv or profit");
    if (network.discount_rate == 0 && is_discounted)
        note("there is no --discount-rate, so a later year's money counts as much as this year's");
    if (network.discount_rate > 0 && !is_discounted)
        note("--discount-rate counts only under --objective npv or profit");
    if (network.horizon.is_given && !is_discounted)
        note("--horizon counts only under --objective npv or profit");
    if (has_revenue != (objective == ROLLOUT_PROFIT))
        note(has_revenue ? "revenue counts only under --objective profit"
                         : "nothing earns any revenue; give --revenue, or a revenue column");
    if (has_penalty && objective == ROLLOUT_SERVED)
        note("penalties do not count under --objective served");
}

static void on_signal(int number)
{
    (void)number;
    rollout_solver *solver = running;
    is_interrupted = 1;
    if (solver)
        rollout_solver_cancel(solver); /* NOLINT(bugprone-signal-handler): it only stores to an atomic */
}

bool was_interrupted(void)
{
    return is_interrupted;
}

void catch_signals(void)
{
    if (is_interrupted)
        return;
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

struct display {
    bool is_live, logs;
    double shown_at;
};

static void show_progress(void *context, const rollout_progress *progress)
{
    struct display *display = context;
    bool is_maximised = !isnan(progress->upper_bound);
    double bound = is_maximised ? progress->upper_bound : progress->lower_bound,
           size = fmax(fabs(bound), fabs(progress->value));
    if (display->logs)
        fprintf(stderr, "progress %.4f %.15g %.15g\n", progress->seconds, progress->value, bound);
    if (!display->is_live || progress->seconds < display->shown_at + 0.05)
        return;
    display->shown_at = progress->seconds;
    fprintf(stderr, "\r%6.1f s   %s %s   bound %s   gap %.2f%%   (Ctrl-C keeps this plan)\033[K", progress->seconds,
            is_maximised ? "value" : "cost", amount(progress->value).text, amount(bound).text,
            size > 0 ? 100 * fabs(progress->value - bound) / size : 0);
}

static void show_solver(void *context, const char *name)
{
    if (((const struct display *)context)->logs)
        fprintf(stderr, "solver %s\n", name);
}

static struct display display_begin(const struct settings *settings)
{
    bool logs = option_text(settings, OPTION_PROGRESS);
    catch_signals();
    return (struct display){!logs && isatty(STDERR_FILENO), logs, -1};
}

static void display_end(const struct display *display)
{
    if (display->is_live)
        fputs("\r\033[K", stderr);
    if (is_interrupted)
        note("stopped early, with the best plan so far");
}

rollout_schedule *plan_here(const struct settings *settings, const rollout_instance *instance,
                            const rollout_options *options)
{
    struct display display = display_begin(settings);
    rollout_options watched = *options;
    watched.on_progress = show_progress;
    watched.on_solver = show_solver;
    watched.context = &display;
    rollout_solver *solver = NULL;
    rollout_schedule *schedule = NULL;
    rollout_error error;
    must(rollout_solver_new(instance, &watched, &solver, &error), &error);
    running = solver;
    if (is_interrupted)
        rollout_solver_cancel(solver);
    rollout_result result = rollout_solver_run(solver, &schedule, &error);
    running = NULL;
    rollout_solver_free(solver);
    display_end(&display);
    must(result, &error);
    return owned_schedule(settings->arena, schedule);
}

void put_wanted_revision(json_t *params, const struct settings *settings)
{
    if (option_text(settings, OPTION_IF_REVISION))
        put_number(params, "if_revision", (double)option_integer(settings, OPTION_IF_REVISION, 1, INT_MAX, 0));
}

rollout_schedule *plan_in_session(const struct settings *settings, struct remote *remote, const char *session,
                                  const rollout_options *options, const char **job)
{
    struct arena *arena = settings->arena;
    json_t *params = session_params(arena, session), *waiting = session_params(arena, session);
    write_options(arena, params, options);
    /* Or else the session's own would count. */
    put_number(params, "gap", options->gap);
    put_number(params, "change_cost", options->change_cost);
    put(params, "wait", json_false());
    put_wanted_revision(params, settings);
    if (option_text(settings, OPTION_FRESH))
        put(params, "fresh", json_true());
    catch_signals();
    *job = text_at(remote_call(remote, arena, "plan.solve", params, NULL), "job");
    put_string(waiting, "job", *job);
    return await_job(settings, remote, waiting);
}

rollout_schedule *await_job(const struct settings *settings, struct remote *remote, json_t *job)
{
    struct arena *arena = settings->arena;
    struct display display = display_begin(settings);
    json_t *schedule =
        remote_call(remote, arena, "plan.wait", job, &(struct watcher){show_progress, &display, &is_interrupted});
    display_end(&display);
    return schedule_from_json(arena, schedule, NULL);
}

rollout_schedule *plan_anywhere(const struct settings *settings, const rollout_instance *instance,
                                const rollout_options *options)
{
    struct arena *arena = settings->arena;
    if (!remote_address(settings))
        return plan_here(settings, instance, options);
    struct remote *remote = remote_connect(settings, remote_address(settings));
    struct upload upload = upload_begin_scratch(remote, arena, instance);
    const char *session = upload.session;
    rollout_schedule *volatile schedule = NULL;
    rollout_error error, ignored;
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        upload_instance(&upload, instance, false);
        schedule = plan_in_session(settings, remote, session, options, &(const char *){NULL});
        trap_leave(&trap);
    }
    /* A failure to tidy up must not cost the plan, or hide the first failure. */
    if ((schedule || error.kind != ROLLOUT_IO) && !TRAPPED(&trap, &ignored)) {
        remote_call(remote, arena, "session.close", session_params(arena, session),
                    &(struct watcher){.is_interrupted = &is_interrupted});
        trap_leave(&trap);
    }
    if (!schedule)
        fail_with(&error);
    return schedule;
}
