/* Several threads in one solve, watched and cancelled from another. Most telling under ThreadSanitizer. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/team.h"
#include "suites.h"

enum { SIDE = 30, IMPROVEMENTS = 6 };

/* A grid with random costs: too large to be proven at once. */
static rollout_instance *grid(bool is_fibre)
{
    rollout_network network = rollout_default_network(is_fibre ? "steiner" : "r-domination");
    network.metric = is_fibre ? ROLLOUT_NO_METRIC : ROLLOUT_PLANE;
    network.radius = is_fibre ? NAN : 2.3;
    rollout_instance *instance = NULL;
    rollout_error error;
    struct random random = {1};
    ASSERT_OK(rollout_instance_new(&network, &instance, &error));
    for (int node = 0; node < SIDE * SIDE; node++) {
        char ids[3][12];
        for (int i = 0; i < 3; i++)
            snprintf(ids[i], sizeof ids[i], "%d", (node + (int[]){0, 1, SIDE}[i]) % (SIDE * SIDE));
        for (int i = 1; is_fibre && i < 3; i++) {
            rollout_link link = rollout_default_link(ids[0], ids[i]);
            link.terms.cost = 10 + random_unit(&random);
            ASSERT_OK(rollout_add_link(instance, &link, &error));
        }
        rollout_demand demand = rollout_default_demand(ids[0], random_below(&random, 4));
        demand.place = (rollout_place){ROLLOUT_PLANE, node % SIDE, (double)node / SIDE};
        if (!is_fibre || random_below(&random, 4) == 0)
            ASSERT_OK(rollout_add_demand(instance, &demand, &error));
    }
    return instance;
}

struct watch {
    rollout_solver *solver;
    atomic_int reports;
    rollout_progress last;
};

static void on_progress(void *context, const rollout_progress *progress)
{
    struct watch *watch = context;
    ck_assert(watch->reports == 0 ||
              (progress->value <= watch->last.value && progress->lower_bound >= watch->last.lower_bound));
    watch->last = *progress;
    watch->reports++;
}

static void *watch_then_cancel(void *context)
{
    struct watch *watch = context;
    for (rollout_error error; watch->reports < IMPROVEMENTS; usleep(2000)) {
        rollout_schedule *schedule = NULL;
        ASSERT_OK(rollout_solver_best(watch->solver, &schedule, &error));
        rollout_schedule_free(schedule);
    }
    rollout_solver_cancel(watch->solver);
    return NULL;
}

START_TEST(a_cancel_keeps_the_best_plan)
{
    rollout_instance *instance = grid(_i);
    struct watch watch = {0};
    rollout_options options = rollout_default_options();
    options.threads = 3;
    options.time_limit = INFINITY;
    options.on_progress = on_progress;
    options.context = &watch;
    rollout_schedule *schedule = NULL;
    rollout_error error;
    pthread_t watcher = 0;
    ASSERT_OK(rollout_solver_new(instance, &options, &watch.solver, &error));
    ck_assert_int_eq(pthread_create(&watcher, NULL, watch_then_cancel, &watch), 0);
    ASSERT_OK(rollout_solver_run(watch.solver, &schedule, &error));
    pthread_join(watcher, NULL);
    ck_assert_int_eq(schedule->status, ROLLOUT_FEASIBLE);
    ck_assert_double_eq(schedule->value, watch.last.value);
    ASSERT_OK(rollout_check(instance, schedule, &error));
    rollout_schedule_free(schedule);
    rollout_solver_free(watch.solver);
    rollout_instance_free(instance);
}
END_TEST

enum { LOOP_LENGTH = 5000, LOOPS = 300 };

struct tally {
    int visits[LOOP_LENGTH];
    pthread_t leader;
    atomic_int helped;
};

static int64_t visit(void *context, int first, int end)
{
    struct tally *tally = context;
    for (int i = first; i < end; i++)
        tally->visits[i]++;
    tally->helped += !pthread_equal(pthread_self(), tally->leader);
    while (tally->helped == 0)
        usleep(100);
    return end - first;
}

static void run_loops(struct worker *worker, void *tally)
{
    for (int loop = 0; loop < LOOPS; loop++)
        team_for(worker, LOOP_LENGTH, 100000 + 10000 * (int64_t)loop, visit, tally);
}

START_TEST(a_shared_loop_visits_each_index_once)
{
    struct control control = {.threads = 3};
    struct worker leader = {&control, arena_new(NULL), .deadline = INFINITY};
    struct tally tally = {.leader = pthread_self()};
    team_assist(&leader, INT64_MAX, run_loops, &tally);
    for (int i = 0; i < LOOP_LENGTH; i++)
        ck_assert_int_eq(tally.visits[i], LOOPS);
    arena_free(leader.arena);
}
END_TEST

static rollout_result leap_a_second(struct worker *worker)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        return trap.kind;
    worker_end_blocking(worker, worker_begin_blocking(worker, (int64_t)TICKS_PER_SECOND));
    return trap_leave(&trap);
}

START_TEST(no_leap_begins_that_would_end_too_late)
{
    struct control control = {.counts_work = true};
    struct worker worker = {&control, .deadline = 2.5, .abandon_at = 2.5};
    ck_assert_int_eq(leap_a_second(&worker), ROLLOUT_OK);
    ck_assert_int_eq(leap_a_second(&worker), ROLLOUT_OK);
    ck_assert_int_eq(leap_a_second(&worker), ROLLOUT_CANCELLED);
    ck_assert_double_eq(worker_now(&worker), 2);
}
END_TEST

static void count_member(struct worker *worker, void *count)
{
    (void)worker;
    ++*(atomic_int *)count;
}

static void count_first_half(struct worker *worker, void *counts)
{
    team_run(worker, count_member, (atomic_int *)counts);
}

static void count_second_half(struct worker *worker, void *counts)
{
    team_run(worker, count_member, (atomic_int *)counts + 1);
}

START_TEST(two_jobs_share_the_threads)
{
    const struct control control = {.counts_work = true, _i};
    struct worker leader = {&control, arena_new(NULL), .deadline = INFINITY, INFINITY};
    atomic_int counts[2] = {0};
    team_split(&leader, count_first_half, count_second_half, counts);
    ck_assert_int_eq(counts[0], (_i + 1) / 2);
    ck_assert_int_eq(counts[1], _i / 2);
    ck_assert_int_eq(worker_threads(&leader), _i);
    arena_free(leader.arena);
}
END_TEST

void add_threads_tests(TCase *tests)
{
    tcase_add_test(tests, no_leap_begins_that_would_end_too_late);
    tcase_add_test(tests, a_shared_loop_visits_each_index_once);
    tcase_add_loop_test(tests, two_jobs_share_the_threads, 2, 6);
    tcase_add_loop_test(tests, a_cancel_keeps_the_best_plan, 0, 2);
}
