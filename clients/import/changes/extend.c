#include "import/changes/extend.h"

#include "base/span.h"
#include "import/fibre/fibre.h"
#include "import/networks/ids.h"
#include "import/networks/segments.h"
#include "settings/files.h"

enum { NEIGHBOURS = 8 };

struct extension {
    struct fibre fibre; /* its ends are the premises that have no link */
    const rollout_instance *network;
    struct table *streets; /* a line for each street link, whose row is the link's index */
    bool has_routes;       /* straight ones between neighbours */
    double longest;        /* of the straight links, which shows best what a metre costs */
    text_vec replaced;
};

static rollout_node node_named(const rollout_instance *network, const char *id)
{
    rollout_node node = {id};
    rollout_find_node(network, id, &node);
    return node;
}

static void survey_link(struct extension *extension, int index, struct id_table *linked)
{
    struct table *streets = extension->streets;
    rollout_link link = rollout_get_link(extension->network, (size_t)index);
    rollout_node from = node_named(extension->network, link.from), to = node_named(extension->network, link.to),
                 ends[2];
    id_intern(streets->arena, linked, link.from);
    id_intern(streets->arena, linked, link.to);
    if (!from.place.metric || from.place.metric != to.place.metric)
        return;
    bool is_route = scan_route_id(streets->arena, link.id, ends);
    extension->has_routes |= is_route;
    double length = place_distance(from.place, to.place);
    if (*from.id == '@' && *to.id == '@' && from.place.metric == ROLLOUT_GEO) {
        PUSH(streets->arena, streets->lines, (struct polyline){index, streets->places.count, 2});
        PUSH(streets->arena, streets->places, from.place);
        PUSH(streets->arena, streets->places, to.place);
    } else if ((is_route || *from.id == '@') && length > extension->longest) {
        extension->longest = length;
        extension->fibre.cost_per_metre = link.terms.cost / length;
    }
}

/* Returns the node at which the part ends. */
static rollout_node add_part(const struct extension *extension, rollout_link link, const char *id,
                             const rollout_node *from, rollout_node to)
{
    double share =
        place_distance(from->place, to.place) /
        place_distance(node_named(extension->network, link.from).place, node_named(extension->network, link.to).place);
    rollout_link part = {id, from->id, to.id, link.terms, link.name, link.street_class};
    part.terms.cost *= share;
    part.terms.opex *= share;
    rollout_error error;
    add_node(&extension->fibre, &to, "the session");
    must(rollout_add_link(extension->fibre.instance, &part, &error), &error);
    return to;
}

/* Cuts one street link at the feet of these premises, which come in order. */
static void tap_link(struct extension *extension, const struct segments *segments, const struct foot *feet,
                     const int *premises, int count)
{
    struct arena *arena = extension->fibre.import->arena;
    int segment = feet[premises[0]].segment;
    rollout_link link =
        rollout_get_link(extension->network, (size_t)extension->streets->lines.at[segments->all.at[segment].line].row);
    struct id_table ways = {0};
    struct span span = span_of(arena, &ways, link.id);
    const char *way = id_text(&ways, span.way);
    rollout_node at = node_named(extension->network, link.from), last = node_named(extension->network, link.to);
    int reached = span.from;
    for (int i = 0; i < count; i++) {
        const rollout_node *premise = &extension->fibre.ends.at[premises[i]];
        double along = feet[premises[i]].along;
        int position = span.from + (int)lround(along * (span.to - span.from));
        if (position > reached && position < span.to) {
            rollout_node cut = {arena_printf(arena, "@%s:%d", way, position), NULL,
                                place_along(segments, segment, along)};
            at = add_part(extension, link, span_id(arena, way, reached, position), &at, cut);
            reached = position;
        }
        add_drop(&extension->fibre, drop_id(arena, premise), position == span.to ? &last : &at, premise, 0);
    }
    if (reached > span.from) {
        add_part(extension, link, span_id(arena, way, reached, span.to), &at, last);
        PUSH(arena, extension->replaced, link.id);
    }
}

static void tap_streets(struct extension *extension)
{
    const struct fibre *fibre = &extension->fibre;
    struct arena *arena = extension->streets->arena;
    struct segments segments = segments_new(arena, extension->streets);
    double most = option_measure(fibre->import->settings, OPTION_MAX_DROP, LENGTH, LONGEST_DROP);
    int count = fibre->ends.count, *segment_of = NEW(arena, int, count);
    struct foot *feet = NEW(arena, struct foot, count);
    double *along = NEW(arena, double, count);
    foot_vec scratch = {0};
    for (int i = 0; i < count; i++) {
        check_same_area("the forecast", fibre->ends.at[i].place, extension->streets);
        feet[i] = nearest_foot(&segments, fibre->ends.at[i].place, NULL, &scratch);
        if (feet[i].distance > most)
            refuse("", "\"%s\" lies %.0f m from any street of the session; check its coordinates, or raise --max-drop",
                   fibre->ends.at[i].id, feet[i].distance);
        segment_of[i] = feet[i].segment;
        along[i] = feet[i].along;
    }
    struct lists taps = lists_group(arena, segment_of, count, segments.all.count);
    for (int segment = 0; segment < taps.count; segment++) {
        sort_by_key(taps.item + taps.start[segment], list_length(&taps, segment), along);
        if (list_length(&taps, segment) > 0)
            tap_link(extension, &segments, feet, taps.item + taps.start[segment], list_length(&taps, segment));
    }
    note("%d new premises get drops to the streets that the session was opened with, at %.6g a metre", count,
         fibre->cost_per_metre);
}

static bool is_untried(void *tried, int point)
{
    return !((const bool *)tried)[point];
}

/* Each premise is linked to the nearest old nodes, and to the nearest of all. */
static void route_to_neighbours(const struct extension *extension)
{
    const struct fibre *fibre = &extension->fibre;
    struct arena *arena = extension->streets->arena;
    VEC(rollout_node) nodes = {0};
    VEC(struct point) points = {0};
    RESERVE(arena, points, 1);
    for (size_t i = 0; i < rollout_get_counts(extension->network).nodes; i++)
        PUSH(arena, nodes, rollout_get_node(extension->network, i));
    int old_count = nodes.count;
    APPEND(arena, nodes, fibre->ends.at, fibre->ends.count);
    for (int i = 0; i < nodes.count; i++)
        PUSH(arena, points, point_at(nodes.at[i].place));
    bool *tried = NEW(arena, bool, nodes.count);
    for (int pass = 0; pass < 2; pass++) {
        struct kd_tree tree = kd_build(arena, kernels_choose(false), points.at, pass == 0 ? old_count : nodes.count);
        for (int premise = old_count; premise < nodes.count; premise++) {
            int nearest[NEIGHBOURS + 1] = {premise}, count = 1;
            tried[premise] = true;
            for (; count <= NEIGHBOURS &&
                   (nearest[count] = kd_nearest(&tree, points.at[premise], is_untried, tried)) != NONE;
                 count++) {
                const rollout_node *from = &nodes.at[premise], *to = &nodes.at[nearest[count]];
                const char *id = route_id(arena, from, to);
                tried[nearest[count]] = true;
                if (!rollout_find_link(fibre->instance, id, &(rollout_link){0}))
                    add_route(fibre, id, from, to);
            }
            while (count > 0)
                tried[nearest[--count]] = false;
        }
    }
    note("%d new premises get straight routes to their neighbours, at %.6g a metre", fibre->ends.count,
         fibre->cost_per_metre);
}

text_vec extend_network(struct import *import, const rollout_instance *network, const struct points *premises,
                        rollout_instance *addition)
{
    const struct settings *settings = import->settings;
    struct extension extension = {{import, addition, 1}, network, table_new(settings, "the session's streets", "link")};
    struct fibre *fibre = &extension.fibre;
    struct id_table linked = {0};
    link_growth(fibre, premises);
    if (option_text(settings, OPTION_LINKS)) {
        fibre->cost_per_metre = option_measure(settings, OPTION_COST_PER_METRE, NO_DIMENSION, 1);
        link_as_listed(fibre, option_text(settings, OPTION_LINKS));
        return extension.replaced;
    }
    for (int link = 0; link < (int)rollout_get_counts(network).links; link++)
        survey_link(&extension, link, &linked);
    fibre->cost_per_metre = option_measure(settings, OPTION_COST_PER_METRE, NO_DIMENSION, fibre->cost_per_metre);
    FOR_EACH_ROW (row, premises->table) {
        int known = id_count(&linked);
        if (!grown_from(premises, row) && id_intern(extension.streets->arena, &linked, premises->id[row]) == known)
            PUSH(import->arena, fibre->ends,
                 (rollout_node){premises->id[row], cell_text(premises->table, row, ROLE_NAME),
                                row_place(premises->table, row)});
    }
    if (fibre->ends.count == 0)
        return extension.replaced;
    if (extension.streets->lines.count == 0 && !extension.has_routes) {
        note("there is no link yet to %d premise%s, such as \"%s\"; add links with --links", fibre->ends.count,
             plural(fibre->ends.count), fibre->ends.at[0].id);
        return extension.replaced;
    }
    require_places(premises->table);
    for (int i = 0; i < fibre->ends.count; i++)
        add_node(fibre, &fibre->ends.at[i], premises->table->path);
    if (extension.has_routes)
        route_to_neighbours(&extension);
    else
        tap_streets(&extension);
    return extension.replaced;
}
