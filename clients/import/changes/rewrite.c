#include "import/changes/rewrite.h"

#include "changes.h"

struct rewriting {
    struct arena *arena;
    const struct rewriter *rewriter;
    rollout_instance *copy;
};

static void take_change(void *context, const char *method, json_t *original)
{
    const struct rewriting *rewriting = context;
    const struct rewriter *rewriter = rewriting->rewriter;
    struct arena *arena = arena_new(rewriting->arena);
    json_t *params = owned(arena, json_copy(original));
    int level = field_int((struct fields){params}, "level", ROLLOUT_NO_LEVEL);
    bool builds_links = rollout_get_network(rewriting->copy).metric != ROLLOUT_GRAPH;
    for (const char *const *key = KEYS("sites", "links", "demand"); *key; key++) {
        json_t *items = json_object_get(original, *key), *kept = items ? put(params, *key, json_array()) : NULL;
        for (size_t i = 0; i < json_array_size(items); i++) {
            json_t *item = json_array_get(items, i);
            if (**key == 'd'
                    ? !rewriter->demand || rewriter->demand(rewriter->context, item, level,
                                                            json_string_value(json_object_get(params, "scenario")))
                    : !rewriter->build || (**key == 'l' && !builds_links) || rewriter->build(rewriter->context, item))
                push(kept, json_incref(item));
        }
    }
    if (level != ROLLOUT_NO_LEVEL && rewriter->level)
        rewriter->level(rewriter->context, params, level);
    apply_change(arena, rewriting->copy, method, (struct fields){params}, 0);
    arena_free(arena);
}

rollout_instance *rewrite_instance(struct arena *arena, const rollout_instance *instance,
                                   const struct rewriter *rewriter)
{
    rollout_network network = rollout_get_network(instance);
    struct rewriting rewriting = {arena_new(arena), rewriter, instance_new(arena, &network)};
    struct change_sink sink = {take_change, &rewriting, 1 << 16};
    write_network_changes(rewriting.arena, instance, &sink);
    write_forecast_history(rewriting.arena, instance, &sink);
    arena_free(rewriting.arena);
    return rewriting.copy;
}

rollout_instance *with_sites_listed(struct arena *arena, const rollout_instance *instance)
{
    rollout_network network = rollout_get_network(instance);
    if (network.lists_sites || rollout_get_counts(instance).sites > 0 ||
        (network.metric != ROLLOUT_GEO && network.metric != ROLLOUT_PLANE))
        return NULL;
    rollout_instance *listed = instance_copy(arena, instance);
    for (size_t i = 0; forecast_at(instance, i); i++) {
        rollout_demand demand;
        for (size_t cursor = 0; rollout_next_demand(forecast_at(instance, i), &cursor, &demand);) {
            rollout_site site = rollout_default_site(demand.id);
            rollout_error error;
            site.name = demand.name;
            site.place = demand.place;
            if (!rollout_find_site(listed, site.id, &(rollout_site){0}))
                must(rollout_add_site(listed, &site, &error), &error);
        }
    }
    return listed;
}
