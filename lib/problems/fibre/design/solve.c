/* The order of work: a first tree, layout and bound; the relaxation to trenches, whose best tree is the next layout's;
 * the bound on the equipment; and annealing, for longer each time. */
#include "engine/rounds.h"
#include "engine/solver.h"
#include "problems/fibre/design/design.h"
#include "problems/fibre/design_bound/equipment_bound.h"
#include "problems/fibre/design_bound/trenches.h"
#include "problems/fibre/layout/first_layout.h"
#include "problems/fibre/layout/layout_search.h"
#include "problems/fibre/layout/offer_layout.h"

/* Shares of the time that is left, at most. */
#define TRENCH_SHARE 0.2
#define BOUND_SHARE 0.15
/* The first annealing takes this long for each home. Each further one takes this many times as long, or all the rest.
 */
#define FIRST_SECONDS_EACH 2e-5
#define GROWTH 8
/* A replan stays cool, so that it stays close to its start. */
#define HEAT_OF_A_REPLAN 0.02
/* A first layout that breaks a limit gets this many short annealings, however late it is. */
enum { MOST_REPAIRS = 12 };

struct designer {
    struct worker *worker;
    struct task *task;
    const struct plant *plant;
    struct neighbourhood neighbourhood;
    struct trenches trenches;
    struct cap_control *cap_control;
    struct layout *layout;
    double equipment_bound;
};

static void report_bound(const struct designer *designer)
{
    const struct trenches *trenches = &designer->trenches;
    double shares = trenches->task->bound - trenches->credit;
    task_raise_price_bound(designer->task, isinf(shares) ? shares : safe_bound(shares + designer->equipment_bound, 0));
}

/* A replan goes on from the best design so far, or else from the one that it was given. */
static const struct design *earlier_design(struct arena *arena, struct task *task)
{
    const struct design *best =
        task->start_designs && task_has_own_plan(task) ? task_best_designs(arena, task, NULL) : NULL;
    return best ? best : task->start_designs;
}

static void lay_out(struct designer *designer)
{
    struct worker *worker = designer->worker;
    struct task *task = designer->task, *relaxed = designer->trenches.task;
    if (designer->layout)
        arena_free(designer->layout->arena);
    struct arena *arena = arena_new(worker->arena);
    const struct design *design = earlier_design(arena, task);
    int *served = new_ints(arena, task->model->demand_count, NEVER);
    relaxed->method->find_served(arena, relaxed->model, relaxed->plan, served);
    const int *up = span_forest(arena, designer->plant, relaxed->plan, design);
    designer->cap_control = cap_control_new(arena, designer->plant);
    designer->layout = layout_new(arena, designer->plant, &designer->cap_control->steering, up);
    fill_layout(designer->layout, &designer->neighbourhood,
                design && task->close_to ? design_served(arena, task->model, design) : served, design);
    cap_control_calibrate(designer->cap_control, designer->layout);
    worker_persist(worker, designer->layout->ticks);
    designer->layout->ticks = 0;
    offer_layout(worker, task, designer->layout);
}

/* Until the worker's deadline. */
static void anneal(struct designer *designer, double heat)
{
    anneal_layout(designer->worker, designer->task, designer->layout, &designer->neighbourhood, designer->cap_control,
                  heat);
}

static void find_neighbours(struct designer *designer)
{
    if (!designer->neighbourhood.near.start)
        neighbourhood_find_near(designer->worker, &designer->neighbourhood, designer->plant);
}

static double first_seconds(const struct designer *designer)
{
    return FIRST_SECONDS_EACH * (designer->plant->homes.count + 50);
}

static void solve_trenches(struct designer *designer, double deadline)
{
    double end = designer->worker->deadline;
    task_solve(designer->worker, designer->trenches.task, deadline);
    worker_set_deadline(designer->worker, end);
    report_bound(designer);
}

static void improve(struct designer *designer)
{
    struct worker *worker = designer->worker;
    struct task *task = designer->task;
    double end = worker->deadline, heat = task->close_to ? HEAT_OF_A_REPLAN : 1,
           before = designer->trenches.task->value;
    /* Without a limit, the shares are those of a generous one. */
    double horizon = fmin(end, worker_now(worker) + 2000 * first_seconds(designer));
    solve_trenches(designer, worker_share(worker, horizon, TRENCH_SHARE));
    if (designer->trenches.task->value < before && !task->start_designs)
        lay_out(designer);
    struct round_lengths lengths = {first_seconds(designer), .most_first = 1.0 / GROWTH, .growth = GROWTH,
                                    .last_from = GROWTH};
    for (struct rounds rounds = rounds_new(worker, task, lengths); rounds_next(&rounds);) {
        find_neighbours(designer);
        rounds_start_clock(&rounds);
        anneal(designer, rounds.number == 0 ? heat / GROWTH : heat);
        if (rounds.number == 0 && !designer->trenches.has_shares_of_boxes && task->bound_share > 0) {
            worker_set_deadline(worker, worker_share(worker, horizon, BOUND_SHARE));
            designer->equipment_bound =
                fmax(designer->equipment_bound, bound_equipment(worker, designer->plant, designer->layout));
            report_bound(designer);
        }
    }
}

void solve_design(struct worker *worker, struct task *task)
{
    struct arena *arena = worker->arena;
    const struct plant *plant = plant_new(arena, task);
    struct designer designer = {worker, task, plant, neighbourhood_new(arena, plant), trenches_new(arena, plant)};
    designer.equipment_bound = designer.trenches.has_shares_of_boxes ? 0 : bound_by_counting(arena, plant);
    solve_trenches(&designer, 0);
    if (isinf(task->bound))
        return;
    lay_out(&designer);
    if (plant->homes.count == 0)
        return;
    double end = worker->deadline;
    for (int repairs = 0; repairs < MOST_REPAIRS && !task_has_own_plan(task) && !worker->control->cancelled;
         repairs++) {
        find_neighbours(&designer);
        worker_set_deadline(worker, worker_now(worker) + first_seconds(&designer));
        anneal(&designer, 1.0 / GROWTH);
    }
    worker_set_deadline(worker, end);
    if (!worker_poll(worker) && !task_is_solved(task))
        improve(&designer);
}
