/* What a plan's links join, stage by stage: by union-find, and under `max_route` by shortest routes. */
#include "base/heap.h"
#include "base/sets.h"
#include "verify/problems.h"

static _Noreturn void reject(const struct model *model, int link, int stage, const char *fault)
{
    fail(ROLLOUT_WRONG_SCHEDULE, "at level %d, link \"%s\" %s", model->levels[stage].level,
         model_object_id(model, model->site_count + link), fault);
}

/* Where no link stands in any case, the links must be one tree. Under caps, each that is chosen must join a root. */
static void check_form(struct arena *arena, const struct model *model, const int *links)
{
    const int *fixed = model->fixed + model->site_count;
    bool needs_tree = true;
    for (int link = 0; link < model->link_count; link++)
        needs_tree &= fixed[link] == NEVER;
    int *leader = new_range(arena, model->node_count);
    struct lists builds = lists_group(arena, links, model->link_count, model->stage_count);
    for (int stage = 0; stage < model->stage_count; stage++) {
        FOR_EACH (link, builds, stage) {
            if (!set_join(leader, model->end[2 * link], model->end[2 * link + 1]) && needs_tree)
                reject(model, link, stage, "closes a cycle");
        }
        int root = model->root == NONE ? NONE : set_find(leader, model->root);
        FOR_EACH (link, builds, stage) {
            if ((needs_tree || (model->has_yearly_caps && fixed[link] == NEVER)) &&
                set_find(leader, model->end[2 * link]) != root)
                reject(model, link, stage, "is not connected to the root");
        }
    }
}

static void join_by_sets(struct arena *arena, const struct model *model, const int *links, int *joined)
{
    int *leader = new_range(arena, model->node_count);
    struct lists builds = lists_group(arena, links, model->link_count, model->stage_count);
    for (int stage = 0; stage < model->stage_count; stage++) {
        FOR_EACH (link, builds, stage)
            set_join(leader, model->end[2 * link], model->end[2 * link + 1]);
        for (int node = 0, root = set_find(leader, model->root); node < model->node_count; node++) {
            if (joined[node] == NEVER && set_find(leader, node) == root)
                joined[node] = stage;
        }
    }
}

/* Routes only get shorter, so each stage's search goes on from the ends of its new links. */
static void join_by_routes(struct arena *arena, const struct model *model, const int *links, int *joined)
{
    double *metres = new_doubles(arena, (size_t)model->node_count, INFINITY);
    struct lists builds = lists_group(arena, links, model->link_count, model->stage_count);
    struct heap heap = {arena};
    metres[model->root] = joined[model->root] = 0;
    for (int stage = 0; stage < model->stage_count; stage++) {
        FOR_EACH (link, builds, stage) {
            heap_push(&heap, metres[model->end[2 * link]], model->end[2 * link]);
            heap_push(&heap, metres[model->end[2 * link + 1]], model->end[2 * link + 1]);
        }
        while (heap.count > 0) {
            struct heap_entry entry = heap_pop(&heap);
            if (entry.key > metres[entry.item] || !is_within_metres(entry.key, model->max_route))
                continue;
            joined[entry.item] = MIN(joined[entry.item], stage);
            FOR_EACH (end, model->ends_at, entry.item) {
                int other = model->end[end ^ 1];
                if (links[end / 2] <= stage && entry.key + model->metres[end / 2] < metres[other])
                    heap_push(&heap, metres[other] = entry.key + model->metres[end / 2], other);
            }
        }
    }
}

int *find_joined_nodes(struct arena *arena, const struct model *model, const int *plan, bool checks_form)
{
    int *joined = new_ints(arena, model->node_count, NEVER);
    if (checks_form)
        check_form(arena, model, plan + model->site_count);
    if (model->root != NONE)
        (isfinite(model->max_route) ? join_by_routes : join_by_sets)(arena, model, plan + model->site_count, joined);
    return joined;
}

void steiner_verify(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    const int *joined = find_joined_nodes(arena, model, plan, true);
    for (int demand = 0; demand < model->demand_count; demand++)
        served[demand] = joined[model_demand_node(model, demand)];
}

void backhaul_verify(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    const int *joined = find_joined_nodes(arena, model, plan, true);
    int *in_service = NEW(arena, int, model->site_count);
    for (int site = 0; site < model->site_count; site++)
        in_service[site] = MAX(joined[model->node_of_symbol[model_site_symbol(model, site)]], plan[site]);
    cover_verify(arena, model, in_service, served);
}

void backhaul_carry(struct arena *arena, const struct model *model, const int *plan, int stage, double *share,
                    double *load)
{
    const int *joined = find_joined_nodes(arena, model, plan, false);
    bool *serves = NEW(arena, bool, model->site_count);
    for (int site = 0; site < model->site_count; site++)
        serves[site] = joined[model->node_of_symbol[model_site_symbol(model, site)]] <= stage &&
                       model_stands(model, plan, site, stage);
    carry_load(arena, model, serves, stage, share, load);
}
