/* Towers for several futures are one set cover. The stages form a tree: a chain of common ones, and a branch for each
 * future. A column builds a site at a node of that tree, and covers the demand in its reach there and below. */
#include "engine/solver.h"
#include "problems/towers/towers.h"
#include "scenarios/scenarios.h"
#include "set_cover/matrix.h"

struct row {
    int future, demand, stage;
    double loss; /* NAN where it is required */
};

struct column {
    int entry, stage; /* of the joint plan */
};

struct flattening {
    struct arena *arena;
    const struct run *run;
    VEC(struct row) rows;
    VEC(struct column) columns;
    double_vec price;
    int stages;     /* of the longest future */
    int *column_of; /* by entry of the joint plan, and stage; or NONE */
};

static int entry_of(const struct run *run, int future, int site, int stage)
{
    return stage < run->futures.common_stages ? site : (future + 1) * run->futures.at[0].model->plan_length + site;
}

static int *column_at(const struct flattening *flat, int future, int site, int stage)
{
    return &flat->column_of[(size_t)entry_of(flat->run, future, site, stage) * (size_t)flat->stages + (size_t)stage];
}

/* What a price or loss of the future adds to the expected value. One of a common stage arises in all futures. */
static double expected(const struct run *run, int future, int item, int stage,
                       double (*amount)(const struct task *, int, int))
{
    bool is_common = stage < run->futures.common_stages;
    double sum = 0;
    for (int i = is_common ? 0 : future; i < (is_common ? run->futures.count : future + 1); i++)
        sum += run->futures.at[i].probability * amount(run->alone[i].task, item, stage);
    return sum;
}

/* A site needs a column only where a row begins: to build it later costs no more, even in every future. */
static void add_row(struct flattening *flat, struct row row)
{
    const struct task *task = flat->run->alone[row.future].task;
    const struct reach *reach = task->model->prepared;
    FOR_EACH (site, reach->sites_of, row.demand) {
        if (task->fixed[site] <= row.stage)
            return;
    }
    PUSH(flat->arena, flat->rows, row);
    FOR_EACH (site, reach->sites_of, row.demand) {
        int *column = column_at(flat, row.future, site, row.stage);
        if (*column != NONE || task->opens[site] > row.stage)
            continue;
        *column = flat->columns.count;
        PUSH(flat->arena, flat->columns, (struct column){entry_of(flat->run, row.future, site, row.stage), row.stage});
        PUSH(flat->arena, flat->price, expected(flat->run, row.future, site, row.stage, task_price));
    }
}

static void add_rows(struct worker *worker, struct flattening *flat, int future)
{
    const struct task *task = flat->run->alone[future].task;
    const struct reach *reach = task->model->prepared;
    struct arena *arena = arena_new(flat->arena);
    int count = task->model->demand_count, first = future > 0 ? flat->run->futures.common_stages : 0;
    double *rank = NEW(arena, double, count);
    bool *is_redundant = NEW(arena, bool, count);
    for (int demand = 0; demand < count; demand++)
        rank[demand] =
            (task->due[demand] + 1) *
            (task->required[demand] == task->due[demand] && list_length(&reach->sites_of, demand) > 0 ? 1 : -1);
    struct lists demand_of = lists_transpose(arena, &reach->sites_of, task->model->site_count);
    find_redundant_rows(worker, &reach->sites_of, &demand_of, rank, is_redundant);
    for (int demand = 0; demand < count; demand++) {
        int last = is_redundant[demand] ? NONE : MIN(task->required[demand], task->stage_count - 1);
        for (int stage = MAX(first, task->due[demand]); stage <= last; stage++) {
            double loss = stage == task->required[demand] ? NAN : expected(flat->run, future, demand, stage, task_loss);
            if (loss != 0)
                add_row(flat, (struct row){future, demand, stage, loss});
        }
    }
    worker_persist(worker, 10 * (int64_t)lists_size(&reach->sites_of));
    arena_free(arena);
}

static struct reach *flat_reach(struct worker *worker, const struct flattening *flat)
{
    struct lists_builder builder = lists_begin(flat->arena);
    FOR_EACH_ITEM (row, flat->rows.at, flat->rows.count) {
        const struct reach *own = flat->run->futures.at[row->future].model->prepared;
        FOR_EACH (site, own->sites_of, row->demand) {
            for (int stage = 0; stage <= row->stage; stage++) {
                if (*column_at(flat, row->future, site, stage) != NONE)
                    lists_add(&builder, *column_at(flat, row->future, site, stage));
            }
        }
        worker_persist(worker, 20 * (int64_t)lists_open_length(&builder));
        lists_close(&builder);
    }
    struct reach *reach = NEW(flat->arena, struct reach, 1);
    reach->sites_of = lists_finish(&builder);
    reach->demand_of = lists_transpose(flat->arena, &reach->sites_of, flat->columns.count);
    return reach;
}

/* Of one stage, with a site for each column and a demand item for each row. */
static struct model *flat_model(struct worker *worker, const struct flattening *flat)
{
    struct model *model = model_anonymous(flat->arena, &cover_method.problem, flat->columns.count, flat->rows.count);
    COPY(model->cost, flat->price.at, flat->columns.count);
    model->prepared = flat_reach(worker, flat);
    for (int row = 0; row < flat->rows.count; row++) {
        model->demand[row].penalty = flat->rows.at[row].loss;
        model->required[row] = isnan(flat->rows.at[row].loss) ? 0 : NEVER;
        model->has_optional_demand |= model->required[row] == NEVER;
    }
    return model;
}

static int *flat_plan(const struct flattening *flat, const int *joint)
{
    int *plan = joint ? NEW(flat->arena, int, flat->columns.count) : NULL;
    for (int i = 0; joint && i < flat->columns.count; i++)
        plan[i] = joint[flat->columns.at[i].entry] == flat->columns.at[i].stage ? 0 : NEVER;
    return plan;
}

static int *joint_plan(struct arena *arena, const void *context, const int *plan)
{
    const struct flattening *flat = context;
    int *joint = joint_plan_new(arena, flat->run);
    for (int i = 0; i < flat->columns.count; i++) {
        struct column column = flat->columns.at[i];
        joint[column.entry] = plan[i] == NEVER ? joint[column.entry] : MIN(joint[column.entry], column.stage);
    }
    return joint;
}

static void pass_on_bound(void *joint, const struct task *task)
{
    task_raise_price_bound(joint, task->bound);
}

void cover_futures(struct worker *worker, struct task *joint)
{
    const struct run *run = joint->plan_context;
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    struct flattening flat = {arena, run};
    RESERVE(arena, flat.price, 1);
    for (int i = 0; i < run->futures.count; i++)
        flat.stages = MAX(flat.stages, run->alone[i].task->stage_count);
    size_t slots = (size_t)run->model->plan_length * (size_t)flat.stages;
    flat.column_of = NEW(arena, int, slots);
    FILL(flat.column_of, slots, NONE);
    for (int i = 0; i < run->futures.count; i++)
        add_rows(worker, &flat, i);
    struct task *task = task_new(arena, flat_model(worker, &flat), &cover_method);
    task->start = flat_plan(&flat, run->task->start);
    task->close_to = flat_plan(&flat, run->task->close_to);
    task->wants_proof = run->task->wants_proof;
    task->parent = task->context = run->task;
    task->for_parent = joint_plan;
    task->plan_context = &flat;
    task->on_progress = pass_on_bound;
    task_search(worker, task);
    arena_free(arena);
    worker->arena = outer;
}
