#include "report/facts/plant.h"

#include <math.h>
#include <string.h>

#include "base/lists.h"
#include "import/equipment/optics.h"
#include "instance_json.h"

int tier_of(const struct plant *plant, const char *name)
{
    int tier = plant->tier_count - 1;
    while (tier >= 0 && strcmp(plant->tiers[tier].name, name) != 0)
        tier--;
    return tier;
}

const rollout_cable *cable_of(const struct plant *plant, const rollout_laid_cable *laid)
{
    int tier = tier_of(plant, laid->tier);
    for (size_t i = 0; tier != NONE && i < plant->tiers[tier].cable_count; i++) {
        if (strcmp(plant->tiers[tier].cables[i].name, laid->cable) == 0)
            return &plant->tiers[tier].cables[i];
    }
    return NULL;
}

static const char *hub_key(struct arena *arena, int tier, const char *node)
{
    return arena_printf(arena, "%d %s", tier, node);
}

const struct hub *find_hub(struct arena *scratch, const struct plant *plant, const char *tier, const char *node)
{
    int hub = id_find(&plant->hub_keys, hub_key(scratch, tier_of(plant, tier), node));
    return hub == NONE ? NULL : &plant->hubs.at[hub];
}

static void mark_used(struct report *report, struct forest *forest)
{
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count)
        id_intern(report->arena, &forest->links, build->id);
    FOR_EACH_ITEM (step, report->schedule->levels, report->schedule->level_count) {
        FOR_EACH_ITEM (laid, step->cables, step->cable_count) {
            int build = id_find(&forest->links, laid->link);
            if (build != NONE && report->builds.at[build].to.id)
                report->builds.at[build].is_used = true;
        }
    }
}

static struct forest grow_forest(struct report *report)
{
    struct arena *arena = report->arena;
    struct forest forest = {0};
    mark_used(report, &forest);
    text_vec roots = roots_of(report);
    FOR_EACH_ITEM (root, roots.at, roots.count)
        id_intern(arena, &forest.nodes, *root);
    int reached = id_count(&forest.nodes), ends = 2 * report->builds.count, *node_at = new_ints(arena, ends, NONE);
    for (int end = 0; end < ends; end++) {
        const struct build *build = &report->builds.at[end / 2];
        if (build->is_used)
            node_at[end] = id_intern(arena, &forest.nodes, end % 2 ? build->to.id : build->from.id);
    }
    int count = id_count(&forest.nodes), root_count = reached, *queue = new_range(arena, count);
    struct lists ends_at = lists_group(arena, node_at, ends, count);
    forest.parent = new_ints(arena, count, NONE);
    forest.build = new_ints(arena, count, NONE);
    forest.depth = NEW(arena, int, count);
    for (int next = 0; next < reached; next++) {
        FOR_EACH (end, ends_at, queue[next]) {
            int child = node_at[end ^ 1];
            if (child < root_count || forest.parent[child] != NONE)
                continue;
            forest.parent[child] = queue[next];
            forest.build[child] = end / 2;
            forest.depth[child] = forest.depth[queue[next]] + 1;
            queue[reached++] = child;
        }
    }
    return forest;
}

int build_between(const struct forest *forest, int one, int other)
{
    return forest->build[forest->parent[one] == other ? one : other];
}

void trace_drop(struct arena *arena, const struct plant *plant, const struct drop *drop, int_vec *nodes)
{
    const struct forest *forest = &plant->forest;
    int from = id_find(&forest->nodes, drop->from), to = id_find(&forest->nodes, plant->hubs.at[drop->hub].node.id);
    int one = from, other = to;
    while (one != other && one != NONE && other != NONE) {
        int *deeper = forest->depth[one] >= forest->depth[other] ? &one : &other;
        *deeper = forest->parent[*deeper];
    }
    nodes->count = 0;
    if (one == NONE || other == NONE)
        return;
    int up = forest->depth[from] - forest->depth[one], count = up + forest->depth[to] - forest->depth[one] + 1;
    RESERVE(arena, *nodes, count);
    nodes->count = count;
    for (int i = 0; i < up; from = forest->parent[from])
        nodes->at[i++] = from;
    for (int i = count - 1; i >= up; to = forest->parent[to])
        nodes->at[i--] = to;
}

static int enter_hub(const struct report *report, struct plant *plant, int tier, const char *node, int level)
{
    int index = id_intern(report->arena, &plant->hub_keys, hub_key(report->arena, tier, node));
    if (index == plant->hubs.count)
        PUSH(report->arena, plant->hubs,
             (struct hub){tier, level, .node = node_of(report->instance, node), .above = NONE});
    return index;
}

static void list_hubs(const struct report *report, struct plant *plant)
{
    RESERVE(report->arena, plant->hubs, 1);
    FOR_EACH_ITEM (step, report->schedule->levels, report->schedule->level_count) {
        FOR_EACH_ITEM (entry, step->hubs, step->hub_count) {
            int tier = tier_of(plant, entry->tier);
            if (tier == NONE)
                continue;
            int index = enter_hub(report, plant, tier, entry->node, step->level);
            struct hub *hub = &plant->hubs.at[index];
            hub->boxes += entry->boxes;
            hub->splitters += entry->splitters;
            hub->cost += entry->boxes * plant->tiers[tier].cost + entry->splitters * plant->tiers[tier].splitter_cost;
            FOR_EACH_ITEM (client, entry->serves, entry->serve_count)
                PUSH(report->arena, plant->drops, (struct drop){tier, index, step->level, *client});
        }
    }
    for (int tier = 0; tier < plant->tier_count; tier++) {
        FOR_EACH_ITEM (built, plant->tiers[tier].built, plant->tiers[tier].built_count) {
            int index = id_find(&plant->hub_keys, hub_key(report->arena, tier, built->node));
            if (index != NONE)
                plant->hubs.at[index].standing = (int)built->boxes;
        }
    }
}

/* After those of the tiers below. */
static void connect(const struct report *report, struct plant *plant, struct drop *drop, int_vec *path)
{
    struct hub *hub = &plant->hubs.at[drop->hub];
    trace_drop(report->arena, plant, drop, path);
    for (int i = 1; i < path->count; i++)
        drop->metres += report->builds.at[build_between(&plant->forest, path->at[i - 1], path->at[i])].length;
    if (drop->tier == 0) {
        rollout_demand demand = rollout_default_demand(drop->from, 0);
        for (size_t i = 0; forecast_at(report->instance, i) &&
                           !rollout_find_demand(forecast_at(report->instance, i), drop->from, &demand);)
            i++;
        drop->fibres = demand.fibres.is_given ? (int)demand.fibres.value : 1;
        hub->ports += drop->fibres;
        hub->homes += demand.weight;
        if (id_intern(report->arena, &plant->homes, drop->from) == plant->drop_of_home.count)
            PUSH(report->arena, plant->drop_of_home, (int)(drop - plant->drops.at));
        return;
    }
    int index = id_find(&plant->hub_keys, hub_key(report->arena, drop->tier - 1, drop->from));
    if (index == NONE)
        return;
    struct hub *below = &plant->hubs.at[index];
    below->above = drop->hub;
    below->metres = drop->metres;
    drop->fibres = (int)ceil(below->ports / fmax(1, plant->tiers[below->tier].split.value));
    hub->ports += drop->fibres;
    hub->homes += below->homes;
}

static int cabinet_tier(const struct plant *plant)
{
    return MAX(plant->tier_count - 2, 0);
}

/* From the top down, as in "cabinet 3" and its "terminal 3.14". */
static void name_hubs(struct arena *arena, const struct plant *plant)
{
    int *named_below = NEW(arena, int, plant->hubs.count);
    for (int tier = plant->tier_count - 1; tier >= 0; tier--) {
        int named = 0;
        FOR_EACH_ITEM (hub, plant->hubs.at, plant->hubs.count) {
            const struct hub *above =
                hub->above != NONE && tier < cabinet_tier(plant) ? &plant->hubs.at[hub->above] : NULL;
            if (hub->tier == tier && above)
                hub->name = arena_printf(arena, "%s%s.%d", plant->tiers[tier].name, strrchr(above->name, ' '),
                                         ++named_below[hub->above]);
            else if (hub->tier == tier)
                hub->name = arena_printf(arena, "%s %d", plant->tiers[tier].name, ++named);
        }
    }
}

const char *cabinet_above(const struct plant *plant, const struct hub *hub)
{
    while (hub->tier < cabinet_tier(plant) && hub->above != NONE)
        hub = &plant->hubs.at[hub->above];
    return hub->tier == cabinet_tier(plant) ? hub->name : FEEDER;
}

const char *cabinet_at(const struct plant *plant, int build, int tier)
{
    const char *cabinet = plant->cabinet_of[build * plant->tier_count + tier];
    return cabinet ? cabinet : FEEDER;
}

/* A trench that a cabinet shares with the feeder is the cabinet's, unless the feeder needs it in an earlier year. */
static void assign_cabinets(struct report *report, struct plant *plant, int_vec *path)
{
    plant->cabinet_of = NEW(report->arena, const char *, report->builds.count * plant->tier_count);
    int *needed = new_ints(report->arena, report->builds.count, INT_MAX);
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count)
        build->cabinet = FEEDER;
    FOR_EACH_ITEM (drop, plant->drops.at, plant->drops.count) {
        const char *cabinet = cabinet_above(plant, &plant->hubs.at[drop->hub]);
        trace_drop(report->arena, plant, drop, path);
        for (int i = 1; i < path->count; i++) {
            int build = build_between(&plant->forest, path->at[i - 1], path->at[i]);
            const char **own = &plant->cabinet_of[build * plant->tier_count + drop->tier],
                       **trench = &report->builds.at[build].cabinet;
            *own = *own ? *own : cabinet;
            if (drop->level < needed[build] || (drop->level == needed[build] && strcmp(*trench, FEEDER) == 0)) {
                needed[build] = drop->level;
                *trench = cabinet;
            }
        }
    }
}

const struct plant *survey_plant(struct report *report)
{
    rollout_network network = rollout_get_network(report->instance);
    struct plant *plant = NEW(report->arena, struct plant, 1);
    *plant = (struct plant){network.tiers, (int)network.tier_count, grow_forest(report)};
    list_hubs(report, plant);
    int_vec path = {0};
    for (int tier = 0; tier < plant->tier_count; tier++) {
        FOR_EACH_ITEM (drop, plant->drops.at, plant->drops.count) {
            if (drop->tier == tier)
                connect(report, plant, drop, &path);
        }
    }
    name_hubs(report->arena, plant);
    assign_cabinets(report, plant, &path);
    return plant;
}

struct line_to_home line_to(const struct report *future, const char *home)
{
    const struct plant *plant = future->plant;
    int known = plant ? id_find(&plant->homes, home) : NONE;
    if (known == NONE)
        return (struct line_to_home){.metres = NAN, NAN};
    const struct drop *drop = &plant->drops.at[plant->drop_of_home.at[known]];
    const struct hub *hub = &plant->hubs.at[drop->hub];
    struct line_to_home line = {hub->name, cabinet_above(plant, hub), drop->metres};
    for (; hub->above != NONE; hub = &plant->hubs.at[hub->above])
        line.metres += hub->metres;
    line.loss = route_loss(future->settings, plant->tiers, (size_t)plant->tier_count, line.metres);
    return line;
}
