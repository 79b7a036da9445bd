/* Large neighbourhood search. Frees the chosen columns around a random row, and covers again what only they covered:
 * that small problem gets its own reductions and relaxation, whose reduced prices pick a core for the local search
 * (after Caprara, Fischetti and Toth). No lock is held meanwhile; the result counts if it still fits. */
#include "cover/part.h"

/* A region at first: the columns freed, its relaxation's iterations, the columns kept for each row, and the local
 * search's time for each entry of that core. Small regions gain fastest; all but the core grow with the patience. */
enum { FREED_COLUMNS = 28, ITERATIONS = 40, CORE_DEPTH = 7, TICKS_PER_ENTRY = 300, MOST_PATIENCE = 200 };
#define PATIENCE_PER_SWEEP 0.15
/* A column that the relaxation uses less than this does not make its rows neighbours. */
#define LEAST_USE 0.01F

struct region_space region_space_new(struct arena *arena, int row_count, int column_count)
{
    return (struct region_space){new_ints(arena, column_count, NONE), NEW(arena, bool, column_count),
                                 NEW(arena, int, row_count),          NEW(arena, int, column_count),
                                 NEW(arena, int, row_count),          NEW(arena, int, row_count),
                                 NEW(arena, int, column_count)};
}

/* Breadth first through the chosen columns and those that the relaxation uses. Returns how many it frees. */
static int free_columns(const struct part *part, struct region_space *space, int first_row, int wanted)
{
    const struct matrix *matrix = &part->matrix;
    int visit = ++space->visit, queued = 0, freed = 0;
    float least_use = part->relaxation.is_warm && wanted < part->chosen_count ? LEAST_USE : 0;
    space->rows[queued++] = first_row;
    space->row_seen[first_row] = visit;
    for (int next = 0; next < queued && wanted > 0; next++) {
        FOR_EACH (column, matrix->columns_of, space->rows[next]) {
            if (space->column_seen[column] == visit ||
                (!part->chosen[column] && part->relaxation.primal[column] < least_use))
                continue;
            space->column_seen[column] = visit;
            if (part->chosen[column]) {
                space->freed[freed++] = column;
                /* Columns of one row, such as penalties, hardly make a region harder. */
                wanted -= list_length(&matrix->rows_of, column) > 1;
            }
            FOR_EACH (row, matrix->rows_of, column) {
                if (space->row_seen[row] != visit)
                    space->rows[queued++] = row;
                space->row_seen[row] = visit;
            }
        }
    }
    return freed;
}

/* Lists the rows that only freed columns cover. */
static int strand_rows(const struct part *part, struct region_space *space, int freed)
{
    int stranded = 0;
    for (int i = 0; i < freed; i++) {
        FOR_EACH (row, part->matrix.rows_of, space->freed[i]) {
            if (++space->times_freed[row] == part->times_covered[row])
                space->rows[stranded++] = row;
        }
    }
    for (int i = 0; i < freed; i++) {
        FOR_EACH (row, part->matrix.rows_of, space->freed[i])
            space->times_freed[row] = 0;
    }
    return stranded;
}

/* Adds a cover of the matrix to `taken`, at no more than the price of its own. */
static void search_core(struct worker *worker, struct arena *arena, struct relaxation *relaxation,
                        struct matrix *matrix, double step, double patience, int_vec *taken)
{
    struct pricing pricing = pricing_new(arena, matrix);
    relaxation_run(worker, matrix, relaxation, (int)(ITERATIONS * sqrt(patience)));
    pricing_update(worker, &pricing, matrix, relaxation->dual, CORE_DEPTH);
    double gap = matrix_price(matrix, matrix->chosen) - pricing.bound, floor = safe_bound(pricing.bound, step);
    bool *outside = NEW(arena, bool, matrix->column_count);
    for (int column = 0; column < matrix->column_count; column++)
        outside[column] =
            !matrix->chosen[column] && (!is_in_core(&pricing, column, CORE_DEPTH) || pricing.reduced[column] > gap);

    int *origin = matrix->column_origin;
    matrix->row_origin = matrix->column_origin = NULL;
    struct matrix core = matrix_without(arena, matrix, NEW(arena, bool, matrix->row_count), outside);
    int_vec forced = {0};
    matrix_reduce(worker, arena, &core, &forced);
    for (int i = 0; i < forced.count; i++) {
        PUSH(arena, *taken, origin[forced.at[i]]);
        floor -= matrix->price[forced.at[i]];
    }
    bool *start = NEW(arena, bool, matrix->column_count);
    /* Half the searches start from a rounding of the relaxation, to leave the current cover's basin. */
    bool afresh = random_below(&worker->random, 2);
    for (int column = 0; column < matrix->column_count; column++)
        start[column] = afresh ? relaxation->primal[column] > random_unit(&worker->random) : matrix->chosen[column];
    if (core.row_count > 0)
        weighting_search(worker, &core, start, relaxation->dual, floor,
                         (int64_t)(TICKS_PER_ENTRY * patience * matrix_size(&core)));
    for (int column = 0; column < core.column_count; column++) {
        if (core.chosen[column])
            PUSH(arena, *taken, origin[core.column_origin[column]]);
    }
}

/* The columns, by their numbers in the part, of a cover of the stranded rows. */
static int_vec cover_again(struct worker *worker, struct arena *arena, struct part *part, struct matrix *region,
                           double patience)
{
    int_vec taken = {0};
    matrix_reduce(worker, arena, region, &taken);
    if (region->row_count == 0)
        return taken;
    struct relaxation relaxation = relaxation_new(arena, region);
    pthread_mutex_lock(&part->lock);
    relaxation_take(&relaxation, &part->relaxation, region);
    pthread_mutex_unlock(&part->lock);
    search_core(worker, arena, &relaxation, region, part->step, patience, &taken);
    return taken;
}

/* Takes what two lists of columns share out of both. */
static void cancel_common(int *slot, int_vec *removed, int_vec *added)
{
    int kept = 0;
    for (int i = 0; i < removed->count; i++)
        slot[removed->at[i]] = i;
    for (int i = 0; i < added->count; i++) {
        if (slot[added->at[i]] == NONE)
            added->at[kept++] = added->at[i];
        slot[added->at[i]] = NONE;
    }
    added->count = kept;
    kept = 0;
    for (int i = 0; i < removed->count; i++) {
        int column = removed->at[i];
        if (slot[column] != NONE)
            removed->at[kept++] = column;
        slot[column] = NONE;
    }
    removed->count = kept;
}

void part_search_region(struct worker *worker, struct part *part, struct region_space *space)
{
    int first_row = random_below(&worker->random, part->matrix.row_count);
    double spread = 0.5 + random_unit(&worker->random);
    pthread_mutex_lock(&part->lock);
    double patience = part->patience;
    int freed = free_columns(part, space, first_row, (int)(FREED_COLUMNS * spread * cbrt(patience)));
    int stranded = strand_rows(part, space, freed);
    COPY(space->outside_core, part->outside_core, part->matrix.column_count);
    pthread_mutex_unlock(&part->lock);

    struct arena *arena = arena_new(worker->arena);
    int_vec removed = {space->freed, freed};
    for (int i = 0; i < freed; i++)
        space->outside_core[space->freed[i]] = false;
    struct matrix region = matrix_select(arena, &part->matrix, space->rows, stranded, space->outside_core, space->slot);
    for (int i = 0; i < freed; i++)
        space->slot[space->freed[i]] = i;
    for (int column = 0; column < region.column_count; column++)
        region.chosen[column] = space->slot[region.column_origin[column]] != NONE;
    for (int i = 0; i < freed; i++)
        space->slot[space->freed[i]] = NONE;
    worker_spend(worker, 2000 + 20 * (int64_t)matrix_size(&region));
    int_vec added = cover_again(worker, arena, part, &region, patience);
    cancel_common(space->slot, &removed, &added);

    pthread_mutex_lock(&part->lock);
    double before = part->price, swept = (double)freed / MAX(part->chosen_count, 1);
    part_exchange(part, &removed, &added);
    bool gained = part->price < before * (1 - 1e-12);
    part->patience =
        fmin(fmax(1, part->patience * exp(fmin(swept, 1) * (gained ? -2 : 1) * PATIENCE_PER_SWEEP)), MOST_PATIENCE);
    pthread_mutex_unlock(&part->lock);
    arena_free(arena);
}
