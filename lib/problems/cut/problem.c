/* The problem's entry in the table, its verifier, and its exact model. */
#include "engine/formulation.h"
#include "problems/cut/cut.h"

int *cut_appearances(struct arena *arena, const struct model *model, const int *due)
{
    int *appears = NEW(arena, int, model->link_count);
    for (int demand = 0; demand < model->demand_count; demand++)
        appears[model->object_of_symbol[model->demand[demand].id]] = due[demand];
    return appears;
}

static void legalise(struct arena *arena, const struct task *task, int *plan)
{
    const int *appears = cut_appearances(arena, task->model, task->due);
    for (int link = 0; link < task->model->link_count; link++)
        plan[link] = MAX(plan[link], appears[link]);
}

static bool sink_is_reachable(struct arena *arena, const struct model *model, const int *appears, const int *plan,
                              int stage)
{
    bool *seen = NEW(arena, bool, model->node_count);
    int_vec stack = {0};
    seen[model->source] = true;
    for (PUSH(arena, stack, model->source); stack.count > 0;) {
        int node = POP(stack);
        FOR_EACH (end, model->ends_at, node) {
            bool is_open = appears[end / 2] <= stage && stage < plan[end / 2];
            if (is_open && !seen[model->end[end ^ 1]] && (end % 2 == 0 || !model->instance->network.directed)) {
                seen[model->end[end ^ 1]] = true;
                PUSH(arena, stack, model->end[end ^ 1]);
            }
        }
    }
    return seen[model->sink];
}

static void verify(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    const int *appears = cut_appearances(arena, model, model->due);
    for (int link = 0; link < model->link_count; link++) {
        if (plan[link] < appears[link])
            fail(ROLLOUT_WRONG_SCHEDULE, "level %d cuts \"%s\", which does not exist yet",
                 model->levels[plan[link]].level, model_object_id(model, link));
    }
    for (int stage = 0; stage < model->stage_count; stage++) {
        if (sink_is_reachable(arena, model, appears, plan, stage))
            fail(ROLLOUT_WRONG_SCHEDULE, "at level %d the source still reaches the sink", model->levels[stage].level);
    }
    COPY(served, model->due, model->demand_count);
}

/* Each stage labels the nodes, from 0 at the source to 1 at the sink. A label may rise only along a cut link. */
static void formulate(struct worker *worker, struct formulation *formulation)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    struct milp *milp = &formulation->milp;
    const int *appears = cut_appearances(worker->arena, model, task->due);
    for (int stage = 0; stage < task->stage_count; stage++) {
        int labels = milp->objective.count;
        for (int node = 0; node < model->node_count; node++)
            milp_column(milp, 0, 1);
        milp_term(milp, labels + model->sink, 1);
        milp_term(milp, labels + model->source, -1);
        milp_close_row(milp, 1, 1);
        for (int end = 0; end < 2 * model->link_count; end += model->instance->network.directed ? 2 : 1) {
            if (appears[end / 2] > stage || model->end[end] == model->end[end ^ 1])
                continue;
            formulation_add_standing(formulation, end / 2, appears[end / 2], stage);
            milp_term(milp, labels + model->end[end], 1);
            milp_term(milp, labels + model->end[end ^ 1], -1);
            milp_close_row(milp, 0, INFINITY);
        }
    }
}

static double model_size(const struct task *task)
{
    return task->model->link_count * (task->stage_count + 5.0) * task->stage_count;
}

const struct method cut_method = {
    .problem = {.name = "cut", .bit = IN_CUT, .demands_links = true, .verify = verify},
    .legalise = legalise,
    .formulate = formulate,
    .model_size = model_size,
};
