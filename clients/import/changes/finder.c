#include "import/changes/finder.h"

#include "base/space.h"
#include "import/networks/ids.h"
#include "instance_json.h"

struct finder finder_new(struct arena *arena, const rollout_instance *instance)
{
    struct finder finder = {arena, instance, index_sites(arena, instance)};
    /* In a graph of towers the links are only distances. */
    int count = rollout_get_network(instance).metric == ROLLOUT_GRAPH ? 0 : (int)rollout_get_counts(instance).links;
    const char **ids = NEW(arena, const char *, count);
    finder.corner_of = NEW(arena, int, 2 * count);
    id_intern(arena, &finder.corners, "");
    for (int i = 0; i < count; i++) {
        rollout_link link = rollout_get_link(instance, (size_t)i);
        ids[i] = link.id;
        for (int side = 0; side < 2 && *link.from == '@' && *link.to == '@'; side++)
            finder.corner_of[2 * i + side] = id_intern(arena, &finder.corners, side ? link.to : link.from);
    }
    finder.links = span_index_new(arena, ids, count);
    finder.streets_at = lists_group(arena, finder.corner_of, 2 * count, id_count(&finder.corners));
    return finder;
}

static int_vec parts_of(struct finder *finder, const char *id)
{
    struct id_table ways = {0};
    struct span whole = span_of(finder->arena, &ways, id);
    int way = id_find(&finder->links.ways, id_text(&ways, whole.way));
    int_vec parts = {0};
    if (way == NONE)
        return parts;
    FOR_EACH (link, finder->links.on_way, way) {
        if (finder->links.spans[link].from >= whole.from && finder->links.spans[link].to <= whole.to)
            PUSH(finder->arena, parts, link);
    }
    return parts;
}

static bool is_among(int_vec links, int link)
{
    FOR_EACH_ITEM (other, links.at, links.count) {
        if (*other == link)
            return true;
    }
    return false;
}

/* The links that lie between the two, from this end on; false where a junction comes first. */
static bool walk(const struct finder *finder, int end, int_vec first, int_vec last, int_vec *between)
{
    for (int start = end / 2;
         finder->corner_of[end] != 0 && list_length(&finder->streets_at, finder->corner_of[end]) == 2;) {
        const int *ends = finder->streets_at.item + finder->streets_at.start[finder->corner_of[end]];
        end = ends[ends[0] == end] ^ 1;
        if (is_among(last, end / 2) || end / 2 == start)
            return end / 2 != start;
        if (!is_among(first, end / 2))
            PUSH(finder->arena, *between, end / 2);
    }
    return false;
}

static int_vec stretch_of(struct finder *finder, const char *id)
{
    const char *mark = strstr(id, STRETCH_MARK);
    int_vec none = {0},
            first = mark ? parts_of(finder, arena_printf(finder->arena, "%.*s", (int)(mark - id), id)) : none,
            last = mark ? parts_of(finder, mark + strlen(STRETCH_MARK)) : none, links = {0};
    bool is_whole = false;
    /* Round a ring, both ways lead there. */
    for (int side = 0; side < 2 && first.count > 0 && last.count > 0; side++) {
        int_vec between = {0};
        if (walk(finder, 2 * first.at[0] + side, first, last, &between) && (!is_whole || between.count > links.count)) {
            is_whole = true;
            links = between;
        }
    }
    if (!is_whole)
        return none;
    APPEND(finder->arena, links, first.at, first.count);
    APPEND(finder->arena, links, last.at, last.count);
    return links;
}

/* A site of a type is PLACE/TYPE, with the name PLACE (TYPE). */
static bool goes_by(const char *label, const char *key, const char *mark)
{
    return label && strncasecmp(label, key, strlen(key)) == 0 &&
           (!label[strlen(key)] || strncmp(label + strlen(key), mark, strlen(mark)) == 0);
}

struct found find_builds(struct finder *finder, const char *key)
{
    struct found found = {.links = parts_of(finder, key)};
    found.links = found.links.count > 0 ? found.links : stretch_of(finder, key);
    if (found.links.count == 0 && id_find(&finder->sites, key) != NONE)
        PUSH(finder->arena, found.sites, id_find(&finder->sites, key));
    if (found.links.count + found.sites.count > 0)
        return found;
    for (int i = 0; i < id_count(&finder->sites); i++) {
        rollout_site site = rollout_get_site(finder->instance, (size_t)i);
        if (goes_by(site.id, key, "/") || goes_by(site.name, key, " ("))
            PUSH(finder->arena, found.sites, i);
    }
    for (int i = 0; i < finder->links.on_way.start[finder->links.on_way.count]; i++) {
        const char *name = rollout_get_link(finder->instance, (size_t)i).name;
        if (name && strcasecmp(name, key) == 0)
            PUSH(finder->arena, found.links, i);
    }
    return found;
}

static rollout_place place_of(const rollout_instance *instance, const char *id)
{
    rollout_node node = {0};
    rollout_demand demand = {0};
    rollout_find_node(instance, id, &node);
    rollout_find_demand(instance, id, &demand);
    return node.place.metric ? node.place : demand.place;
}

static bool is_inside(const struct area *area, rollout_place place)
{
    return place.metric == area->outlines->places.at[0].metric && area_holds(area, place);
}

struct found find_builds_in(const struct finder *finder, const struct area *area, bool wholly)
{
    struct found found = {0};
    for (int i = 0; i < id_count(&finder->sites); i++) {
        if (is_inside(area, rollout_get_site(finder->instance, (size_t)i).place))
            PUSH(finder->arena, found.sites, i);
    }
    for (int i = 0; i < finder->links.on_way.start[finder->links.on_way.count]; i++) {
        rollout_link link = rollout_get_link(finder->instance, (size_t)i);
        rollout_place from = place_of(finder->instance, link.from), to = place_of(finder->instance, link.to);
        int steps = link.length.is_given && link.length.value == 0 ? 1 : 16, inside = 0;
        for (int step = 0; step <= steps && from.metric == to.metric; step++)
            inside += is_inside(area, (rollout_place){from.metric, from.x + (to.x - from.x) * step / steps,
                                                      from.y + (to.y - from.y) * step / steps});
        if (inside > (wholly ? steps : 0))
            PUSH(finder->arena, found.links, i);
    }
    return found;
}

/* With the items of its growth. */
static struct found select_demand(const struct finder *finder, const char *key, bool by_name, const struct area *area)
{
    struct found found = {0};
    rollout_demand demand;
    for (size_t i = 0; forecast_at(finder->instance, i); i++) {
        for (size_t cursor = 0; rollout_next_demand(forecast_at(finder->instance, i), &cursor, &demand);) {
            bool is_wanted =
                area      ? is_inside(area, demand.place.metric ? demand.place : place_of(finder->instance, demand.id))
                     : by_name ? demand.name && strcasecmp(demand.name, key) == 0
                          : strncmp(demand.id, key, strlen(key)) == 0 && strchr("@", demand.id[strlen(key)]);
            if (is_wanted)
                PUSH(finder->arena, found.demand, arena_string(finder->arena, demand.id));
        }
    }
    return found;
}

struct found find_demand(const struct finder *finder, const char *key)
{
    struct found found = select_demand(finder, key, false, NULL);
    return found.demand.count > 0 ? found : select_demand(finder, key, true, NULL);
}

struct found find_demand_in(const struct finder *finder, const struct area *area)
{
    return select_demand(finder, "", false, area);
}

double metres_of(const rollout_instance *instance, const rollout_link *link)
{
    rollout_place from = place_of(instance, link->from), to = place_of(instance, link->to);
    return link->length.is_given                     ? link->length.value
           : from.metric && from.metric == to.metric ? place_distance(from, to)
                                                     : NAN;
}
