#include "report/facts/stretches.h"
#include "import/networks/ids.h"

/* Where a street that is built ends. */
struct corner {
    int streets; /* built or not */
    int count, builds[2];
};

struct street_map {
    const struct report *future;
    struct id_table ids;
    VEC(struct corner) corners;
    bool *is_taken; /* by build */
};

static struct street_map map_streets(struct arena *arena, const struct report *future)
{
    struct street_map map = {future, .is_taken = NEW(arena, bool, future->builds.count)};
    RESERVE(arena, map.corners, 1);
    for (int end = 0; end < 2 * future->builds.count; end++) {
        const struct build *build = &future->builds.at[end / 2];
        int index = build->is_street ? id_intern(arena, &map.ids, end % 2 ? build->to.id : build->from.id) : NONE;
        if (index == map.corners.count)
            PUSH(arena, map.corners, (struct corner){0});
        if (index != NONE)
            map.corners.at[index].builds[map.corners.at[index].count++ % 2] = end / 2;
    }
    for (size_t i = 0; map.corners.count > 0 && i < rollout_get_counts(future->instance).links; i++) {
        rollout_link link = rollout_get_link(future->instance, i);
        for (int side = 0; side < 2 && *link.from == '@' && *link.to == '@'; side++) {
            int index = id_find(&map.ids, side ? link.to : link.from);
            if (index != NONE)
                map.corners.at[index].streets++;
        }
    }
    return map;
}

static bool is_same(const char *one, const char *other)
{
    return one && other ? strcmp(one, other) == 0 : one == other;
}

/* The build with which the stretch goes on past this end, or NULL. */
static const struct build *take_next(const struct street_map *map, const struct build *like, const char *end)
{
    const struct corner *corner = like->is_street ? &map->corners.at[id_find(&map->ids, end)] : NULL;
    for (int i = 0; corner && corner->streets == 2 && corner->count == 2 && i < 2; i++) {
        const struct build *next = &map->future->builds.at[corner->builds[i]];
        if (!map->is_taken[corner->builds[i]] && next->level == like->level && next->is_used == like->is_used &&
            is_same(next->cabinet, like->cabinet) && next->is_certain == like->is_certain &&
            is_same(next->street, like->street) && is_same(next->class, like->class)) {
            map->is_taken[corner->builds[i]] = true;
            return next;
        }
    }
    return NULL;
}

/* Adds to the end of its path. Returns the id of its new end. */
static const char *extend(struct arena *arena, const struct street_map *map, struct stretch *stretch, rollout_node end)
{
    PUSH(arena, stretch->path, end.place);
    for (const struct build *next = NULL; (next = take_next(map, stretch->first, end.id));) {
        end = strcmp(next->from.id, end.id) == 0 ? next->to : next->from;
        PUSH(arena, stretch->path, end.place);
        stretch->links++;
        stretch->id = next->id;
        stretch->cost += next->cost;
        stretch->opex += next->opex;
        stretch->length += next->length;
    }
    return end.id;
}

stretch_vec list_stretches(struct arena *arena, const struct report *future)
{
    struct street_map map = map_streets(arena, future);
    stretch_vec stretches = {0};
    for (int i = 0; i < future->builds.count; i++) {
        const struct build *build = &future->builds.at[i];
        if (map.is_taken[i])
            continue;
        map.is_taken[i] = true;
        struct stretch stretch = {build,           NULL,        NULL,        build->id,
                                  !build->is_site, build->cost, build->opex, build->length};
        stretch.from = extend(arena, &map, &stretch, build->from);
        for (int low = 0, high = stretch.path.count - 1; low < high; low++, high--)
            SWAP(rollout_place, stretch.path.at[low], stretch.path.at[high]);
        const char *first = stretch.id;
        stretch.id = build->id;
        stretch.to = build->is_site ? NULL : extend(arena, &map, &stretch, build->to);
        stretch.id = stretch.links > 1 ? arena_printf(arena, "%s" STRETCH_MARK "%s", first, stretch.id) : build->id;
        stretch.from = build->is_site ? NULL : stretch.from;
        for (int j = 0; j < stretch.path.count; j++)
            stretch.path.count = stretch.path.at[j].metric ? stretch.path.count : 0;
        PUSH(arena, stretches, stretch);
    }
    return stretches;
}

const char *stretch_name(const struct stretch *stretch)
{
    const struct build *build = stretch->first;
    return build->street ? build->street : build->is_street ? "unnamed street" : build->name ? build->name : build->id;
}

const char *stretch_kind(const struct stretch *stretch)
{
    const struct build *build = stretch->first;
    return build->base        ? "upgrade"
           : build->is_site   ? "site"
           : build->is_hop    ? "hop"
           : build->is_street ? "street"
           : build->is_drop   ? "drop"
                              : "link";
}
