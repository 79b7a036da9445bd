#include "report/facts/areas.h"

#include "base/heap.h"
#include "base/lists.h"

/* By node: the build by which it is first joined, or NONE; and the node at that one's other end. */
struct ways_home {
    struct id_table nodes;
    int *build, *parent;
};

static struct ways_home find_ways_home(struct arena *arena, const struct report *future)
{
    struct ways_home ways = {0};
    text_vec roots = roots_of(future);
    struct heap heap = {arena};
    FOR_EACH_ITEM (root, roots.at, roots.count)
        heap_push(&heap, ROLLOUT_NO_LEVEL, id_intern(arena, &ways.nodes, *root));
    int root_count = id_count(&ways.nodes), ends = 2 * future->builds.count, *node_at = new_ints(arena, ends, NONE);
    for (int end = 0; end < ends; end++) {
        const struct build *build = &future->builds.at[end / 2];
        node_at[end] = build->to.id ? id_intern(arena, &ways.nodes, end % 2 ? build->to.id : build->from.id) : NONE;
    }
    int count = id_count(&ways.nodes), *joined = new_ints(arena, count, INT_MAX);
    struct lists ends_at = lists_group(arena, node_at, ends, count);
    ways.build = new_ints(arena, count, NONE);
    ways.parent = NEW(arena, int, count);
    FILL(joined, root_count, ROLLOUT_NO_LEVEL);
    while (heap.count > 0) {
        int node = heap_pop(&heap).item;
        FOR_EACH (end, ends_at, node) {
            int other = node_at[end ^ 1], level = MAX(joined[node], future->builds.at[end / 2].level);
            if (level >= joined[other])
                continue;
            ways.build[other] = end / 2;
            ways.parent[other] = node;
            heap_push(&heap, joined[other] = level, other);
        }
    }
    return ways;
}

area_vec list_areas(struct arena *arena, const struct report *future)
{

    struct id_table names = {0};
    area_vec areas = {0}, sorted = {0};
    int_vec area_of = {0};
    text_vec ids = {0};
    double_vec turn = {0};
    RESERVE(arena, areas, 1);
    RESERVE(arena, turn, 1);
    rollout_demand demand;
    int served_from = 0;
    for (size_t cursor = 0; next_served(future, &cursor, &demand, &served_from);) {
        int area = demand.area ? id_intern(arena, &names, demand.area) : NONE;
        if (area == areas.count) {
            PUSH(arena, areas, (struct area_line){demand.area});
            PUSH(arena, turn, ROLLOUT_NO_LEVEL);
        }
        if (area == NONE)
            continue;
        areas.at[area].weight += demand.weight;
        areas.at[area].revenue += demand.revenue;
        turn.at[area] = MAX(turn.at[area], served_from == ROLLOUT_NO_LEVEL ? INT_MAX : served_from);
        PUSH(arena, area_of, area);
        PUSH(arena, ids, demand.id);
    }
    if (ids.count == 0)
        return areas;
    struct ways_home ways = find_ways_home(arena, future);
    int *order = new_range(arena, areas.count);
    sort_by_key(order, areas.count, turn.at);
    struct lists members = lists_group(arena, area_of.at, area_of.count, areas.count);
    FOR_EACH_ITEM (index, order, areas.count) {
        struct area_line line = areas.at[*index];
        line.served_from = turn.at[*index] == INT_MAX ? ROLLOUT_NO_LEVEL : (int)turn.at[*index];
        FOR_EACH (member, members, *index) {
            for (int node = id_find(&ways.nodes, ids.at[member]); node != NONE && ways.build[node] != NONE;
                 node = ways.parent[node]) {
                const struct build *build = &future->builds.at[ways.build[node]];
                line.metres += build->level == ROLLOUT_NO_LEVEL ? 0 : build->length;
                line.cost += build->level == ROLLOUT_NO_LEVEL ? 0 : build->cost;
                ways.build[node] = NONE;
            }
        }
        PUSH(arena, sorted, line);
    }
    return sorted;
}
