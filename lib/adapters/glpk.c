/* The only file that calls GLPK. Its state is per thread, and its errors would abort without the hook set here. */
#include <glpk.h>
#include <stdio.h>

#include "adapters/glpk.h"
#include "base/bounds.h"

/* The simplex method has no callback, so it runs in slices of this many iterations. */
enum { ITERATIONS_PER_SLICE = 100 };
/* Choosing the first branch by pseudocosts takes time in proportion to rows times coefficients, with no callback. */
#define MOST_WORK_FOR_PSEUDOCOSTS 1.5e6
/* For a column's first pseudocosts, GLPK copies the problem twice and iterates on each copy. That takes about as long
 * as this many iterations, and it does not count them. */
enum { ITERATIONS_PER_PSEUDOCOST = 30 };
/* GLPK's tolerances are absolute for small numbers, so the objective is scaled to about this. */
#define SCALED_OBJECTIVE 1e4
/* Its tolerance on reduced prices is 1e-10 of the dearest column's. Every bound gives up ten times that. */
#define MARGIN 1e-9

struct call {
    struct worker *worker;
    const struct milp *milp;
    double cutoff, step, scale, margin;
    int64_t last_tick;
    int iterations;
    int *indices; /* GLPK counts from 1 */
    double *values, *solution;
    bool *has_pseudocost; /* by column; NULL where none are used */
    glp_prob *problem;
    struct milp_outcome outcome;
    char last_output[200];
    jmp_buf on_error;
};

static int keep_output(void *context, const char *text)
{
    struct call *call = context;
    if (strncmp(text, "Error detected", strlen("Error detected")) != 0)
        snprintf(call->last_output, sizeof call->last_output, "%.*s", (int)strcspn(text, "\n"), text);
    return 1;
}

static void escape(void *context)
{
    longjmp(((struct call *)context)->on_error, 1);
}

static void load(struct call *call)
{
    const struct milp *milp = call->milp;
    glp_prob *problem = call->problem = glp_create_prob();
    glp_add_cols(problem, milp->objective.count);
    for (int column = 0; column < milp->objective.count; column++) {
        double upper = milp->upper.at[column];
        glp_set_obj_coef(problem, column + 1, milp->objective.at[column] * call->scale);
        glp_set_col_bnds(problem, column + 1, isinf(upper) ? GLP_LO : upper > 0 ? GLP_DB : GLP_FX, 0, upper);
        glp_set_col_kind(problem, column + 1, milp->is_integer.at[column] ? GLP_IV : GLP_CV);
    }
    glp_add_rows(problem, milp->row_low.count);
    for (int row = 0; row < milp->row_low.count; row++) {
        int begin = milp->rows.start.at[row], length = milp->rows.start.at[row + 1] - begin;
        double low = milp->row_low.at[row], high = milp->row_high.at[row];
        for (int i = 0; i < length; i++) {
            call->indices[i + 1] = milp->rows.item.at[begin + i] + 1;
            call->values[i + 1] = milp->coefficients.at[begin + i];
        }
        glp_set_mat_row(problem, row + 1, length, call->indices, call->values);
        int one_sided = isinf(low) ? GLP_UP : GLP_LO;
        glp_set_row_bnds(problem, row + 1, low == high ? GLP_FX : one_sided, low, high);
    }
    glp_scale_prob(problem, GLP_SF_EQ | GLP_SF_2N);
}

static bool must_stop(struct call *call)
{
    int iterations = glp_get_it_cnt(call->problem), done = iterations - call->iterations + 1;
    int64_t per_iteration = 2000 + 20 * (int64_t)call->milp->row_low.count + call->milp->coefficients.count;
    call->iterations = iterations;
    call->worker->work += done * per_iteration;
    return worker_poll(call->worker) || call->worker->work >= call->last_tick;
}

/* True where the bound now shows that nothing beats the cutoff. */
static bool raise_bound(struct call *call, double scaled)
{
    double bound = scaled / call->scale - call->margin;
    if (call->step > 0)
        bound = fmax(bound, safe_bound(bound * (1 - 1e-7) - 1e-6 * call->step, call->step));
    call->outcome.bound = fmax(call->outcome.bound, bound);
    return bound_rounds_to(call->outcome.bound, call->cutoff);
}

static bool solve_relaxation(struct call *call)
{
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.meth = GLP_DUALP;
    settings.it_lim = ITERATIONS_PER_SLICE;
    int result = GLP_EITLIM;
    while (result == GLP_EITLIM && !must_stop(call))
        result = glp_simplex(call->problem, &settings);
    if (result == 0 && glp_get_status(call->problem) == GLP_NOFEAS)
        call->outcome.bound = INFINITY;
    return result == 0 && glp_get_status(call->problem) == GLP_OPT &&
           !raise_bound(call, glp_get_obj_val(call->problem));
}

static void count_pseudocosts(struct call *call, glp_tree *tree)
{
    for (int column = 0; column < call->milp->objective.count; column++) {
        if (!call->has_pseudocost[column] && glp_ios_can_branch(tree, column + 1)) {
            call->has_pseudocost[column] = true;
            call->iterations -= ITERATIONS_PER_PSEUDOCOST;
        }
    }
}

static void watch_search(glp_tree *tree, void *context)
{
    struct call *call = context;
    bool finished = false;
    if (glp_ios_reason(tree) == GLP_IBRANCH && call->has_pseudocost)
        count_pseudocosts(call, tree);
    if (glp_ios_reason(tree) == GLP_ISELECT) {
        double least = glp_ios_node_bound(tree, glp_ios_best_node(tree));
        if (glp_mip_status(call->problem) == GLP_FEAS) {
            least = fmin(least, glp_mip_obj_val(call->problem));
            call->cutoff = fmin(call->cutoff, glp_mip_obj_val(call->problem) / call->scale);
        }
        finished = raise_bound(call, least);
    }
    if (must_stop(call) || finished)
        glp_ios_terminate(tree);
}

static void branch_and_bound(struct call *call)
{
    const struct worker *worker = call->worker;
    glp_iocp settings;
    glp_init_iocp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.br_tech = call->has_pseudocost ? GLP_BR_PCH : GLP_BR_MFV;
    /* No finer than the simplex method's own tolerance, or a branch might change nothing. */
    settings.tol_int = 1e-6;
    settings.tol_obj = 1e-9;
    settings.cb_func = watch_search;
    settings.cb_info = call;
    if (!worker->control->counts_work)
        settings.tm_lim = (int)fmax(1, fmin(1000 * (worker->deadline - worker_now(worker)), INT_MAX - 1));
    int result = glp_intopt(call->problem, &settings), status = glp_mip_status(call->problem);
    if (status == GLP_OPT || status == GLP_FEAS) {
        for (int column = 0; column < call->milp->objective.count; column++)
            call->solution[column] = glp_mip_col_val(call->problem, column + 1);
        call->outcome.solution = call->solution;
    }
    if (result == 0 && status == GLP_OPT)
        raise_bound(call, glp_mip_obj_val(call->problem));
    if (result == 0 && status == GLP_NOFEAS)
        call->outcome.bound = INFINITY;
}

static void run_guarded(struct call *call)
{
    /* The caller's thread may be using GLPK too; then its environment is left standing. */
    int environment = glp_init_env();
    if (environment > 1)
        fail(ROLLOUT_NO_MEMORY, "out of memory for GLPK");
    if (setjmp(call->on_error)) {
        glp_free_env();
        fail(strstr(call->last_output, "memory") ? ROLLOUT_NO_MEMORY : ROLLOUT_INTERNAL, "GLPK: %s", call->last_output);
    }
    glp_term_hook(keep_output, call);
    glp_error_hook(escape, call);
    load(call);
    if (solve_relaxation(call))
        branch_and_bound(call);
    glp_delete_prob(call->problem);
    glp_term_hook(NULL, NULL);
    glp_error_hook(NULL, NULL);
    if (environment == 0)
        glp_free_env();
}

struct milp_outcome glpk_solve(struct worker *worker, const struct milp *milp, double cutoff, int64_t last_tick)
{
    int count = milp->objective.count;
    double dearest = milp_dearest(milp), size = isfinite(cutoff) && cutoff > 0 ? cutoff : dearest;
    bool is_discrete = true;
    for (int column = 0; column < count; column++)
        is_discrete &= milp->is_integer.at[column] || milp->objective.at[column] == 0;
    struct call call = {.worker = worker,
                        .milp = milp,
                        .cutoff = cutoff,
                        .step = is_discrete ? price_step(milp->objective.at, (size_t)count) : 0,
                        .scale = size > 0 ? exp2(ceil(log2(SCALED_OBJECTIVE / size))) : 1,
                        .margin = MARGIN * dearest,
                        .last_tick = last_tick};
    call.indices = NEW(milp->arena, int, count + 1);
    call.values = NEW(milp->arena, double, count + 1);
    call.solution = NEW(milp->arena, double, count);
    if ((double)milp->row_low.count * milp->coefficients.count <= MOST_WORK_FOR_PSEUDOCOSTS)
        call.has_pseudocost = NEW(milp->arena, bool, count);
    run_guarded(&call);
    return call.outcome;
}
