/* A part's cover and bound, and the choice of its next job. */
#include "problems/towers/cover/part.h"

#include "adapters/milp.h"

/* The relaxation guides the search, so its first jobs come before any region, and the next get a fixed share of the
 * search's time. Then cuts take over, with a share that follows the gains, until they close too little of the gap. */
enum { EARLY_JOBS = 4, RISING_JOBS = 12 };
#define RISING_SHARE 0.5
#define LEAST_SHARE 0.1
#define MOST_SHARE 0.7
#define IDLE_SHARE 0.02
#define IDLE_GAIN 0.01
/* Early jobs are short, as the rows and columns that matter still change. */
enum { COLD_ITERATIONS = 30, FIRST_ITERATIONS = 20, ITERATIONS_ADDED = 10, MOST_ITERATIONS = 400 };
/* From this many entries, other threads gain more by helping with the early jobs than by searching without them. */
enum { SIZE_WORTH_HELP = 50000 };
/* Regions draw on this many columns of each row. */
enum { CORE_DEPTH = 14 };
/* GLPK rarely closes more rows than this, so it gets more only where a proof is asked for. */
enum { MOST_ROWS_FOR_PROOF = 250, FIRST_PROOF_TICKS = 1000000 };

static void flip(struct part *part, int column)
{
    int change = part->chosen[column] ? -1 : 1;
    part->chosen[column] = !part->chosen[column];
    part->chosen_count += change;
    part->price += change * part->matrix.price[column];
    FOR_EACH (row, part->matrix.rows_of, column)
        part->times_covered[row] += change;
}

void part_init(struct arena *arena, struct part *part, const struct task *task, struct matrix matrix, double step,
               const struct relaxation *start)
{
    *part = (struct part){task, matrix, matrix.column_origin, step, .intensity = 1, .proof_ticks = FIRST_PROOF_TICKS};
    part->matrix.row_origin = part->matrix.column_origin = NULL;
    part->matrix.chosen = NULL;
    part->arena = arena_new(arena);
    part->chosen = NEW(arena, bool, matrix.column_count);
    part->times_covered = NEW(arena, int, matrix.row_count);
    part->relaxation = relaxation_new(arena, &matrix);
    if (start && start->is_warm)
        relaxation_take(&part->relaxation, start, &matrix);
    part->pricing = pricing_new(arena, &matrix);
    part->working_set = working_set_new(arena, &matrix);
    part->outside_core = NEW(arena, bool, matrix.column_count);
    lock_init(arena, &part->lock);
    for (int column = 0; column < matrix.column_count; column++) {
        if (matrix.chosen[column])
            flip(part, column);
    }
}

static void flip_all(struct part *part, const int_vec *columns)
{
    for (int i = 0; i < columns->count; i++)
        flip(part, columns->at[i]);
}

bool part_exchange(struct part *part, const int_vec *removed, const int_vec *added)
{
    double saving = 0;
    bool holds = true;
    for (int i = 0; i < removed->count; i++) {
        holds &= part->chosen[removed->at[i]];
        saving += part->matrix.price[removed->at[i]];
    }
    for (int i = 0; i < added->count; i++) {
        holds &= !part->chosen[added->at[i]];
        saving -= part->matrix.price[added->at[i]];
    }
    if (!holds || saving < 0)
        return false;
    flip_all(part, removed);
    flip_all(part, added);
    for (int i = 0; i < removed->count; i++) {
        FOR_EACH (row, part->matrix.rows_of, removed->at[i])
            holds &= part->times_covered[row] > 0;
    }
    if (!holds) {
        flip_all(part, removed);
        flip_all(part, added);
    }
    return holds;
}

/* Branch and bound on the columns that the reduced prices leave possible. Returns a bound. */
static double prove(struct worker *worker, struct arena *arena, struct part *part, const double *reduced, double bound)
{
    const struct matrix *matrix = &part->matrix;
    bool *known = NEW(arena, bool, matrix->column_count);
    pthread_mutex_lock(&part->lock);
    COPY(known, part->chosen, matrix->column_count);
    double price = part->price;
    pthread_mutex_unlock(&part->lock);
    if (bound_meets(safe_bound(bound, part->step), price))
        return bound;

    struct milp milp = milp_new(arena);
    int *variable = new_ints(arena, matrix->column_count, NONE);
    for (int column = 0; column < matrix->column_count; column++) {
        if (known[column] || !bound_meets(safe_bound(bound + reduced[column], part->step), price))
            variable[column] = milp_binary(&milp, matrix->price[column]);
    }
    for (int row = 0; row < matrix->row_count; row++) {
        FOR_EACH (column, matrix->columns_of, row)
            milp_term(&milp, variable[column], 1);
        milp_close_row(&milp, 1, INFINITY);
    }
    struct milp_outcome outcome = milp_solve(worker, &milp, price, part->proof_ticks);
    part->proof_ticks *= 2;

    int_vec removed = {0}, added = {0};
    for (int column = 0; outcome.solution && column < matrix->column_count; column++) {
        bool taken = variable[column] != NONE && outcome.solution[variable[column]] > 0.5;
        if (known[column] && !taken)
            PUSH(arena, removed, column);
        if (taken && !known[column])
            PUSH(arena, added, column);
    }
    pthread_mutex_lock(&part->lock);
    part_exchange(part, &removed, &added);
    pthread_mutex_unlock(&part->lock);
    return fmax(bound, fmin(outcome.bound, price) * (1 - 1e-8));
}

static bool suits_proof(const struct worker *worker, const struct part *part)
{
    return worker_size(worker, part->matrix.row_count) <= MOST_ROWS_FOR_PROOF * (part->task->wants_proof ? 8 : 1);
}

/* Only this job writes the part's relaxation, so it reads it without the lock. Returns a bound. */
static double relax(struct worker *worker, struct part *part)
{
    const struct matrix *matrix = &part->matrix;
    struct arena *arena = arena_new(worker->arena);
    struct relaxation relaxation = {CLONE(arena, part->relaxation.primal, matrix->column_count),
                                    CLONE(arena, part->relaxation.dual, matrix->row_count), part->relaxation.is_warm};
    int job = part->bound_jobs, iterations = MIN(FIRST_ITERATIONS + ITERATIONS_ADDED * job, MOST_ITERATIONS);
    if (job > 0)
        relaxation_sift(worker, matrix, &relaxation, &part->pricing, part->working_set, iterations);
    else if (!relaxation.is_warm)
        relaxation_run(worker, matrix, &relaxation, COLD_ITERATIONS);
    pricing_update(worker, &part->pricing, matrix, relaxation.dual, job + 1 < EARLY_JOBS ? SIFTING_DEPTH : CORE_DEPTH);

    double *reduced = NEW(arena, double, matrix->column_count), bound = part->pricing.bound;
    if (job >= EARLY_JOBS)
        bound = polished_bound(worker, &part->pricing, matrix, relaxation.dual, reduced);
    if (job >= EARLY_JOBS && suits_proof(worker, part))
        bound = prove(worker, arena, part, reduced, bound);
    pthread_mutex_lock(&part->lock);
    COPY(part->relaxation.primal, relaxation.primal, matrix->column_count);
    COPY(part->relaxation.dual, relaxation.dual, matrix->row_count);
    for (int column = 0; column < matrix->column_count; column++)
        part->outside_core[column] = !is_in_core(&part->pricing, column, CORE_DEPTH);
    part->relaxation.is_warm = true;
    pthread_mutex_unlock(&part->lock);
    arena_free(arena);
    return bound;
}

/* Returns what it gains, before rounding. */
static double raise_bound(struct worker *worker, struct part *part)
{
    if (part->bound_jobs == RISING_JOBS && !suits_proof(worker, part))
        part->tightening = tightening_new(worker, part->arena, &part->matrix, &part->relaxation);
    double bound = part->tightening ? tighten(worker, part->tightening) : relax(worker, part);
    double gain = part->bound_jobs < EARLY_JOBS ? 0 : bound - part->unrounded_bound;
    part->unrounded_bound = fmax(part->unrounded_bound, bound);
    pthread_mutex_lock(&part->lock);
    part->bound_jobs++;
    part->bound = fmax(part->bound, safe_bound(bound, part->step));
    pthread_mutex_unlock(&part->lock);
    return gain;
}

static bool wants_bound(const struct worker *worker, const struct part *part)
{
    if (part->is_bounding)
        return false;
    double share = effort_share(&part->bounding, &part->searching, LEAST_SHARE, MOST_SHARE);
    if (part->bound_jobs <= RISING_JOBS + EARLY_JOBS)
        share = RISING_SHARE;
    else if (part->bounding.recent_gain < IDLE_GAIN * (part->price - part->bound))
        share = IDLE_SHARE;
    share = suits_proof(worker, part) ? 1 : share * part->task->bound_share;
    return part->bound_jobs < EARLY_JOBS || part->bounding.ticks <= share * part->searching.ticks;
}

static bool is_early(const struct worker *worker, const struct part *part)
{
    return part->bound_jobs < EARLY_JOBS && !worker->stopped;
}

void part_work(struct worker *worker, struct part *part, struct region_space *space)
{
    pthread_mutex_lock(&part->lock);
    bool bounds = wants_bound(worker, part);
    part->is_bounding |= bounds;
    pthread_mutex_unlock(&part->lock);
    while (!bounds && is_early(worker, part) && matrix_size(&part->matrix) >= SIZE_WORTH_HELP)
        team_help(worker);

    int64_t before = worker->work;
    double gain = 0;
    if (bounds) {
        do
            gain += raise_bound(worker, part);
        while (is_early(worker, part));
    } else {
        gain = part_search_region(worker, part, space);
    }

    pthread_mutex_lock(&part->lock);
    effort_add(bounds ? &part->bounding : &part->searching, worker->work - before, gain);
    part->is_bounding &= !bounds;
    pthread_mutex_unlock(&part->lock);
}
