#include "report/facts/explanations.h"

#include "base/lists.h"

/* One point takes time in proportion to the network, and much longer where it needs a solve of its own. */
#define AFFORDABLE_WORK 2e7
enum { FEWEST_POINTS = 10, MOST_SOLVES = 50 };

struct keeper {
    struct arena *arena;
    struct explanations kept;
};

static void keep(void *context, const rollout_explanation *explanation)
{
    struct keeper *keeper = context;
    rollout_explanation copy = *explanation;
    copy.id = arena_string(keeper->arena, copy.id);
    copy.reason = arena_string(keeper->arena, copy.reason);
    copy.build = copy.build ? NEW(keeper->arena, const char *, copy.build_count) : NULL;
    for (size_t i = 0; copy.build && i < copy.build_count; i++)
        copy.build[i] = arena_string(keeper->arena, explanation->build[i]);
    id_intern(keeper->arena, &keeper->kept.ids, copy.id);
    PUSH(keeper->arena, keeper->kept, copy);
}

struct explanations explain_points(struct arena *arena, const struct report *future, text_vec ids)
{
    struct keeper keeper = {arena};
    rollout_error error;
    must(rollout_explain(future->instance, future->schedule, ids.at, (size_t)ids.count, keep, &keeper, &error), &error);
    return keeper.kept;
}

static bool needs_solves(const struct report *future)
{
    bool has_radio = future->has_loads;
    for (size_t i = 0; i < rollout_get_counts(future->instance).sites; i++) {
        rollout_site site = rollout_get_site(future->instance, i);
        has_radio |= site.base || site.location || site.removal.is_given;
    }
    rollout_demand demand;
    for (size_t cursor = 0; rollout_next_demand(future->instance, &cursor, &demand);)
        has_radio |= demand.redundancy.value > 1;
    return has_radio || future->plant;
}

struct explanations explain_heaviest(struct arena *arena, const struct report *future)
{
    rollout_counts counts = rollout_get_counts(future->instance);
    double most = MAX(FEWEST_POINTS, AFFORDABLE_WORK / (double)(counts.sites + counts.links + counts.demand + 1));
    most = needs_solves(future) ? MIN(most, MOST_SOLVES) : most;
    text_vec all = {0}, chosen = {0};
    double_vec lightness = {0};
    rollout_demand demand;
    int served_from = 0;
    for (size_t cursor = 0; next_served(future, &cursor, &demand, &served_from);) {
        if (served_from != ROLLOUT_NO_LEVEL)
            continue;
        PUSH(arena, all, demand.id);
        PUSH(arena, lightness, -demand.weight);
    }
    int *order = new_range(arena, all.count);
    sort_by_key(order, all.count, lightness.at);
    for (int i = 0; i < all.count && i < most; i++)
        PUSH(arena, chosen, all.at[order[i]]);
    if (chosen.count == 0 || rollout_check(future->instance, future->schedule, NULL) != ROLLOUT_OK)
        return (struct explanations){0};
    return explain_points(arena, future, chosen);
}
