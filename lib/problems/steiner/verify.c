/* What a plan's links connect, stage by stage, by union-find. */
#include "base/sets.h"
#include "problems/steiner/steiner.h"

static _Noreturn void reject(const struct model *model, int link, int stage, const char *fault)
{
    fail(ROLLOUT_WRONG_SCHEDULE, "at level %d, link \"%s\" %s", model->levels[stage].level,
         model_object_id(model, link), fault);
}

void steiner_join(struct arena *arena, const struct model *model, const int *plan, bool checks_form, int *served)
{
    bool needs_tree = checks_form;
    for (int link = 0; link < model->link_count; link++)
        needs_tree &= model->fixed[link] == NEVER;
    int *leader = new_range(arena, model->node_count);
    struct lists builds = lists_group(arena, plan, model->link_count, model->stage_count);
    for (int stage = 0; stage < model->stage_count; stage++) {
        FOR_EACH (link, builds, stage) {
            if (!set_join(leader, model->end[2 * link], model->end[2 * link + 1]) && needs_tree)
                reject(model, link, stage, "closes a cycle");
        }
        int root = model->root == NONE ? NONE : set_find(leader, model->root);
        FOR_EACH (link, builds, stage) {
            if ((needs_tree || (checks_form && model->has_spend && model->fixed[link] == NEVER)) &&
                set_find(leader, model->end[2 * link]) != root)
                reject(model, link, stage, "is not connected to the root");
        }
        for (int demand = 0; demand < model->demand_count; demand++) {
            if (served[demand] == NEVER && set_find(leader, model_demand_node(model, demand)) == root)
                served[demand] = stage;
        }
    }
}

void steiner_verify(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    steiner_join(arena, model, plan, true, served);
}
