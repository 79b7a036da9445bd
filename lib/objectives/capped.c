/* Planning within caps on each level's spending, or with the radio keys. The solvers take these as they are, and may
 * find no plan; this finds out why. */
#include "engine/caps.h"
#include "objectives/objectives.h"

/* The share of the time after which a search with no plan yet is interrupted to look for a proof, and that proof's. */
#define FIRST_SEARCH_SHARE 0.1
#define PROOF_SHARE 0.15

/* The shares of the time left that go to solving without the caps, for as long as they make no difference. */
static const double UNCAPPED_SHARES[] = {0, 0.1, 0.7, 1};

static void report(struct arena *arena, struct run *run, int stage, double limit, double cost, const char *message)
{
    PUSH(arena, run->over_budget, (rollout_overrun){run->model->levels[stage].level, limit, cost - limit});
    run->infeasible = true;
    run->message = run->message ? run->message : message;
}

static void check_commitments(struct arena *arena, struct run *run)
{
    const struct task *task = run->task;
    long double total = 0;
    for (int stage = 0; stage < task->stage_count; stage++) {
        const struct level *level = &run->model->levels[stage];
        long double spent = 0;
        const char *example = NULL;
        for (int object = 0; object < run->model->object_count; object++) {
            spent += task->fixed[object] == stage ? task->cost[object] : 0;
            example = !example && spent > 0 ? model_object_id(run->model, object) : example;
        }
        total += spent;
        if (task->spend && spent > task->spend[stage])
            report(arena, run, stage, level->spend, (double)spent,
                   arena_printf(
                       arena,
                       "the builds committed for level %d, such as \"%s\", cost %.12Lg, over its \"spend\" of %.12g",
                       level->level, example, spent, level->spend));
        else if (task->budget && total > task->budget[stage])
            report(arena, run, stage, level->budget, (double)total,
                   arena_printf(arena, "the builds committed up to level %d cost %.12Lg, over its \"budget\" of %.12g",
                                level->level, total, level->budget));
    }
}

static const struct {
    const char *key, *unit;
} crews[CREW_KINDS] = {{"max_sites", "sites"}, {"max_metres", "metres"}};

static void check_committed_work(struct arena *arena, struct run *run, enum crew crew)
{
    const double *room = caps_of_crew(arena, run->task, crew).spend;
    for (int stage = 0; stage < run->task->stage_count && !run->infeasible; stage++) {
        double most = room[stage] < 0 ? run->task->most[crew][stage] : 0;
        if ((run->infeasible = room[stage] < 0))
            run->message = arena_printf(arena, "level %d has %.8g %s committed, over its \"%s\" of %.8g",
                                        run->model->levels[stage].level, most - room[stage], crews[crew].unit,
                                        crews[crew].key, most);
    }
}

/* Looks for a stage whose duties alone are more work than the crews can do by then. */
static void check_work_of_duties(struct worker *worker, struct run *run, enum crew crew, double deadline)
{
    const struct task *task = run->task;
    const double *total = caps_of_crew(worker->arena, task, crew).total;
    double *work = NEW(worker->arena, double, task->model->object_count);
    for (int object = 0; object < task->model->object_count; object++)
        work[object] = crew_of(task, object) == crew && task->fixed[object] == NEVER ? task->work[object] : 0;
    for (int stage = 0; stage < task->stage_count && isfinite(total[stage]) && !run->infeasible; stage++) {
        struct arena *arena = arena_new(worker->arena);
        struct task *alone = task_standalone(arena, task, stage);
        alone->cost = work;
        alone->bound = alone->constant = 0;
        task_solve(worker, alone, worker_share(worker, deadline, 1.0 / (task->stage_count - stage)));
        if ((run->infeasible = alone->bound > total[stage] * (1 + 1e-9)))
            run->message = arena_printf(
                worker->arena,
                "the demand that must be served by level %d needs at least %.8g new %s, and \"%s\" allows %.8g by then",
                run->model->levels[stage].level, alone->bound, crews[crew].unit, crews[crew].key, total[stage]);
        arena_free(arena);
    }
}

/* Looks for a stage whose duties alone cost more than all the caps up to it allow. */
static void check_duties(struct worker *worker, struct run *run, double deadline)
{
    struct caps caps = caps_new(worker->arena, run->task);
    for (int stage = 0; stage < run->task->stage_count && !run->infeasible; stage++) {
        if (isinf(caps.total[stage]))
            continue;
        struct arena *arena = arena_new(worker->arena);
        struct task *alone = task_standalone(arena, run->task, stage);
        task_solve(worker, alone, worker_share(worker, deadline, 1.0 / (run->task->stage_count - stage)));
        double limit = caps.total[stage] + alone->constant, cost = alone->bound;
        arena_free(arena);
        if (cost > limit * (1 + 1e-9))
            report(worker->arena, run, stage, limit, cost,
                   arena_printf(worker->arena,
                                "the demand that must be served by level %d costs at least %.12g, and the caps "
                                "(\"spend\" and \"budget\") allow %.12g by then",
                                run->model->levels[stage].level, cost, limit));
    }
}

/* Without the caps, the problem's faster solver applies. Its bound holds, and its plan may fit, or be a good start.
 * True where that has taken all the time. */
static bool solve_uncapped(struct worker *worker, struct run *run)
{
    struct task *task = run->task, *uncapped = task_uncapped(worker->arena, task);
    /* The search for towers has the caps as rows, so it would only do the same work twice. */
    if (task->model->link_count == 0 && solver_for(worker, uncapped, SEARCH) == solver_for(worker, task, SEARCH))
        return false;
    for (int round = 0; round < LENGTH(UNCAPPED_SHARES); round++) {
        task_solve(worker, uncapped, worker_share(worker, run->limit, UNCAPPED_SHARES[round]));
        task_raise_bound(task, uncapped->bound);
        task->start = task->close_to || !task_has_duties(task) ? task->start : uncapped->plan;
        if (!(task_has_own_plan(task) && bound_meets(uncapped->value, task->value)) &&
            (round > 0 || !task_has_duties(task)))
            return false;
    }
    return task_is_solved(task) || worker_now(worker) >= run->limit;
}

/* Looks for a stage whose duties alone break a cap. */
static void seek_proof(struct worker *worker, struct run *run)
{
    const struct task *task = run->task;
    if (run->model->has_removal)
        return;
    check_duties(worker, run, worker_share(worker, run->limit, PROOF_SHARE));
    for (enum crew crew = 0; crew < CREW_KINDS; crew++) {
        if (task->most[crew] && run->model->tier_count == 0)
            check_work_of_duties(worker, run, crew, worker_share(worker, run->limit, PROOF_SHARE));
    }
}

void solve_capped(struct worker *worker, struct run *run)
{
    struct task *task = run->task;
    check_commitments(worker->arena, run);
    for (enum crew crew = 0; crew < CREW_KINDS; crew++)
        check_committed_work(worker->arena, run, crew);
    if (run->infeasible ||
        (run->options.objective != ROLLOUT_SERVED && !model_special_key(run->model) && solve_uncapped(worker, run)))
        return;
    if (task_has_duties(task) && task->bound_share > 0) {
        task_solve(worker, task, 0);
        if (!task_has_own_plan(task))
            task_solve(worker, task, worker_share(worker, run->limit, FIRST_SEARCH_SHARE));
        if (isinf(task->value))
            seek_proof(worker, run);
    }
    if (!run->infeasible && isfinite(task->bound))
        task_solve(worker, task, run->limit);
    if (run->infeasible || isfinite(task->value))
        return;
    run->infeasible = isinf(task->bound);
    run->message = arena_printf(worker->arena, "%s what must be served%s%s%s",
                                run->infeasible ? "no schedule serves" : "found no schedule that serves",
                                task->work                    ? " within the limits on crews and money"
                                : task->spend || task->budget ? " within the caps (\"spend\" and \"budget\")"
                                                              : "",
                                run->model->radio_key ? ", given which sites require and exclude each other" : "",
                                run->infeasible ? "" : ", and no proof that there is none");
}
