#include "explain/explain.h"

struct explaining {
    struct explainer explainer;
    const struct task *capped;
    double value, *totals; /* of the plan */
    const char **causes;   /* by demand item that nothing can serve, where the problem knows more */
};

static const double *find_shares(struct arena *arena, const struct explainer *explainer)
{
    const struct model *model = explainer->task->model;
    double *share = NEW(arena, double, model->demand_count);
    if (model->radio_key) {
        model->problem->carry(arena, model, explainer->plan, explainer->last, share,
                              NEW(arena, double, model->site_count));
        return share;
    }
    int *joined = explainer->design ? design_served(arena, model, explainer->design)
                                    : new_ints(arena, model->demand_count, NEVER);
    if (!explainer->design)
        explainer->task->method->find_served(arena, model, explainer->plan, joined);
    const bool *unfinished = find_unfinished_areas(arena, model, joined);
    for (int demand = 0; demand < model->demand_count; demand++)
        share[demand] = is_served_at(model, joined, unfinished, demand, explainer->last);
    return share;
}

/* The first key that the last stage would pass with this plan, or NULL. */
static const char *cap_passed(const struct task *task, const int *plan, const double *totals)
{
    const struct model *model = task->model;
    int last = task->stage_count - 1;
    double paid = totals[last] - (last > 0 ? totals[last - 1] : 0), work[CREW_KINDS] = {0};
    for (int object = 0; object < model->object_count; object++) {
        work[crew_of(task, object)] += task->work && plan[object] == last ? task->work[object] : 0;
        paid += model_removed(model, plan, object) == last ? model->sites[object].removal : 0;
    }
    if (task->spend && paid > task->spend[last])
        return "spend";
    if (task->budget && totals[last] > task->budget[last])
        return "budget";
    if (task->most[SITE_CREW] && work[SITE_CREW] > task->most[SITE_CREW][last])
        return "max_sites";
    return task->most[TRENCH_CREW] && work[TRENCH_CREW] > task->most[TRENCH_CREW][last] ? "max_metres" : NULL;
}

static const char *reason_for(struct arena *arena, const struct task *task, int demand, double loss, const char *cap)
{
    const struct model *model = task->model;
    const char *it = model->area && model->area[demand] != NONE ? "its whole area" : "it";
    if (loss <= 0 && cap)
        return arena_printf(arena, "the \"%s\" of the last level leaves too little for %s", cap, it);
    if (loss < 0)
        return arena_printf(arena, "serving %s would be better: the search has missed it, or the instance has changed",
                            it);
    if (loss == 0)
        return arena_printf(arena, "nothing is gained by serving %s", it);
    if (model->objective == ROLLOUT_PROFIT)
        return arena_printf(arena, "%s costs more than it earns", it);
    if (!isnan(model->demand[demand].penalty))
        return arena_printf(arena, "%s costs more than the penalty", it);
    return "the coverage is met without it";
}

static rollout_explanation explain_point(struct arena *arena, const struct explaining *explaining, int demand,
                                         const struct remedy *remedy)
{
    const struct explainer *explainer = &explaining->explainer;
    const struct model *model = explainer->task->model;
    rollout_explanation explanation = {model_demand_id(model, demand), .cost = NAN, NAN};
    if (!remedy->exists) {
        bool is_sure = !model->radio_key && model->tier_count == 0;
        explanation.reason = explaining->causes[demand] ? explaining->causes[demand]
                             : is_sure                  ? "nothing that may be built by the last level would serve it"
                                                        : "no way was found to serve it by adding to this plan";
        return explanation;
    }
    int *plan = CLONE(arena, explainer->plan, model->plan_length);
    explanation.build = NEW(arena, const char *, remedy->builds.count);
    FOR_EACH_ITEM (object, remedy->builds.at, remedy->builds.count) {
        plan[*object] = explainer->last;
        explanation.build[explanation.build_count++] = model_object_id(model, *object);
    }
    double *totals = NEW(arena, double, model->stage_count);
    double loss = task_evaluate(arena, explainer->task, plan, explainer->design ? &remedy->design : NULL, totals) -
                  explaining->value;
    loss = fabs(loss) <= 1e-12 * explaining->value ? 0 : loss;
    explanation.cost = totals[explainer->last] - explaining->totals[explainer->last];
    explanation.funding_gap = model->objective == ROLLOUT_PROFIT && isfinite(loss) ? loss : NAN;
    explanation.reason = reason_for(arena, explainer->task, demand, loss, cap_passed(explaining->capped, plan, totals));
    return explanation;
}

static const bool *find_wanted(struct arena *arena, const struct model *model, const struct listener *listener)
{
    bool *is_wanted = NEW(arena, bool, model->demand_count);
    FILL(is_wanted, model->demand_count, listener->id_count == 0);
    FOR_EACH_ITEM (id, listener->ids, listener->id_count) {
        int symbol = find_symbol(model->instance, *id);
        if (symbol == NONE || model->demand_of_symbol[symbol] == NONE)
            refuse("ids", "the forecast has no \"%s\"", *id);
        is_wanted[model->demand_of_symbol[symbol]] = true;
    }
    return is_wanted;
}

static struct explaining begin(struct worker *worker, const struct run *run)
{
    struct arena *arena = worker->arena;
    const struct model *model = run->model;
    int *plan = NEW(arena, int, model->plan_length);
    for (int entry = 0; entry < model->plan_length; entry++)
        plan[entry] = MIN(run->task->close_to[entry], model->fixed[entry]);
    struct explaining explaining = {
        {worker, task_uncapped(arena, run->task), plan, run->task->close_designs, model->stage_count - 1},
        run->task,
        0,
        NEW(arena, double, model->stage_count),
        NEW(arena, const char *, model->demand_count)};
    struct explainer *explainer = &explaining.explainer;
    explainer->share = find_shares(arena, explainer);
    explainer->routes =
        problem_is(model->problem, IN_FIBRE) && model->root != NONE ? routes_new(arena, model, plan) : NULL;
    explaining.value = task_evaluate(arena, explainer->task, plan, explainer->design, explaining.totals);
    int *ever = new_ints(arena, model->demand_count, NEVER);
    run->task->method->find_served(arena, model, NEW(arena, int, model->object_count), ever);
    for (int demand = 0; demand < model->demand_count; demand++)
        explaining.causes[demand] = ever[demand] == NEVER ? model->problem->unreachable : NULL;
    if (run->task->method->explain)
        run->task->method->explain(arena, model, explaining.causes);
    return explaining;
}

void explain_plan(struct worker *worker, const struct run *run, const struct listener *listener)
{
    const struct model *model = run->model;
    const bool *is_wanted = find_wanted(worker->arena, model, listener);
    if (!model->has_optional_demand)
        return;
    struct explaining explaining = begin(worker, run);
    struct remedy *of_area = NEW(worker->arena, struct remedy, model->in_area.count);
    bool *is_known = NEW(worker->arena, bool, model->in_area.count);
    for (int demand = 0; demand < model->demand_count; demand++) {
        if (!is_wanted[demand] || explaining.explainer.share[demand] >= 1 - 1e-7)
            continue;
        struct arena *arena = arena_new(worker->arena);
        int area = model->area ? model->area[demand] : NONE;
        if (area != NONE && !is_known[area]) {
            of_area[area] = find_remedy(worker->arena, &explaining.explainer, demand);
            is_known[area] = true;
        }
        struct remedy remedy = area != NONE ? of_area[area] : find_remedy(arena, &explaining.explainer, demand);
        listener->tell(listener->context, (rollout_explanation[]){explain_point(arena, &explaining, demand, &remedy)});
        arena_free(arena);
    }
}
