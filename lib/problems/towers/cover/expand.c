/* From sites and stages to a set cover. A row is a demand item at a stage. Column (site, stage) covers the rows in the
 * site's reach from that stage on. Rows are thinned out first, while each still lists sites and not their columns.
 * Both are numbered breadth first, so that what is close on the map is close in memory. */
#include "problems/towers/cover/expand.h"

#include "problems/towers/cover/cover.h"

/* Entries. The search keeps some three copies of the matrix. */
#define LARGEST_MATRIX 1.5e8

struct row {
    int demand, stage;
    double penalty; /* the price of leaving it uncovered, or INFINITY */
};

/* Here a site's number is its position in `sites`. */
struct expander {
    const struct task *task;
    struct arena *arena;
    VEC(struct row) rows;
    int_vec sites;
    int *site_number;
    struct lists sites_of, rows_of;

    struct expansion *expansion;
    int *penalty_column; /* by row, or NONE */
    int *first_column;   /* by site, and one more */
};

static void add_row(struct expander *expander, struct lists_builder *builder, struct row row)
{
    const struct task *task = expander->task;
    const struct reach *reach = task->model->prepared;
    FOR_EACH (site, reach->sites_of, row.demand) {
        if (task->fixed[site] <= row.stage)
            return;
    }
    FOR_EACH (site, reach->sites_of, row.demand) {
        if (task->opens[site] > row.stage)
            continue;
        if (expander->site_number[site] == NONE) {
            expander->site_number[site] = expander->sites.count;
            PUSH(expander->arena, expander->sites, site);
        }
        lists_add(builder, expander->site_number[site]);
    }
    lists_close(builder);
    PUSH(expander->arena, expander->rows, row);
}

static void list_rows(struct worker *worker, struct expander *expander, const double *multiplier)
{
    const struct task *task = expander->task;
    const struct reach *reach = task->model->prepared;
    struct arena *arena = arena_new(expander->arena);
    struct lists_builder builder = lists_begin(arena);
    RESERVE(arena, builder.item, lists_size(&reach->sites_of));
    const int *order = lists_components(arena, &reach->sites_of, &reach->demand_of).item;
    for (int i = 0; i < task->model->demand_count && !worker->stopped; i++) {
        int demand = order[i], required = task->required[demand];
        for (int stage = task->due[demand]; stage <= MIN(required, task->stage_count - 1); stage++) {
            double penalty = stage == required ? INFINITY : price_of_leaving_out(task, multiplier, demand, stage);
            if (penalty > 0 && !worker_spend(worker, 50 + 10 * (int64_t)list_length(&reach->sites_of, demand)))
                add_row(expander, &builder, (struct row){demand, stage, penalty});
        }
    }
    if (worker->stopped)
        return;
    struct lists unsorted = lists_finish(&builder);
    expander->rows_of = lists_transpose(expander->arena, &unsorted, expander->sites.count);
    arena_free(arena);
    expander->sites_of = lists_transpose(expander->arena, &expander->rows_of, expander->rows.count);
}

static void thin_out_rows(struct worker *worker, struct expander *expander)
{
    struct arena *arena = expander->arena;
    struct row *rows = expander->rows.at;
    double *rank = NEW(arena, double, expander->rows.count);
    bool *redundant = NEW(arena, bool, expander->rows.count);
    for (int row = 0; row < expander->rows.count; row++)
        rank[row] = (rows[row].stage + 1) * (isinf(rows[row].penalty) ? 1 : -1);
    find_redundant_rows(worker, &expander->sites_of, &expander->rows_of, rank, redundant);
    struct pick kept = pick_all_but(arena, expander->rows.count, redundant);
    struct pick sites = pick_all_but(arena, expander->sites.count, NULL);
    lists_pick(&expander->sites_of, &expander->sites_of, kept, sites);
    lists_pick(&expander->rows_of, &expander->rows_of, sites, kept);
    int count = 0;
    for (int row = 0; row < expander->rows.count; row++) {
        if (!redundant[row])
            rows[count++] = rows[row];
    }
    expander->rows.count = count;
}

struct columns {
    struct arena *arena;
    int_vec item, stage, start;
    double_vec price, plain_price;
    VEC(bool) chosen;
    double size;
};

static void add_column(struct columns *columns, int item, int stage, int length, double price, double plain_price,
                       bool chosen)
{
    struct arena *arena = columns->arena;
    columns->size += length;
    PUSH(arena, columns->start, (int)fmin(columns->size, INT_MAX));
    PUSH(arena, columns->item, item);
    PUSH(arena, columns->stage, stage);
    PUSH(arena, columns->price, price);
    PUSH(arena, columns->plain_price, plain_price);
    PUSH(arena, columns->chosen, chosen);
}

static void add_penalty_columns(struct expander *expander, struct columns *columns, const int *plan)
{
    expander->penalty_column = new_ints(expander->arena, expander->rows.count, NONE);
    for (int i = 0; i < expander->rows.count; i++) {
        struct row row = expander->rows.at[i];
        if (isinf(row.penalty))
            continue;
        bool is_served = false;
        FOR_EACH (site, expander->sites_of, i)
            is_served |= plan[expander->sites.at[site]] <= row.stage;
        expander->penalty_column[i] = columns->item.count;
        add_column(columns, row.demand, row.stage, 1, row.penalty, row.penalty, !is_served);
    }
}

/* A site has one column for each stage at which a row of it begins. */
static void add_sites(struct expander *expander, struct columns *columns, const int *plan)
{
    const struct task *task = expander->task;
    int *beginning = NEW(expander->arena, int, task->stage_count);
    expander->first_column = new_ints(expander->arena, expander->sites.count + 1, columns->item.count);
    for (int i = 0; i < expander->sites.count; i++) {
        int site = expander->sites.at[i], length = list_length(&expander->rows_of, i);
        FOR_EACH (row, expander->rows_of, i)
            beginning[expander->rows.at[row].stage]++;
        for (int stage = 0, previous = NONE; length > 0; stage++) {
            if (beginning[stage] == 0)
                continue;
            add_column(columns, site, stage, length, task_biased_price(task, site, stage),
                       task_price(task, site, stage), previous < plan[site] && plan[site] <= stage);
            length -= beginning[stage];
            beginning[stage] = 0;
            previous = stage;
        }
        expander->first_column[i + 1] = columns->item.count;
    }
}

/* Each column of a site is the one before it, less the rows of that stage. */
static int64_t write_columns(void *context, int first, int end)
{
    const struct expander *expander = context;
    const struct lists *rows_of = &expander->expansion->matrix.rows_of;
    for (int site = first; site < end; site++) {
        const int *from = expander->rows_of.item + expander->rows_of.start[site];
        for (int column = expander->first_column[site]; column < expander->first_column[site + 1]; column++) {
            int *to = rows_of->item + rows_of->start[column], stage = expander->expansion->stage[column];
            for (int count = 0, length = list_length(rows_of, column); count < length; from++) {
                to[count] = *from;
                count += expander->rows.at[*from].stage >= stage;
            }
            from = to;
        }
    }
    return 3 * (int64_t)(rows_of->start[expander->first_column[end]] - rows_of->start[expander->first_column[first]]);
}

static int64_t measure_rows(void *context, int first, int end)
{
    const struct expander *expander = context;
    int64_t ticks = 0;
    for (int row = first; row < end; row++) {
        int length = expander->penalty_column[row] != NONE;
        FOR_EACH (site, expander->sites_of, row) {
            for (int column = expander->first_column[site]; column < expander->first_column[site + 1]; column++)
                length += expander->expansion->stage[column] <= expander->rows.at[row].stage;
        }
        expander->expansion->matrix.columns_of.start[row + 1] = length;
        ticks += 2 * length;
    }
    return ticks;
}

static int64_t write_rows(void *context, int first, int end)
{
    const struct expander *expander = context;
    const struct matrix *matrix = &expander->expansion->matrix;
    const int *stage_of = expander->expansion->stage;
    for (int row = first; row < end; row++) {
        int *to = matrix->columns_of.item + matrix->columns_of.start[row], stage = expander->rows.at[row].stage;
        if (expander->penalty_column[row] != NONE) {
            *to++ = expander->penalty_column[row];
            matrix->rows_of.item[expander->penalty_column[row]] = row;
        }
        /* The row's own stage is one of the site's. */
        FOR_EACH (site, expander->sites_of, row) {
            int column = expander->first_column[site];
            do
                *to++ = column;
            while (stage_of[column++] < stage);
        }
    }
    return 3 * (int64_t)(matrix->columns_of.start[end] - matrix->columns_of.start[first]);
}

int64_t expansion_ticks(const struct task *task)
{
    const struct reach *reach = task->model->prepared;
    return 20 * (int64_t)lists_size(&reach->sites_of) * task->stage_count;
}

bool expand_task(struct worker *worker, const struct task *task, const double *multiplier, const int *plan,
                 struct expansion *expansion)
{
    struct arena *arena = worker->arena, *scratch = arena_new(arena);
    struct expander expander = {task, scratch, .site_number = new_ints(scratch, task->model->object_count, NONE),
                                .expansion = expansion};
    list_rows(worker, &expander, multiplier);
    if (worker->stopped)
        return false;
    thin_out_rows(worker, &expander);
    struct columns columns = {arena};
    PUSH(arena, columns.start, 0);
    add_penalty_columns(&expander, &columns, plan);
    int penalty_count = columns.item.count, row_count = expander.rows.count;
    add_sites(&expander, &columns, plan);
    if (worker_poll(worker) || columns.size > LARGEST_MATRIX)
        return false;

    int size = (int)columns.size, column_count = columns.item.count;
    struct matrix matrix = {row_count,
                            column_count,
                            {row_count, NEW(arena, int, row_count + 1), NEW(arena, int, size)},
                            {column_count, columns.start.at, NEW(arena, int, size)},
                            columns.price.at,
                            columns.chosen.at};
    *expansion = (struct expansion){matrix, penalty_count, columns.item.at, columns.stage.at,
                                    price_step(columns.plain_price.at, (size_t)column_count)};
    team_for_a_while(worker, row_count, 2 * (int64_t)size, measure_rows, &expander);
    for (int row = 0; row < row_count; row++)
        matrix.columns_of.start[row + 1] += matrix.columns_of.start[row];
    team_for_a_while(worker, row_count, 3 * (int64_t)size, write_rows, &expander);
    team_for_a_while(worker, expander.sites.count, 3 * (int64_t)size, write_columns, &expander);
    arena_free(scratch);
    return !worker_poll(worker);
}
