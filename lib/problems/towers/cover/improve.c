/* Reduces the set cover, splits it into parts, and shares the threads' time among them in proportion to their gaps. */
#include "base/heap.h"
#include "problems/towers/cover/cover.h"
#include "problems/towers/cover/expand.h"
#include "problems/towers/cover/part.h"

/* Reductions stop after this share of the time: a search of the unreduced matrix is better than none. */
#define REDUCTION_SHARE 0.25

struct decomposition {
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

static void choose_column(const struct decomposition *decomposition, int column, int *plan)
{
    int site = decomposition->expansion.item[column];
    if (column >= decomposition->expansion.penalty_count)
        plan[site] = MIN(plan[site], decomposition->expansion.stage[column]);
}

/* Writes the current plan, and returns the current bound. */
static double gather(struct decomposition *decomposition, int *plan)
{
    double bound = 0;
    FILL(plan, decomposition->task->model->object_count, NEVER);
    for (int i = 0; i < decomposition->forced.count; i++) {
        choose_column(decomposition, decomposition->forced.at[i], plan);
        bound += decomposition->expansion.matrix.price[decomposition->forced.at[i]];
    }
    FOR_EACH_ITEM (part, decomposition->parts, decomposition->part_count) {
        pthread_mutex_lock(&part->lock);
        for (int column = 0; column < part->matrix.column_count; column++) {
            if (part->chosen[column])
                choose_column(decomposition, part->column_origin[column], plan);
        }
        bound += fmin(part->bound, part->price);
        pthread_mutex_unlock(&part->lock);
    }
    return safe_bound(bound, decomposition->expansion.step);
}

static double report(struct worker *worker, struct decomposition *decomposition, int *plan)
{
    double bound = gather(decomposition, plan);
    if (!decomposition->multiplier) {
        task_offer(worker, decomposition->task, plan);
        task_raise_price_bound(decomposition->task, bound);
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
static int next_turn(struct decomposition *decomposition)
{
    int next = NONE;
    pthread_mutex_lock(&decomposition->lock);
    while (next == NONE && decomposition->turns.count > 0) {
        struct heap_entry turn = heap_pop(&decomposition->turns);
        if (gap_of(&decomposition->parts[turn.item]) > 0) {
            next = turn.item;
            heap_push(&decomposition->turns, turn.key + decomposition->last_turn[next], next);
        }
    }
    pthread_mutex_unlock(&decomposition->lock);
    return next;
}

static void take_turns(struct worker *worker, void *context)
{
    struct decomposition *decomposition = context;
    struct region_space space = region_space_new(worker->arena, decomposition->most_rows, decomposition->most_columns);
    int *plan = NEW(worker->arena, int, decomposition->task->model->object_count);
    for (int next = NONE; !worker_poll(worker) && (next = next_turn(decomposition)) != NONE;) {
        int64_t before = worker->work;
        part_work(worker, &decomposition->parts[next], &space);
        double turn = (double)(worker->work - before) / gap_of(&decomposition->parts[next]);
        pthread_mutex_lock(&decomposition->lock);
        decomposition->last_turn[next] = turn;
        pthread_mutex_unlock(&decomposition->lock);
        if (!decomposition->multiplier && task_wants_report(worker, decomposition->task))
            report(worker, decomposition, plan);
    }
    team_stop(worker);
}

static void split(struct worker *worker, struct decomposition *decomposition, const struct matrix *matrix)
{
    struct arena *arena = worker->arena;
    struct matrix *components = matrix_split(worker, arena, matrix, &decomposition->part_count);
    decomposition->parts = NEW(arena, struct part, decomposition->part_count);
    decomposition->last_turn = NEW(arena, double, decomposition->part_count);
    decomposition->turns.arena = arena;
    for (int i = 0; i < decomposition->part_count; i++) {
        struct part *part = &decomposition->parts[i];
        part_init(arena, part, decomposition->task, components[i], decomposition->expansion.step, decomposition->start);
        decomposition->most_rows = MAX(decomposition->most_rows, part->matrix.row_count);
        decomposition->most_columns = MAX(decomposition->most_columns, part->matrix.column_count);
        decomposition->last_turn[i] = 1e3 * matrix_size(&part->matrix) / part->price;
        heap_push(&decomposition->turns, 0, i);
    }
}

static void set_up(struct worker *worker, void *context)
{
    struct decomposition *decomposition = context;
    if (!expand_task(worker, decomposition->task, decomposition->multiplier, decomposition->first_plan,
                     &decomposition->expansion))
        return;
    struct matrix matrix = decomposition->expansion.matrix;
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, REDUCTION_SHARE));
    matrix_reduce(worker, worker->arena, &matrix, &decomposition->forced);
    worker_set_deadline(worker, end);
    if (!worker->stopped)
        split(worker, decomposition, &matrix);
}

double improve_cover(struct worker *worker, struct task *task, const double *multiplier, const struct relaxation *start,
                     int *plan)
{
    struct arena *outer = worker->arena;
    struct decomposition decomposition = {task, multiplier, start, plan};
    double bound = 0;
    worker->arena = arena_new(outer);
    lock_init(worker->arena, &decomposition.lock);
    team_assist(worker, expansion_ticks(task), set_up, &decomposition);
    if (decomposition.parts) {
        team_run(worker, take_turns, &decomposition);
        bound = report(worker, &decomposition, plan);
    }
    arena_free(worker->arena);
    worker->arena = outer;
    return bound;
}
