/* Candidate routes where there is no map: straight lines to each point's nearest neighbours, and then between clusters
 * until all are joined. */
#include "base/sets.h"
#include "base/space.h"
#include "cli/files.h"
#include "import/networks/import.h"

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

static void join(struct neighbourhood *around, int from, int to)
{
    add_route(around->fibre, &around->fibre->ends.at[from], &around->fibre->ends.at[to]);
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
    note("no --streets or --links, so the routes are %zu straight lines between neighbours",
         rollout_get_counts(fibre->instance).links);
    arena_free(arena);
}
