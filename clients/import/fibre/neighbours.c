/* Candidate routes where there is no map: straight lines to each point's nearest neighbours, between clusters until all
 * are joined, and those of the minimum spanning tree. */
#include "base/sets.h"
#include "base/space.h"
#include "import/fibre/fibre.h"
#include "import/fibre/spanning_tree.h"
#include "import/networks/ids.h"
#include "settings/files.h"

/* With this many, nearly every link of a minimum spanning tree is among them. */
enum { NEIGHBOURS = 8 };

struct neighbourhood {
    const struct fibre *fibre;
    struct point *points;
    struct kd_tree tree;
    int (*nearest)[NEIGHBOURS];
    int *leader;
    int subject; /* the point, or the cluster, that a search is about */
};

static bool is_neighbour(const struct neighbourhood *around, int point, int other)
{
    for (int i = 0; i < NEIGHBOURS; i++) {
        if (around->nearest[point][i] == other)
            return true;
    }
    return false;
}

static bool is_new_neighbour(void *context, int point)
{
    const struct neighbourhood *around = context;
    return point != around->subject && !is_neighbour(around, around->subject, point);
}

static bool is_inside(void *context, int point)
{
    const struct neighbourhood *around = context;
    return set_find(around->leader, point) == around->subject;
}

static bool is_outside(void *context, int point)
{
    return !is_inside(context, point);
}

static void add_once(const struct neighbourhood *around, const rollout_node *from, const rollout_node *to)
{
    struct arena *arena = arena_new(around->fibre->import->arena);
    const char *id = route_id(arena, from, to);
    if (!rollout_find_link(around->fibre->instance, id, &(rollout_link){0}))
        add_route(around->fibre, id, from, to);
    arena_free(arena);
}

/* New neighbours may have displaced a route that is dug, or one of its ends may have gone. */
static void keep_frozen(const struct fibre *fibre)
{
    for (int i = 0; i < fibre->frozen.count; i++) {
        const char *id = fibre->frozen.at[i];
        rollout_node ends[2] = {0};
        if (rollout_find_link(fibre->instance, id, &(rollout_link){0}) ||
            !scan_route_id(fibre->import->arena, id, ends))
            continue;
        for (int side = 0; side < 2; side++)
            ends[side] = end_or_stand_in(fibre, ends[side]);
        add_route(fibre, id, &ends[0], &ends[1]);
    }
}

static void join(struct neighbourhood *around, int from, int to)
{
    add_once(around, &around->fibre->ends.at[from], &around->fibre->ends.at[to]);
    set_join(around->leader, from, to);
}

/* Going back and forth between the cluster and the rest soon settles on a narrow gap. */
static void join_cluster(struct neighbourhood *around, int inside)
{
    int outside = NONE;
    around->subject = inside;
    for (int step = 0; step < 3; step++) {
        outside = kd_nearest(&around->tree, around->points[inside], is_outside, around);
        inside = kd_nearest(&around->tree, around->points[outside], is_inside, around);
    }
    join(around, inside, outside);
}

void link_neighbours(const struct fibre *fibre)
{
    struct arena *arena = arena_new(fibre->import->arena);
    int count = fibre->ends.count;
    struct neighbourhood around = {fibre, NEW(arena, struct point, count), .leader = new_range(arena, count)};
    around.nearest = (int(*)[NEIGHBOURS])new_ints(arena, count * NEIGHBOURS, NONE);
    for (int point = 0; point < count; point++)
        around.points[point] = point_at(fibre->ends.at[point].place);
    around.tree = kd_build(arena, kernels_choose(false), around.points, count);
    for (int point = 0; point < count; point++) {
        around.subject = point;
        for (int i = 0; i < MIN(NEIGHBOURS, count - 1); i++) {
            int other = around.nearest[point][i] =
                kd_nearest(&around.tree, around.points[point], is_new_neighbour, &around);
            if (!is_neighbour(&around, other, point))
                join(&around, point, other);
        }
    }
    /* A cluster's leader is its lowest point, so going down meets every cluster that is still apart. */
    for (int point = count - 1; point > 0; point--) {
        while (around.leader[point] == point)
            join_cluster(&around, point);
    }
    const int *pairs = spanning_tree(arena, &around.tree, around.points);
    for (int i = 0; i < count - 1; i++)
        add_once(&around, &fibre->ends.at[pairs[2 * i]], &fibre->ends.at[pairs[2 * i + 1]]);
    keep_frozen(fibre);
    note("no --streets or --links, so the routes are %zu straight lines between neighbours",
         rollout_get_counts(fibre->instance).links);
    arena_free(arena);
}
