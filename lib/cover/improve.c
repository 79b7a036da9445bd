/* Reduces the set cover, splits it into parts, and shares the threads' time among them in proportion to their gaps. */
#include "base/heap.h"
#include "cover/cover.h"
#include "cover/part.h"

/* Reductions stop after this share of the time: a search of the unreduced matrix is better than none. */
#define REDUCTION_SHARE 0.25

struct campaign {
    struct task *task;
    const double *multiplier;
    const struct relaxation *start;
    const int *first_plan;
    struct expansion expansion;
    int_vec forced;
    struct part *parts; /* NULL where the time ran out first */
    int part_count, most_rows, most_columns;

    pthread_mutex_t lock; /* guards the rest */
    struct heap turns;    /* the open parts, by the time they have had for their gap */
    double *last_turn;    /* what each part's last job added to that */
};

static void choose_column(const struct campaign *campaign, int column, int *plan)
{
    int site = campaign->expansion.item[column];
    if (column >= campaign->expansion.way_out_count)
        plan[site] = MIN(plan[site], campaign->expansion.stage[column]);
}

/* Writes the current plan, and returns the current bound. */
static double gather(struct campaign *campaign, int *plan)
{
    double bound = 0;
    FILL(plan, campaign->task->model->object_count, NEVER);
    for (int i = 0; i < campaign->forced.count; i++) {
        choose_column(campaign, campaign->forced.at[i], plan);
        bound += campaign->expansion.matrix.price[campaign->forced.at[i]];
    }
    for (struct part *part = campaign->parts; part != campaign->parts + campaign->part_count; part++) {
        pthread_mutex_lock(&part->lock);
        for (int column = 0; column < part->matrix.column_count; column++) {
            if (part->chosen[column])
                choose_column(campaign, part->column_origin[column], plan);
        }
        bound += fmin(part->bound, part->price);
        pthread_mutex_unlock(&part->lock);
    }
    return safe_bound(bound, campaign->expansion.step);
}

static double report(struct worker *worker, struct campaign *campaign, int *plan)
{
    double bound = gather(campaign, plan);
    if (!campaign->multiplier) {
        task_offer(worker, campaign->task, plan);
        task_raise_price_bound(campaign->task, bound);
    }
    return bound;
}

/* 0 once it is solved. */
static double gap_of(struct part *part)
{
    pthread_mutex_lock(&part->lock);
    double gap = bound_meets(part->bound, part->price) ? 0 : fmin(part->price - part->bound, part->price / 20);
    pthread_mutex_unlock(&part->lock);
    return gap;
}

/* The part goes straight back, so that other threads can join in. NONE once all are solved. */
static int next_turn(struct campaign *campaign)
{
    int next = NONE;
    pthread_mutex_lock(&campaign->lock);
    while (next == NONE && campaign->turns.count > 0) {
        struct heap_entry turn = heap_pop(&campaign->turns);
        if (gap_of(&campaign->parts[turn.item]) > 0) {
            next = turn.item;
            heap_push(&campaign->turns, turn.key + campaign->last_turn[next], next);
        }
    }
    pthread_mutex_unlock(&campaign->lock);
    return next;
}

static void take_turns(struct worker *worker, void *context)
{
    struct campaign *campaign = context;
    struct region_space space = region_space_new(worker->arena, campaign->most_rows, campaign->most_columns);
    int *plan = NEW(worker->arena, int, campaign->task->model->object_count);
    for (int next = NONE; !worker_poll(worker) && (next = next_turn(campaign)) != NONE;) {
        int64_t before = worker->work;
        part_work(worker, &campaign->parts[next], &space);
        double turn = (double)(worker->work - before) / gap_of(&campaign->parts[next]);
        pthread_mutex_lock(&campaign->lock);
        campaign->last_turn[next] = turn;
        pthread_mutex_unlock(&campaign->lock);
        if (!campaign->multiplier && task_wants_report(worker, campaign->task))
            report(worker, campaign, plan);
    }
    team_dismiss(worker);
}

static void split(struct worker *worker, struct campaign *campaign, const struct matrix *matrix)
{
    struct arena *arena = worker->arena;
    struct matrix *components = matrix_split(worker, arena, matrix, &campaign->part_count);
    campaign->parts = NEW(arena, struct part, campaign->part_count);
    campaign->last_turn = NEW(arena, double, campaign->part_count);
    campaign->turns.arena = arena;
    for (int i = 0; i < campaign->part_count; i++) {
        struct part *part = &campaign->parts[i];
        part_init(arena, part, campaign->task, components[i], campaign->expansion.step, campaign->start);
        campaign->most_rows = MAX(campaign->most_rows, part->matrix.row_count);
        campaign->most_columns = MAX(campaign->most_columns, part->matrix.column_count);
        campaign->last_turn[i] = 1e3 * matrix_size(&part->matrix) / part->price;
        heap_push(&campaign->turns, 0, i);
    }
}

static void set_up(struct worker *worker, void *context)
{
    struct campaign *campaign = context;
    if (!expand_task(worker, campaign->task, campaign->multiplier, campaign->first_plan, &campaign->expansion))
        return;
    struct matrix matrix = campaign->expansion.matrix;
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, REDUCTION_SHARE));
    matrix_reduce(worker, worker->arena, &matrix, &campaign->forced);
    worker_set_deadline(worker, end);
    if (!worker->stopped)
        split(worker, campaign, &matrix);
}

double improve_cover(struct worker *worker, struct task *task, const double *multiplier, const struct relaxation *start,
                     int *plan)
{
    struct arena *outer = worker->arena;
    struct campaign campaign = {task, multiplier, start, plan};
    double bound = 0;
    worker->arena = arena_new(outer);
    lock_init(worker->arena, &campaign.lock);
    team_assist(worker, expansion_ticks(task), set_up, &campaign);
    if (campaign.parts) {
        team_run(worker, take_turns, &campaign);
        bound = report(worker, &campaign, plan);
    }
    arena_free(worker->arena);
    worker->arena = outer;
    return bound;
}
