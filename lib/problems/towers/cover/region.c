/* Large neighbourhood search. Frees the chosen columns around a random one, and covers again what only they covered:
 * that small problem gets its own reductions and relaxation, whose reduced prices pick a core for the local search
 * (after Caprara, Fischetti and Toth, "A heuristic method for the set covering problem", 1999). No lock is held
 * meanwhile; the result counts if it still fits. */
#include "problems/towers/cover/part.h"

/* A region at first: the columns freed, its relaxation's iterations, the columns kept for each row, and the local
 * search's time for each entry of that core. Small regions gain fastest; all but the core grow with the intensity. */
enum { FREED_COLUMNS = 28, ITERATIONS = 40, CORE_DEPTH = 7, TICKS_PER_ENTRY = 300, MOST_INTENSITY = 200 };
#define INTENSITY_PER_SWEEP 0.15
/* Half the regions spread only through columns that the relaxation uses this much, which keeps them compact. The others
 * reach the pockets that those miss. */
#define LEAST_USE 0.01F
/* A probe is a region that stays small and may use columns outside the part's core. Probes get up to this share of the
 * time as the intensity grows. */
#define PROBE_SHARE 0.35
enum { PROBE_COLUMNS = 14 };

struct neighbourhood {
    int centre, columns; /* the row to begin at, and how many to free */
    double intensity;
    float least_use;
    bool is_probe;
};

struct region_space region_space_new(struct arena *arena, int row_count, int column_count)
{
    return (struct region_space){new_ints(arena, column_count, NONE), NEW(arena, bool, column_count),
                                 NEW(arena, int, row_count),          NEW(arena, int, column_count),
                                 NEW(arena, int, row_count),          NEW(arena, int, row_count),
                                 NEW(arena, int, column_count)};
}

/* Breadth first through the chosen columns and those that the relaxation uses. Returns how many it frees. */
static int free_columns(const struct part *part, struct region_space *space, struct neighbourhood neighbourhood)
{
    const struct matrix *matrix = &part->matrix;
    int visit = ++space->visit, queued = 0, freed = 0, wanted = neighbourhood.columns;
    space->rows[queued++] = neighbourhood.centre;
    space->row_seen[neighbourhood.centre] = visit;
    for (int next = 0; next < queued && wanted > 0; next++) {
        FOR_EACH (column, matrix->columns_of, space->rows[next]) {
            if (space->column_seen[column] == visit ||
                (!part->chosen[column] && part->relaxation.primal[column] < neighbourhood.least_use))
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
                        struct matrix *matrix, double step, double intensity, int_vec *taken)
{
    struct pricing pricing = pricing_new(arena, matrix);
    relaxation_run(worker, matrix, relaxation, (int)(ITERATIONS * sqrt(intensity)));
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
                         (int64_t)(TICKS_PER_ENTRY * intensity * matrix_size(&core)));
    for (int column = 0; column < core.column_count; column++) {
        if (core.chosen[column])
            PUSH(arena, *taken, origin[core.column_origin[column]]);
    }
}

/* The columns, by their numbers in the part, of a cover of the stranded rows. */
static int_vec cover_again(struct worker *worker, struct arena *arena, struct part *part, struct matrix *region,
                           double intensity)
{
    int_vec taken = {0};
    matrix_reduce(worker, arena, region, &taken);
    if (region->row_count == 0)
        return taken;
    struct relaxation relaxation = relaxation_new(arena, region);
    pthread_mutex_lock(&part->lock);
    relaxation_take(&relaxation, &part->relaxation, region);
    pthread_mutex_unlock(&part->lock);
    search_core(worker, arena, &relaxation, region, part->step, intensity, &taken);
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

/* Drawn by column, as most rows lie in a few dense places and most of the price elsewhere. */
static int draw_centre(struct random *random, const struct part *part)
{
    const struct lists *rows_of = &part->matrix.rows_of;
    int column = random_below(random, rows_of->count);
    while (!part->chosen[column])
        column = random_below(random, rows_of->count);
    return rows_of->item[rows_of->start[column] + random_below(random, list_length(rows_of, column))];
}

/* With the lock held. */
static struct neighbourhood draw_neighbourhood(struct random *random, const struct part *part)
{
    double spread = 0.5 + random_unit(random), probe_share = PROBE_SHARE * (1 - 1 / part->intensity);
    struct neighbourhood neighbourhood = {draw_centre(random, part),
                                          (int)(FREED_COLUMNS * spread * cbrt(part->intensity)), part->intensity};
    neighbourhood.is_probe = (double)part->probe_ticks < probe_share * part->searching.ticks;
    if (neighbourhood.is_probe) {
        neighbourhood.columns = (int)(PROBE_COLUMNS * spread);
        neighbourhood.intensity = 1;
    }
    if (part->relaxation.is_warm && neighbourhood.columns < part->chosen_count && random_below(random, 2))
        neighbourhood.least_use = LEAST_USE;
    return neighbourhood;
}

/* The stranded rows, with the freed columns as their cover. */
static struct matrix cut_out(struct arena *arena, const struct part *part, struct region_space *space, int freed,
                             int stranded, bool is_probe)
{
    for (int i = 0; i < freed; i++)
        space->outside_core[space->freed[i]] = false;
    struct matrix region =
        matrix_select(arena, &part->matrix, space->rows, stranded, is_probe ? NULL : space->outside_core, space->slot);
    for (int i = 0; i < freed; i++)
        space->slot[space->freed[i]] = i;
    for (int column = 0; column < region.column_count; column++)
        region.chosen[column] = space->slot[region.column_origin[column]] != NONE;
    for (int i = 0; i < freed; i++)
        space->slot[space->freed[i]] = NONE;
    return region;
}

double part_search_region(struct worker *worker, struct part *part, struct region_space *space)
{
    int64_t began = worker->work;
    pthread_mutex_lock(&part->lock);
    struct neighbourhood neighbourhood = draw_neighbourhood(&worker->random, part);
    int freed = free_columns(part, space, neighbourhood);
    int stranded = strand_rows(part, space, freed);
    if (!neighbourhood.is_probe)
        COPY(space->outside_core, part->outside_core, part->matrix.column_count);
    pthread_mutex_unlock(&part->lock);

    struct arena *arena = arena_new(worker->arena);
    struct matrix region = cut_out(arena, part, space, freed, stranded, neighbourhood.is_probe);
    worker_spend(worker, 2000 + 20 * (int64_t)matrix_size(&region));
    int_vec removed = {space->freed, freed}, added = cover_again(worker, arena, part, &region, neighbourhood.intensity);
    cancel_common(space->slot, &removed, &added);

    pthread_mutex_lock(&part->lock);
    double before = part->price, swept = fmin((double)freed / MAX(part->chosen_count, 1), 1);
    part_exchange(part, &removed, &added);
    double growth = exp(swept * (part->price < before * (1 - 1e-12) ? -2 : 1) * INTENSITY_PER_SWEEP);
    if (neighbourhood.is_probe)
        part->probe_ticks += worker->work - began;
    else
        part->intensity = fmin(fmax(1, part->intensity * growth), MOST_INTENSITY);
    double saved = before - part->price;
    pthread_mutex_unlock(&part->lock);
    arena_free(arena);
    return saved;
}
