/* From sites and stages to a set cover. A row is a demand item at a stage. Column (site, stage) covers the rows in the
 * site's reach from that stage on. Rows are thinned out first, while each still lists sites and not their columns.
 * Both are numbered breadth first, so that what is close on the map is close in memory. */
#include "cover/cover.h"
#include "cover/matrix.h"

/* Entries. The search keeps some three copies of the matrix. */
#define LARGEST_MATRIX 1.5e8

struct row {
    int demand, stage;
    double way_out; /* the price of leaving it uncovered, or INFINITY */
};

/* Here a site's number is its position in `sites`. */
struct sketch {
    const struct task *task;
    struct arena *arena;
    VEC(struct row) rows;
    int_vec sites;
    int *site_number;
    struct lists sites_of, rows_of;

    struct expansion *expansion;
    int *way_out_column; /* by row, or NONE */
    int *first_column;   /* by site, and one more */
};

static void add_row(struct sketch *sketch, struct lists_builder *builder, struct row row)
{
    const struct task *task = sketch->task;
    const struct reach *reach = task->model->shape;
    FOR_EACH (site, reach->sites_of, row.demand) {
        if (task->fixed[site] <= row.stage)
            return;
    }
    FOR_EACH (site, reach->sites_of, row.demand) {
        if (task->opens[site] > row.stage)
            continue;
        if (sketch->site_number[site] == NONE) {
            sketch->site_number[site] = sketch->sites.count;
            PUSH(sketch->arena, sketch->sites, site);
        }
        lists_add(builder, sketch->site_number[site]);
    }
    lists_close(builder);
    PUSH(sketch->arena, sketch->rows, row);
}

static void list_rows(struct worker *worker, struct sketch *sketch, const double *multiplier)
{
    const struct task *task = sketch->task;
    const struct reach *reach = task->model->shape;
    struct arena *arena = arena_new(sketch->arena);
    struct lists_builder builder = lists_begin(arena);
    RESERVE(arena, builder.item, lists_size(&reach->sites_of));
    const int *order = lists_components(arena, &reach->sites_of, &reach->demand_of).item;
    for (int i = 0; i < task->model->demand_count && !worker->stopped; i++) {
        int demand = order[i], required = task->required[demand];
        for (int stage = task->due[demand]; stage <= MIN(required, task->stage_count - 1); stage++) {
            double way_out = stage == required ? INFINITY : price_of_leaving_out(task, multiplier, demand, stage);
            if (way_out > 0 && !worker_spend(worker, 50 + 10 * (int64_t)list_length(&reach->sites_of, demand)))
                add_row(sketch, &builder, (struct row){demand, stage, way_out});
        }
    }
    if (worker->stopped)
        return;
    struct lists unsorted = lists_finish(&builder);
    sketch->rows_of = lists_transpose(sketch->arena, &unsorted, sketch->sites.count);
    arena_free(arena);
    sketch->sites_of = lists_transpose(sketch->arena, &sketch->rows_of, sketch->rows.count);
}

static void thin_out_rows(struct worker *worker, struct sketch *sketch)
{
    struct arena *arena = sketch->arena;
    struct row *rows = sketch->rows.at;
    double *rank = NEW(arena, double, sketch->rows.count);
    bool *redundant = NEW(arena, bool, sketch->rows.count);
    for (int row = 0; row < sketch->rows.count; row++)
        rank[row] = (rows[row].stage + 1) * (isinf(rows[row].way_out) ? 1 : -1);
    find_redundant_rows(worker, &sketch->sites_of, &sketch->rows_of, rank, redundant);
    struct pick kept = pick_all_but(arena, sketch->rows.count, redundant);
    struct pick sites = pick_all_but(arena, sketch->sites.count, NULL);
    lists_pick(&sketch->sites_of, &sketch->sites_of, kept, sites);
    lists_pick(&sketch->rows_of, &sketch->rows_of, sites, kept);
    int count = 0;
    for (int row = 0; row < sketch->rows.count; row++) {
        if (!redundant[row])
            rows[count++] = rows[row];
    }
    sketch->rows.count = count;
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

static void add_ways_out(struct sketch *sketch, struct columns *columns, const int *plan)
{
    sketch->way_out_column = new_ints(sketch->arena, sketch->rows.count, NONE);
    for (int i = 0; i < sketch->rows.count; i++) {
        struct row row = sketch->rows.at[i];
        if (isinf(row.way_out))
            continue;
        bool is_served = false;
        FOR_EACH (site, sketch->sites_of, i)
            is_served |= plan[sketch->sites.at[site]] <= row.stage;
        sketch->way_out_column[i] = columns->item.count;
        add_column(columns, row.demand, row.stage, 1, row.way_out, row.way_out, !is_served);
    }
}

/* A site has one column for each stage at which a row of it begins. */
static void add_sites(struct sketch *sketch, struct columns *columns, const int *plan)
{
    const struct task *task = sketch->task;
    int *beginning = NEW(sketch->arena, int, task->stage_count);
    sketch->first_column = new_ints(sketch->arena, sketch->sites.count + 1, columns->item.count);
    for (int i = 0; i < sketch->sites.count; i++) {
        int site = sketch->sites.at[i], length = list_length(&sketch->rows_of, i);
        FOR_EACH (row, sketch->rows_of, i)
            beginning[sketch->rows.at[row].stage]++;
        for (int stage = 0, previous = NONE; length > 0; stage++) {
            if (beginning[stage] == 0)
                continue;
            add_column(columns, site, stage, length, task_biased_price(task, site, stage),
                       task_price(task, site, stage), previous < plan[site] && plan[site] <= stage);
            length -= beginning[stage];
            beginning[stage] = 0;
            previous = stage;
        }
        sketch->first_column[i + 1] = columns->item.count;
    }
}

/* Each column of a site is the one before it, less the rows of that stage. */
static int64_t write_columns(void *context, int first, int end)
{
    const struct sketch *sketch = context;
    const struct lists *rows_of = &sketch->expansion->matrix.rows_of;
    for (int site = first; site < end; site++) {
        const int *from = sketch->rows_of.item + sketch->rows_of.start[site];
        for (int column = sketch->first_column[site]; column < sketch->first_column[site + 1]; column++) {
            int *to = rows_of->item + rows_of->start[column], stage = sketch->expansion->stage[column];
            for (int count = 0, length = list_length(rows_of, column); count < length; from++) {
                to[count] = *from;
                count += sketch->rows.at[*from].stage >= stage;
            }
            from = to;
        }
    }
    return 3 * (int64_t)(rows_of->start[sketch->first_column[end]] - rows_of->start[sketch->first_column[first]]);
}

static int64_t measure_rows(void *context, int first, int end)
{
    const struct sketch *sketch = context;
    int64_t ticks = 0;
    for (int row = first; row < end; row++) {
        int length = sketch->way_out_column[row] != NONE;
        FOR_EACH (site, sketch->sites_of, row) {
            for (int column = sketch->first_column[site]; column < sketch->first_column[site + 1]; column++)
                length += sketch->expansion->stage[column] <= sketch->rows.at[row].stage;
        }
        sketch->expansion->matrix.columns_of.start[row + 1] = length;
        ticks += 2 * length;
    }
    return ticks;
}

static int64_t write_rows(void *context, int first, int end)
{
    const struct sketch *sketch = context;
    const struct matrix *matrix = &sketch->expansion->matrix;
    const int *stage_of = sketch->expansion->stage;
    for (int row = first; row < end; row++) {
        int *to = matrix->columns_of.item + matrix->columns_of.start[row], stage = sketch->rows.at[row].stage;
        if (sketch->way_out_column[row] != NONE) {
            *to++ = sketch->way_out_column[row];
            matrix->rows_of.item[sketch->way_out_column[row]] = row;
        }
        /* The row's own stage is one of the site's. */
        FOR_EACH (site, sketch->sites_of, row) {
            int column = sketch->first_column[site];
            do
                *to++ = column;
            while (stage_of[column++] < stage);
        }
    }
    return 3 * (int64_t)(matrix->columns_of.start[end] - matrix->columns_of.start[first]);
}

int64_t expansion_ticks(const struct task *task)
{
    const struct reach *reach = task->model->shape;
    return 20 * (int64_t)lists_size(&reach->sites_of) * task->stage_count;
}

bool expand_task(struct worker *worker, const struct task *task, const double *multiplier, const int *plan,
                 struct expansion *expansion)
{
    struct arena *arena = worker->arena, *scratch = arena_new(arena);
    struct sketch sketch = {task, scratch, .site_number = new_ints(scratch, task->model->object_count, NONE),
                            .expansion = expansion};
    list_rows(worker, &sketch, multiplier);
    if (worker->stopped)
        return false;
    thin_out_rows(worker, &sketch);
    struct columns columns = {arena};
    PUSH(arena, columns.start, 0);
    add_ways_out(&sketch, &columns, plan);
    int way_out_count = columns.item.count, row_count = sketch.rows.count;
    add_sites(&sketch, &columns, plan);
    if (worker_poll(worker) || columns.size > LARGEST_MATRIX)
        return false;

    int size = (int)columns.size, column_count = columns.item.count;
    struct matrix matrix = {row_count,
                            column_count,
                            {row_count, NEW(arena, int, row_count + 1), NEW(arena, int, size)},
                            {column_count, columns.start.at, NEW(arena, int, size)},
                            columns.price.at,
                            columns.chosen.at};
    *expansion = (struct expansion){matrix, way_out_count, columns.item.at, columns.stage.at,
                                    price_step(columns.plain_price.at, (size_t)column_count)};
    team_for_a_while(worker, row_count, 2 * (int64_t)size, measure_rows, &sketch);
    for (int row = 0; row < row_count; row++)
        matrix.columns_of.start[row + 1] += matrix.columns_of.start[row];
    team_for_a_while(worker, row_count, 3 * (int64_t)size, write_rows, &sketch);
    team_for_a_while(worker, sketch.sites.count, 3 * (int64_t)size, write_columns, &sketch);
    arena_free(scratch);
    return !worker_poll(worker);
}
