#include "engine/formulation.h"
#include "engine/caps.h"

#include <ctype.h>

/* In coefficients. GLPK usually closes a small model in a blink. Past the largest, one of its steps takes too long to
 * keep a time limit or answer a cancel. */
enum { SMALL_MODEL = 12000, LARGEST_MODEL = 100000, LARGEST_MODEL_FOR_PROOF = 400000 };
#define ROW_TOLERANCE 1e-7

static size_t slot_of(const struct task *task, int entry, int stage)
{
    return (size_t)entry * (size_t)task->stage_count + (size_t)stage;
}

int formulation_build(struct formulation *formulation, int object, int stage)
{
    const struct task *task = formulation->task;
    int *column = &formulation->column_of[slot_of(task, object, stage)];
    if (*column == NONE && stage >= task->opens[object])
        *column = milp_binary(&formulation->milp, task_price(task, object, stage));
    return *column;
}

void formulation_add_standing_times(struct formulation *formulation, int object, int first, int stage,
                                    double coefficient)
{
    const struct task *task = formulation->task;
    if (model_is_removable(task->model, object))
        milp_term(&formulation->milp, formulation->stands[slot_of(task, object, stage)], coefficient);
    for (int built = first; built <= stage && !model_is_removable(task->model, object); built++)
        milp_term(&formulation->milp, formulation_build(formulation, object, built), coefficient);
}

void formulation_add_standing(struct formulation *formulation, int object, int first, int stage)
{
    formulation_add_standing_times(formulation, object, first, stage, 1);
}

/* Building, standing and removal each have their own price, so that none is below 0. */
static void add_removable(struct formulation *formulation, int site)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    struct milp *milp = &formulation->milp;
    int entry = model->object_count + site;
    for (int stage = 0, before = NONE; stage < task->stage_count; stage++) {
        int build = formulation_build(formulation, site, stage),
            *removal = &formulation->column_of[slot_of(task, entry, stage)];
        int stands = formulation->stands[slot_of(task, site, stage)] =
            milp_binary(milp, task->opex[site] * (task->running[stage] - task->running[stage + 1]));
        if (build != NONE && task->fixed[site] == NEVER)
            milp->objective.at[build] = task->cost[site] * task->capital[stage];
        if (stage >= task->opens[entry])
            *removal = milp_binary(milp, model->sites[site].removal * task->capital[stage]);
        milp_term(milp, before, 1);
        milp_term(milp, build, 1);
        milp_term(milp, *removal, -1);
        milp_term(milp, stands, -1);
        milp_close_row(milp, 0, 0);
        milp_term(milp, model->built[site] && stage == 0 ? build : before, 1);
        milp_term(milp, *removal, -1);
        milp_close_row(milp, 0, INFINITY);
        before = stands;
    }
}

/* With the radio keys, a build can get in the way, and a second one would add capacity. */
static void build_at_most_once(struct formulation *formulation)
{
    const struct task *task = formulation->task;
    for (int object = 0; object < task->model->object_count; object++) {
        if (model_is_removable(task->model, object))
            add_removable(formulation, object);
        for (int stage = 0; stage < task->stage_count; stage++)
            milp_term(&formulation->milp, formulation_build(formulation, object, stage), 1);
        milp_close_row(&formulation->milp, -INFINITY, 1);
    }
    for (int entry = 0; entry < task->model->plan_length; entry++) {
        if (task->fixed[entry] == NEVER)
            continue;
        milp_term(&formulation->milp, formulation->column_of[slot_of(task, entry, task->fixed[entry])], 1);
        milp_close_row(&formulation->milp, 1, 1);
    }
}

static void limit_what_is_left_out(struct formulation *formulation)
{
    const struct task *task = formulation->task;
    for (int row = 0; row < share_row_count(task); row++) {
        int region = row / task->stage_count;
        if (isinf(task->allowance[row]))
            continue;
        for (int demand = 0; demand < task->model->demand_count; demand++) {
            if (region == 0 || model_region(task->model, demand) == region)
                milp_term(&formulation->milp, formulation_left_out(formulation, demand, row % task->stage_count),
                          task->model->demand[demand].weight);
        }
        milp_close_row(&formulation->milp, -INFINITY, task->allowance[row]);
    }
}

/* All of an area that is due is left out together, or not at all where some of it must be served. */
static void tie_area(struct formulation *formulation, int area, int stage)
{
    const struct task *task = formulation->task;
    int anchor = INT_MAX;
    FOR_EACH (demand, task->model->in_area, area)
        anchor = task->due[demand] <= stage ? MIN(anchor, formulation_left_out(formulation, demand, stage)) : anchor;
    FOR_EACH (demand, task->model->in_area, area) {
        int column = formulation_left_out(formulation, demand, stage);
        if (column == NONE || column == anchor)
            continue;
        milp_term(&formulation->milp, column, 1);
        milp_term(&formulation->milp, anchor, -1);
        milp_close_row(&formulation->milp, 0, 0);
    }
}

static void add_optional_demand(struct formulation *formulation)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    struct milp *milp = &formulation->milp;
    formulation->left_out = NEW(milp->arena, int, (size_t)model->demand_count *(size_t)task->stage_count);
    for (int demand = 0, *column = formulation->left_out; demand < model->demand_count; demand++) {
        for (int stage = 0; stage < task->stage_count; stage++, column++) {
            *column = task->due[demand] <= stage && !task_requires(task, demand, stage)
                          ? milp_column(milp, task_loss(task, demand, stage), 1)
                          : NONE;
            if (*column != NONE)
                milp->is_integer.at[*column] = !model->has_capacity;
        }
    }
    limit_what_is_left_out(formulation);
    for (int slot = 0; model->area && slot < model->in_area.count * task->stage_count; slot++)
        tie_area(formulation, slot / task->stage_count, slot % task->stage_count);
}

static void add_outlays(struct formulation *formulation, int first, int last)
{
    FOR_EACH_ITEM (outlay, formulation->outlays.at, formulation->outlays.count) {
        if (outlay->stage >= first && outlay->stage <= last)
            milp_term(&formulation->milp, outlay->column, outlay->cost);
    }
}

static void limit_spending(struct formulation *formulation)
{
    const struct task *task = formulation->task;
    for (int stage = 0; stage < task->stage_count; stage++) {
        double room = task->spend[stage];
        if (isinf(room))
            continue;
        for (int object = 0; object < task->model->object_count; object++) {
            room -= task->fixed[object] == stage ? task->cost[object] : 0;
            if (task->fixed[object] == NEVER)
                milp_term(&formulation->milp, formulation->column_of[slot_of(task, object, stage)], task->cost[object]);
        }
        for (int site = 0; task->model->has_removal && site < task->model->site_count; site++)
            milp_term(&formulation->milp,
                      formulation->column_of[slot_of(task, task->model->object_count + site, stage)],
                      task->model->sites[site].removal);
        add_outlays(formulation, stage, stage);
        milp_close_row(&formulation->milp, -INFINITY, room);
    }
}

static void limit_crew(struct formulation *formulation, enum crew crew)
{
    const struct task *task = formulation->task;
    const double *room = caps_of_crew(formulation->milp.arena, task, crew).spend;
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (isinf(room[stage]))
            continue;
        for (int object = 0; object < task->model->object_count; object++) {
            if (task->fixed[object] == NEVER && crew_of(task, object) == crew)
                milp_term(&formulation->milp, formulation->column_of[slot_of(task, object, stage)], task->work[object]);
        }
        milp_close_row(&formulation->milp, -INFINITY, room[stage]);
    }
}

/* Adds to the program. In the first stages, everything that may be built has a column, needed or not. */
static struct formulation formulate_after(struct worker *worker, struct milp milp, const struct task *task,
                                          int first_stages)
{
    struct arena *arena = milp.arena;
    size_t count = slot_of(task, task->model->plan_length, 0);
    struct formulation formulation = {task, milp, NEW(arena, int, count),
                                      NEW(arena, int, task->model->has_removal ? count : 0)};
    FILL(formulation.column_of, count, NONE);
    if (task->model->radio_key)
        build_at_most_once(&formulation);
    for (int stage = 0; stage < first_stages; stage++) {
        for (int object = 0; object < task->model->object_count; object++)
            formulation_build(&formulation, object, stage);
    }
    add_optional_demand(&formulation);
    task->method->formulate(worker, &formulation);
    if (task->spend)
        limit_spending(&formulation);
    for (enum crew crew = 0; crew < CREW_KINDS && task->work; crew++)
        limit_crew(&formulation, crew);
    return formulation;
}

static struct formulation formulate(struct worker *worker, struct arena *arena, const struct task *task)
{
    return formulate_after(worker, milp_new(arena), task, 0);
}

/* total[stage] <= limit[stage] + slope[stage] * slack, where either array may be NULL for zeros. */
static void limit_totals(struct formulation *formulation, const double *limit, int slack, const double *slope)
{
    const struct task *task = formulation->task;
    for (int stage = 0; stage < task->stage_count; stage++) {
        double room = limit ? limit[stage] : 0;
        if (isinf(room))
            continue;
        for (int object = 0; object < task->model->object_count; object++) {
            const int *columns = formulation->column_of + (size_t)object * (size_t)task->stage_count;
            room -= task->fixed[object] <= stage ? task->cost[object] : 0;
            for (int built = 0; built <= stage && task->fixed[object] == NEVER; built++)
                milp_term(&formulation->milp, columns[built], task->cost[object]);
        }
        add_outlays(formulation, 0, stage);
        milp_term(&formulation->milp, slack, slope ? -slope[stage] : 0);
        milp_close_row(&formulation->milp, -INFINITY, room);
    }
}

/* The slack's column counts in this unit, so that it stays near 1. */
static void minimise_slack(struct formulation *formulation, const double *limit, const double *slope, double unit)
{
    struct milp *milp = &formulation->milp;
    FILL(milp->objective.at, milp->objective.count, 0);
    limit_totals(formulation, limit, milp_column(milp, unit, INFINITY), slope);
}

struct formulation formulation_append(struct worker *worker, struct milp milp, const struct task *task,
                                      int first_stages)
{
    struct formulation formulation = formulate_after(worker, milp, task, first_stages);
    if (task->budget)
        limit_totals(&formulation, task->budget, NONE, NULL);
    return formulation;
}

int *formulation_plan(const struct formulation *formulation, const double *solution)
{
    const struct task *task = formulation->task;
    int *plan = new_ints(formulation->milp.arena, task->model->plan_length, NEVER);
    const int *column = formulation->column_of;
    for (int object = 0; object < task->model->plan_length; object++) {
        for (int stage = 0; stage < task->stage_count; stage++, column++) {
            if (*column != NONE && solution[*column] > 0.5)
                plan[object] = MIN(plan[object], stage);
        }
    }
    return plan;
}

static double size_of(const struct worker *worker, const struct task *task)
{
    return worker_size(worker, task->model_size > 0 ? task->model_size : task->method->model_size(task));
}

bool formulation_is_small(const struct worker *worker, const struct task *task)
{
    return size_of(worker, task) <= SMALL_MODEL;
}

bool formulation_fits(const struct worker *worker, const struct task *task)
{
    return size_of(worker, task) <= (task->wants_proof ? LARGEST_MODEL_FOR_PROOF : LARGEST_MODEL);
}

void formulation_solve(struct worker *worker, struct task *task)
{
    struct arena *arena = arena_new(worker->arena);
    struct formulation formulation = formulation_append(worker, milp_new(arena), task, 0);
    if (task->divisor)
        minimise_slack(&formulation, NULL, task->divisor, 1);

    double constant = task->divisor ? 0 : task->constant;
    struct milp_outcome outcome = milp_solve(worker, &formulation.milp, task->value - constant, INT64_MAX);
    int *plan = outcome.solution ? formulation_plan(&formulation, outcome.solution) : NULL;
    if (plan && task->method->read_design)
        task_offer_designs(worker, task, plan,
                           (struct design[]){task->method->read_design(&formulation, outcome.solution, plan)});
    else if (plan)
        task_offer(worker, task, plan);
    /* With divisors below the true optima, the least slack overstates the best possible ratio; the caller checks. */
    task_raise_bound(task, fmin(outcome.bound + constant, task->value));
    arena_free(arena);
}

double formulation_least_excess(struct worker *worker, const struct task *task, const double *budget)
{
    struct arena *arena = arena_new(worker->arena);
    struct formulation formulation = formulate(worker, arena, task);
    double known = 0, largest = 0;
    for (int stage = 0; stage < task->stage_count; stage++) {
        known = fmax(known, task->miss_totals[stage] - budget[stage]);
        largest = isinf(budget[stage]) ? largest : fmax(largest, budget[stage]);
    }
    minimise_slack(&formulation, budget, new_doubles(arena, (size_t)task->stage_count, known + largest),
                   known + largest);
    double excess = known > 0 ? milp_solve(worker, &formulation.milp, known, INT64_MAX).bound : 0;
    arena_free(arena);
    /* The rows hold to GLPK's tolerance, which a smaller excess could be due to. */
    return excess > ROW_TOLERANCE * (known + largest) ? excess : 0;
}

void formulation_annotate(const struct formulation *formulation, const char *suffix, const char **notes)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    const int *column = formulation->column_of;
    for (int object = 0; object < model->plan_length; object++) {
        for (int stage = 0; stage < task->stage_count; stage++, column++) {
            if (*column == NONE)
                continue;
            char *note =
                arena_printf(formulation->milp.arena, "%s %.200s at level %d%.60s",
                             object < model->object_count ? "builds" : "removes",
                             model_object_id(model, object % model->object_count), model->levels[stage].level, suffix);
            for (char *letter = note; *letter; letter++)
                *letter = iscntrl((unsigned char)*letter) ? ' ' : *letter;
            notes[*column] = note;
        }
    }
}

void formulation_export(struct worker *worker, const struct task *task, void (*write)(void *, const char *),
                        void *context)
{
    struct formulation formulation = formulation_append(worker, milp_new(worker->arena), task, 0);
    const char **notes = NEW(worker->arena, const char *, formulation.milp.objective.count);
    formulation_annotate(&formulation, "", notes);
    milp_write_lp(&formulation.milp, task->constant - task->ceiling, task->is_maximised, notes, write, context);
}
