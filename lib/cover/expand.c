/* From sites and stages to a set cover. A row is a demand item at a stage. Column (site, stage) covers the rows in the
 * site's reach from that stage on. Rows are thinned out first, while each still lists sites and not their columns. */
#include "cover/cover.h"
#include "cover/matrix.h"

/* Entries. The search keeps some four copies of the matrix. */
#define LARGEST_MATRIX 1.5e8

struct rows {
    struct lists sites_of, rows_of; /* rows rise by stage */
    int_vec demand, stage;
    double_vec way_out; /* the price of leaving it uncovered, or INFINITY */
    bool *redundant;
};

static void add_row(struct lists_builder *builder, struct rows *rows, const struct task *task, int demand, int stage,
                    double way_out)
{
    const struct reach *reach = task->model->shape;
    FOR_EACH (site, reach->sites_of, demand) {
        if (task->fixed[site] <= stage)
            return;
    }
    FOR_EACH (site, reach->sites_of, demand) {
        if (task->opens[site] <= stage)
            lists_add(builder, site);
    }
    lists_close(builder);
    PUSH(builder->arena, rows->demand, demand);
    PUSH(builder->arena, rows->stage, stage);
    PUSH(builder->arena, rows->way_out, way_out);
}

/* Without `rows_of` where the worker stopped first. */
static struct rows list_rows(struct worker *worker, struct arena *arena, const struct task *task,
                             const double *multiplier)
{
    const struct model *model = task->model;
    struct lists_builder builder = lists_begin(arena);
    struct rows rows = {0};
    for (int stage = 0; stage < task->stage_count; stage++) {
        for (int demand = 0; demand < model->demand_count; demand++) {
            if (stage < task->due[demand] || stage > task->required[demand])
                continue;
            double way_out = price_of_leaving_out(task, multiplier, demand, stage);
            if (stage == task->required[demand])
                way_out = INFINITY;
            if (way_out > 0 && !worker_spend(worker, 200))
                add_row(&builder, &rows, task, demand, stage, way_out);
        }
    }
    rows.sites_of = lists_finish(&builder);
    if (worker_poll(worker))
        return rows;
    rows.rows_of = lists_transpose(arena, &rows.sites_of, model->object_count);
    rows.redundant = NEW(arena, bool, rows.stage.count);
    double *rank = NEW(arena, double, rows.stage.count);
    for (int row = 0; row < rows.stage.count; row++)
        rank[row] = (rows.stage.at[row] + 1) * (isinf(rows.way_out.at[row]) ? 1 : -1);
    find_redundant_rows(worker, &rows.sites_of, &rows.rows_of, rank, rows.redundant);
    return rows;
}

struct columns {
    struct lists_builder rows;
    int_vec item, stage;
    double_vec price, plain_price;
    VEC(bool) chosen;
};

static void close_column(struct columns *columns, int item, int stage, double price, double plain_price, bool chosen)
{
    struct arena *arena = columns->rows.arena;
    lists_close(&columns->rows);
    PUSH(arena, columns->item, item);
    PUSH(arena, columns->stage, stage);
    PUSH(arena, columns->price, price);
    PUSH(arena, columns->plain_price, plain_price);
    PUSH(arena, columns->chosen, chosen);
}

/* One column for each stage at which a row of the site begins. */
static void add_site(struct columns *columns, const struct task *task, int site, int planned, const int_vec *own_rows,
                     const int *stage_of)
{
    for (int first = 0, previous = NONE; first < own_rows->count; first++) {
        int stage = stage_of[own_rows->at[first]];
        if (stage == previous)
            continue;
        APPEND(columns->rows.arena, columns->rows.item, own_rows->at + first, own_rows->count - first);
        close_column(columns, site, stage, task_biased_price(task, site, stage), task_price(task, site, stage),
                     previous < planned && planned <= stage);
        previous = stage;
    }
}

bool expand_task(struct worker *worker, const struct task *task, const double *multiplier, const int *plan,
                 struct expansion *expansion)
{
    struct arena *arena = worker->arena, *scratch = arena_new(arena);
    struct rows rows = list_rows(worker, scratch, task, multiplier);
    if (!rows.rows_of.start || worker_poll(worker))
        return false;
    struct columns columns = {lists_begin(arena)};
    int *number = NEW(scratch, int, rows.stage.count), *stage_of = NEW(scratch, int, rows.stage.count), row_count = 0;
    for (int row = 0; row < rows.stage.count; row++) {
        if (rows.redundant[row])
            continue;
        number[row] = row_count++;
        stage_of[number[row]] = rows.stage.at[row];
        if (isinf(rows.way_out.at[row]))
            continue;
        bool is_served = false;
        FOR_EACH (site, rows.sites_of, row)
            is_served |= plan[site] <= rows.stage.at[row];
        lists_add(&columns.rows, number[row]);
        close_column(&columns, rows.demand.at[row], rows.stage.at[row], rows.way_out.at[row], rows.way_out.at[row],
                     !is_served);
    }
    int way_out_count = columns.item.count;
    int_vec own_rows = {0};
    for (int site = 0; site < task->model->object_count; site++) {
        own_rows.count = 0;
        FOR_EACH (row, rows.rows_of, site) {
            if (!rows.redundant[row])
                PUSH(scratch, own_rows, number[row]);
        }
        add_site(&columns, task, site, plan[site], &own_rows, stage_of);
        if (worker_spend(worker, 50 + 10 * (int64_t)own_rows.count) || columns.rows.item.count > LARGEST_MATRIX)
            return false;
    }
    arena_free(scratch);

    struct matrix matrix = {row_count, columns.item.count, .rows_of = lists_finish(&columns.rows),
                            .price = columns.price.at, .chosen = columns.chosen.at};
    matrix.columns_of = lists_transpose(arena, &matrix.rows_of, row_count);
    *expansion = (struct expansion){matrix, way_out_count, columns.item.at, columns.stage.at,
                                    price_step(columns.plain_price.at, (size_t)matrix.column_count)};
    return !worker_poll(worker);
}
