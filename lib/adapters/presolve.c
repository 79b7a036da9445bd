/* Keeps GLPK within its tolerances, which follow the largest numbers that it sees. It gets a copy of the program
 * without the columns that no better solution can have, and with its knapsack rows scaled and rid of their tiniest
 * terms. */
#include "adapters/glpk.h"
#include "base/bounds.h"

/* A solution this many times cheaper than the dearest column leaves too wide a margin, so GLPK runs again. */
#define WIDEST_SPREAD 8
/* Terms below this share of a knapsack's room are left out, which only relaxes it. */
#define TINY_TERM 1e-6
enum { MOST_RUNS = 60 };

struct presolve {
    struct arena *arena;
    const struct milp *milp;
    double cutoff;
    bool *is_dropped;
    struct lists_builder covers; /* sets of columns that do not fit together */
};

#define FOR_EACH_TERM(at, milp, row) \
    for (int(at) = (milp)->rows.start.at[row]; (at) < (milp)->rows.start.at[(row) + 1]; (at)++)

/* The most that the row's positive terms can add up to, in a solution within the cutoff. */
static double room_of(const struct presolve *presolve, int row)
{
    const struct milp *milp = presolve->milp;
    double room = milp->row_high.at[row];
    FOR_EACH_TERM (at, milp, row) {
        int column = milp->rows.item.at[at];
        double price = milp->objective.at[column], upper = milp->upper.at[column];
        if (milp->coefficients.at[at] < 0)
            room -= milp->coefficients.at[at] * (price > 0 ? fmin(upper, presolve->cutoff / price) : upper);
    }
    return room;
}

static void drop_hopeless_columns(struct presolve *presolve)
{
    const struct milp *milp = presolve->milp;
    for (int column = 0; column < milp->objective.count; column++)
        presolve->is_dropped[column] =
            milp->is_integer.at[column] && milp->objective.at[column] > presolve->cutoff * (1 + 1e-9);
    for (int row = 0; row < milp->row_low.count; row++) {
        double room = isinf(milp->row_low.at[row]) ? room_of(presolve, row) : INFINITY;
        FOR_EACH_TERM (at, milp, row) {
            int column = milp->rows.item.at[at];
            presolve->is_dropped[column] |=
                milp->is_integer.at[column] && milp->coefficients.at[at] > room * (1 + 1e-12);
        }
    }
}

static void copy_row(const struct presolve *presolve, struct milp *copy, int row)
{
    const struct milp *milp = presolve->milp;
    double room = isinf(milp->row_low.at[row]) ? fabs(room_of(presolve, row)) : 0;
    double scale = room > 0 && isfinite(room) ? exp2(-ilogb(room)) : 1, least = isfinite(room) ? TINY_TERM * room : 0;
    FOR_EACH_TERM (at, milp, row) {
        double coefficient = milp->coefficients.at[at];
        if (!presolve->is_dropped[milp->rows.item.at[at]] && (coefficient < 0 || coefficient >= least))
            milp_term(copy, milp->rows.item.at[at], scale * coefficient);
    }
    milp_close_row(copy, scale * milp->row_low.at[row], scale * milp->row_high.at[row]);
}

static struct milp tamed_copy(struct arena *arena, const struct presolve *presolve)
{
    const struct milp *milp = presolve->milp;
    struct milp copy = milp_new(arena);
    for (int column = 0; column < milp->objective.count; column++) {
        bool is_dropped = presolve->is_dropped[column];
        milp_column(&copy, is_dropped ? 0 : milp->objective.at[column], is_dropped ? 0 : milp->upper.at[column]);
        copy.is_integer.at[column] = milp->is_integer.at[column];
    }
    for (int row = 0; row < milp->row_low.count; row++)
        copy_row(presolve, &copy, row);
    const int *start = presolve->covers.start.at;
    for (int cover = 0; cover + 1 < presolve->covers.start.count; cover++) {
        for (int at = start[cover]; at < start[cover + 1]; at++)
            milp_term(&copy, presolve->covers.item.at[at], 1);
        milp_close_row(&copy, -INFINITY, start[cover + 1] - start[cover] - 1);
    }
    /* GLPK takes no empty program. */
    milp_term(&copy, milp_column(&copy, 0, 1), 1);
    milp_close_row(&copy, 0, INFINITY);
    return copy;
}

/* Where the solution overfills this knapsack, notes its largest items up to the one that does. */
static bool cut_off(struct presolve *presolve, int row, const double *solution)
{
    const struct milp *milp = presolve->milp;
    int_vec chosen = {0};
    FOR_EACH_TERM (at, milp, row) {
        if (!milp->is_integer.at[milp->rows.item.at[at]] || milp->upper.at[milp->rows.item.at[at]] > 1 ||
            milp->coefficients.at[at] < 0)
            return false;
        if (solution[milp->rows.item.at[at]] > 0.5)
            PUSH(presolve->arena, chosen, at);
    }
    sort_by_key(chosen.at, chosen.count, milp->coefficients.at);
    long double load = 0;
    int first = chosen.count;
    while (first > 0 && load <= milp->row_high.at[row])
        load += milp->coefficients.at[chosen.at[--first]];
    if (load <= milp->row_high.at[row])
        return false;
    for (int i = first; i < chosen.count; i++)
        lists_add(&presolve->covers, milp->rows.item.at[chosen.at[i]]);
    lists_close(&presolve->covers);
    return true;
}

/* INFINITY where it does not hold. */
static double checked_value(struct presolve *presolve, const double *solution)
{
    const struct milp *milp = presolve->milp;
    double value = 0;
    for (int column = 0; column < milp->objective.count; column++)
        value += milp->objective.at[column] *
                 (milp->is_integer.at[column] ? round(solution[column]) : fmax(0, solution[column]));
    for (int row = 0; row < milp->row_low.count; row++)
        value = isinf(milp->row_low.at[row]) && cut_off(presolve, row, solution) ? INFINITY : value;
    return value;
}

struct milp_outcome milp_solve(struct worker *worker, const struct milp *milp, double cutoff, int64_t ticks)
{
    struct arena *arena = arena_new(milp->arena);
    struct presolve presolve = {arena, milp, cutoff, NEW(arena, bool, milp->objective.count),
                                .covers = lists_begin(arena)};
    struct milp_outcome best = {0};
    int64_t last_tick = worker->work + MIN(ticks, INT64_MAX / 2);
    bool is_settled = false;
    for (int run = 0; run < MOST_RUNS && !is_settled; run++) {
        struct arena *scratch = arena_new(arena);
        drop_hopeless_columns(&presolve);
        struct milp copy = tamed_copy(scratch, &presolve);
        struct milp_outcome outcome = glpk_solve(worker, &copy, presolve.cutoff, last_tick);
        best.bound = fmax(best.bound, fmin(outcome.bound, presolve.cutoff));
        double value = outcome.solution ? checked_value(&presolve, outcome.solution) : INFINITY;
        if (isfinite(value) && (!best.solution || value < presolve.cutoff))
            best.solution = CLONE(milp->arena, outcome.solution, milp->objective.count);
        presolve.cutoff = fmin(presolve.cutoff, value);
        is_settled = !outcome.solution || WIDEST_SPREAD * value >= milp_dearest(&copy);
        is_settled &= isfinite(value) || !outcome.solution;
        is_settled |= bound_rounds_to(best.bound, presolve.cutoff) || worker->stopped || worker->work >= last_tick;
        arena_free(scratch);
    }
    arena_free(arena);
    return best;
}
