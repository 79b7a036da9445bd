#include "base/space.h"

/* A leaf is scanned whole, which vector instructions do faster than descending would. */
enum { LEAF_SIZE = 32 };

struct point point_at(rollout_place place)
{
    if (place.metric != ROLLOUT_GEO)
        return (struct point){{place.x, place.y, 0}};
    double lon = place.x * DEGREE, lat = place.y * DEGREE, ring = EARTH_RADIUS * cos(lat);
    return (struct point){{ring * cos(lon), ring * sin(lon), EARTH_RADIUS * sin(lat)}};
}

double chord_length(rollout_metric metric, double distance)
{
    return metric == ROLLOUT_GEO ? 2 * EARTH_RADIUS * sin(fmin(distance / EARTH_RADIUS, M_PI) / 2) : distance;
}

double place_distance(rollout_place a, rollout_place b)
{
    if (a.metric != ROLLOUT_GEO)
        return hypot(a.x - b.x, a.y - b.y);
    double north = sin((b.y - a.y) * DEGREE / 2), east = sin((b.x - a.x) * DEGREE / 2);
    double haversine = north * north + cos(a.y * DEGREE) * cos(b.y * DEGREE) * east * east;
    return 2 * EARTH_RADIUS * asin(fmin(1, sqrt(haversine)));
}

static unsigned char widest_axis(const struct point *points, const int *index, int count)
{
    unsigned char widest = 0;
    double width[3];
    for (unsigned char axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (int i = 0; i < count; i += 1 + count / 64) {
            low = MIN(low, points[index[i]].axis[axis]);
            high = MAX(high, points[index[i]].axis[axis]);
        }
        width[axis] = high - low;
        widest = width[axis] > width[widest] ? axis : widest;
    }
    return widest;
}

/* Hoare's selection: afterwards nothing before `middle` is greater, and nothing after it less. */
static void partition(const struct point *points, int axis, int *index, int low, int high, int middle)
{
    while (low < high) {
        double pivot = points[index[middle]].axis[axis];
        int left = low, right = high;
        while (left <= right) {
            while (points[index[left]].axis[axis] < pivot)
                left++;
            while (points[index[right]].axis[axis] > pivot)
                right--;
            if (left <= right) {
                SWAP(int, index[left], index[right]);
                left++;
                right--;
            }
        }
        low = right < middle ? left : low;
        high = middle < left ? right : high;
    }
}

static void split(struct kd_tree *tree, const struct point *points, int begin, int end)
{
    if (end - begin <= LEAF_SIZE)
        return;
    int middle = begin + (end - begin) / 2;
    tree->split_axis[middle] = widest_axis(points, tree->index + begin, end - begin);
    partition(points, tree->split_axis[middle], tree->index, begin, end - 1, middle);
    split(tree, points, begin, middle);
    split(tree, points, middle + 1, end);
}

struct kd_tree kd_build(struct arena *arena, const struct kernels *kernels, const struct point *points, int count)
{
    struct kd_tree tree = {kernels, count, new_range(arena, count), .split_axis = NEW(arena, unsigned char, count)};
    split(&tree, points, 0, count);
    for (int axis = 0; axis < 3; axis++) {
        tree.axes[axis] = NEW(arena, double, count);
        for (int i = 0; i < count; i++)
            tree.axes[axis][i] = points[tree.index[i]].axis[axis];
    }
    return tree;
}

static int search(const struct kd_tree *tree, int begin, int end, const struct point *centre, double radius, int *found)
{
    if (end - begin <= LEAF_SIZE) {
        const double *const axes[3] = {tree->axes[0] + begin, tree->axes[1] + begin, tree->axes[2] + begin};
        int hits = tree->kernels->points_within(axes, end - begin, centre->axis, radius * radius, found);
        for (int i = 0; i < hits; i++)
            found[i] = tree->index[begin + found[i]];
        return hits;
    }
    int middle = begin + (end - begin) / 2, axis = tree->split_axis[middle], hits = 0;
    double beyond = centre->axis[axis] - tree->axes[axis][middle];
    if (beyond <= radius)
        hits += search(tree, begin, middle, centre, radius, found);
    if (fabs(beyond) <= radius)
        hits += search(tree, middle, middle + 1, centre, radius, found + hits);
    if (-beyond <= radius)
        hits += search(tree, middle + 1, end, centre, radius, found + hits);
    return hits;
}

int kd_within(const struct kd_tree *tree, struct point centre, double radius, int *found)
{
    return search(tree, 0, tree->count, &centre, radius, found);
}

struct nearest_search {
    const struct kd_tree *tree;
    struct point centre;
    bool (*accepts)(void *, int);
    void *context;
    int nearest;
    double squared_distance;
    const struct kd_groups *groups; /* or NULL */
    int group;
};

static void consider(struct nearest_search *query, int position)
{
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        double offset = query->tree->axes[axis][position] - query->centre.axis[axis];
        squared += offset * offset;
    }
    if (squared < query->squared_distance && query->accepts(query->context, query->tree->index[position])) {
        query->squared_distance = squared;
        query->nearest = query->tree->index[position];
    }
}

static void search_nearest(struct nearest_search *query, int begin, int end)
{
    if (end - begin <= LEAF_SIZE) {
        for (int position = begin; position < end; position++)
            consider(query, position);
        return;
    }
    int middle = begin + (end - begin) / 2, axis = query->tree->split_axis[middle];
    if (query->groups && query->groups->of_range[middle] == query->group)
        return;
    double beyond = query->centre.axis[axis] - query->tree->axes[axis][middle];
    consider(query, middle);
    search_nearest(query, beyond < 0 ? begin : middle + 1, beyond < 0 ? middle : end);
    if (beyond * beyond < query->squared_distance)
        search_nearest(query, beyond < 0 ? middle + 1 : begin, beyond < 0 ? end : middle);
}

int kd_nearest(const struct kd_tree *tree, struct point centre, bool (*accepts)(void *, int), void *context)
{
    struct nearest_search query = {tree, centre, accepts, context, NONE, INFINITY};
    search_nearest(&query, 0, tree->count);
    return query.nearest;
}

static int mark_groups(const struct kd_tree *tree, const struct kd_groups *groups, int begin, int end)
{
    int middle = begin + (end - begin) / 2, group = groups->of_point[tree->index[middle]];
    if (end - begin <= LEAF_SIZE) {
        for (int position = begin; position < end; position++)
            group = groups->of_point[tree->index[position]] == group ? group : NONE;
        return group;
    }
    int before = mark_groups(tree, groups, begin, middle), after = mark_groups(tree, groups, middle + 1, end);
    return groups->of_range[middle] = before == group && after == group ? group : NONE;
}

void kd_mark_groups(const struct kd_tree *tree, const struct kd_groups *groups)
{
    mark_groups(tree, groups, 0, tree->count);
}

static bool is_outside(void *context, int point)
{
    const struct nearest_search *query = context;
    return !query->groups || query->groups->of_point[point] != query->group;
}

int kd_nearest_outside(const struct kd_tree *tree, struct point centre, const struct kd_groups *groups, int group,
                       double *squared_distance)
{
    struct nearest_search query = {tree, centre, is_outside, &query, NONE, *squared_distance, groups, group};
    search_nearest(&query, 0, tree->count);
    *squared_distance = query.squared_distance;
    return query.nearest;
}
