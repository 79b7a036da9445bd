/* The exchanges that --root and --roots name. */
#include "base/space.h"
#include "import/fibre/fibre.h"
#include "import/gis/systems.h"
#include "import/networks/ids.h"
#include "import/networks/segments.h"
#include "settings/files.h"

static int nearest_end(const struct fibre *fibre, rollout_place place)
{
    int nearest = NONE;
    double least = INFINITY;
    for (int i = 0; i < fibre->ends.count; i++) {
        const rollout_node *end = &fibre->ends.at[i];
        if (end->place.metric == place.metric && place_distance(place, end->place) < least) {
            least = place_distance(place, end->place);
            nearest = i;
        }
    }
    note("the root is \"%s\", %.0f m from the place given", fibre->ends.at[nearest].id, least);
    return nearest;
}

/* A place becomes a node of its own, unless the links are given. Returns the root's id. */
static const char *root_at(struct fibre *fibre, rollout_node root, const struct table *located, const char *source)
{
    struct arena *arena = fibre->import->arena;
    if (!row_place(located, located->first_row).metric)
        refuse(source, "a place needs coordinates for the nodes; give --nodes, or the root's id");
    check_same_area(source, root.place, located);
    if (option_text(fibre->import->settings, OPTION_LINKS) && !fibre->streets)
        return fibre->ends.at[nearest_end(fibre, root.place)].id;
    while (id_find(&fibre->end_ids, root.id) != NONE)
        root.id = arena_printf(arena, "@%s", root.id);
    id_intern(arena, &fibre->end_ids, root.id);
    PUSH(arena, fibre->ends, root);
    return root.id;
}

/* With --links, it may be a node that only they name. */
static const char *root_named(const struct fibre *fibre, const char *id, const char *source)
{
    if (id_find(&fibre->end_ids, id) == NONE && !option_text(fibre->import->settings, OPTION_LINKS))
        refuse(source, "\"%s\" is neither the id of a premise nor LON,LAT", id);
    return id;
}

/* It is in the system of --crs, unless it could be degrees. */
static rollout_place in_degrees(const struct fibre *fibre, rollout_place place)
{
    if (place.metric != ROLLOUT_GEO || (fabs(place.x) <= 360 && fabs(place.y) <= 360))
        return place;
    if (!option_text(fibre->import->settings, OPTION_CRS))
        refuse("--root", "%.10g,%.10g are not degrees; name their system with --crs, such as --crs EPSG:25832", place.x,
               place.y);
    struct table *table = table_new(fibre->import->settings, "--root", "value");
    table_add_place(table, 0, place);
    reproject_places(table);
    return table->places.at[0];
}

static const char *root_from_option(struct fibre *fibre, const char *text, const struct points *located, bool is_first)
{
    rollout_place place = row_place(located->table, located->table->first_row);
    if (id_find(&fibre->end_ids, text) == NONE && id_of_row_number(located, text))
        return id_of_row_number(located, text);
    if (id_find(&fibre->end_ids, text) != NONE || !scan_place(text, &place))
        return root_named(fibre, text, "--root");
    place = in_degrees(fibre, place);
    const char *id =
        is_first ? "root" : arena_printf(fibre->import->arena, "root %s", place_id(fibre->import->arena, place));
    return root_at(fibre, (rollout_node){id, NULL, place}, located->table, "--root");
}

static const char *root_from_row(struct fibre *fibre, const struct points *roots, int row, const struct table *located)
{
    rollout_node root = {roots->id[row], cell_text(roots->table, row, ROLE_NAME), row_place(roots->table, row)};
    int known = roots->was_numbered ? NONE : id_find(&fibre->end_ids, root.id);
    rollout_place place = known == NONE ? root.place : fibre->ends.at[known].place;
    bool is_known = known != NONE && (place.metric != root.place.metric || place_distance(place, root.place) < 1);
    bool is_by_id =
        !root.place.metric || is_known || (!roots->was_numbered && !row_place(located, located->first_row).metric);
    return is_by_id ? root_named(fibre, root.id, "--roots") : root_at(fibre, root, located, "--roots");
}

/* Feet that are this share of all the lines apart, or 10 m, are one root. */
#define ROOT_SPACING 5e-4

struct backbone {
    struct fibre *fibre;
    struct segments segments;
    double spacing;
    struct id_table taps;
    text_vec *ids;
};

static void tap_backbone(struct backbone *backbone, int segment, double along)
{
    struct arena *arena = backbone->fibre->import->arena;
    int known = id_count(&backbone->taps);
    if (id_intern(arena, &backbone->taps,
                  arena_printf(arena, "%d %.0f", segment,
                               along * segment_length(&backbone->segments, segment) / backbone->spacing)) < known)
        return;
    rollout_place place = place_along(&backbone->segments, segment, along);
    rollout_node root = {arena_printf(arena, "root %s", place_id(arena, place)), NULL, place};
    if (id_intern(arena, &backbone->fibre->end_ids, root.id) == backbone->fibre->ends.count) {
        PUSH(arena, backbone->fibre->ends, root);
        PUSH(arena, *backbone->ids, root.id);
    }
}

/* A line can be joined anywhere: where it is nearest to each end, and, for streets that cross it, all along those
 * stretches. */
static void root_along_lines(struct fibre *fibre, const struct table *lines, text_vec *ids)
{
    struct backbone backbone = {fibre, segments_new(lines->arena, lines), .ids = ids};
    int count = backbone.segments.all.count, ends = fibre->ends.count, before = ids->count;
    struct foot *feet = NEW(lines->arena, struct foot, ends);
    bool *is_near = NEW(lines->arena, bool, count);
    foot_vec scratch = {0};
    for (int end = 0; end < ends; end++) {
        feet[end] = nearest_foot(&backbone.segments, fibre->ends.at[end].place, NULL, &scratch);
        backbone.spacing +=
            is_near[feet[end].segment] ? 0 : ROOT_SPACING * segment_length(&backbone.segments, feet[end].segment);
        is_near[feet[end].segment] = true;
    }
    backbone.spacing = fmax(backbone.spacing, 10);
    for (int end = 0; end < ends; end++)
        tap_backbone(&backbone, feet[end].segment, feet[end].along);
    for (int segment = 0; fibre->streets && segment < count; segment++) {
        int steps = is_near[segment] ? (int)ceil(segment_length(&backbone.segments, segment) / backbone.spacing) : 0;
        for (int step = 0; step < steps; step++)
            tap_backbone(&backbone, segment, (double)step / steps);
    }
    fibre->has_loose_roots = true;
    note("%s: its lines can be joined at %d place%s, which count as roots", lines->path, ids->count - before,
         plural(ids->count - before));
}

static void roots_from_file(struct fibre *fibre, const char *path, const struct table *located, text_vec *ids)
{
    struct points roots = read_shapes(fibre->import, path, POINT_ROLES);
    struct table *lines = roots.table->outlines;
    FOR_EACH_ROW (row, roots.table) {
        if (!part_of(roots.table, row).is_line)
            PUSH(fibre->import->arena, *ids, root_from_row(fibre, &roots, row, located));

        use_row(roots.table, row);
    }
    int count = 0;
    FOR_EACH_ITEM (line, lines ? lines->lines.at : NULL, lines ? lines->lines.count : 0) {
        if (!line->is_ring)
            lines->lines.at[count++] = *line;
    }
    if (count == 0)
        return;
    lines->lines.count = count;
    if (option_text(fibre->import->settings, OPTION_LINKS) && !fibre->streets)
        refuse("--roots", "%s has lines, which --links cannot join; give the nodes that lie on them", path);
    check_same_area(path, lines->places.at[0], located);
    root_along_lines(fibre, lines, ids);
}

text_vec choose_roots(struct fibre *fibre, const struct points *located)
{
    const struct settings *settings = fibre->import->settings;
    text_vec ids = {0}, given = option_values(settings, OPTION_ROOT);
    for (int i = 0; i < given.count; i++)
        PUSH(settings->arena, ids, root_from_option(fibre, given.at[i], located, i == 0));
    for (int i = 0; i < option_values(settings, OPTION_ROOTS).count; i++)
        roots_from_file(fibre, settings->values[OPTION_ROOTS].at[i], located->table, &ids);
    struct id_table named = {0};
    FOR_EACH_ITEM (id, ids.at, ids.count)
        id_intern(settings->arena, &named, *id);
    FOR_EACH_ITEM (mast, fibre->on_air.at, fibre->on_air.count) {
        if (id_find(&named, *mast) == NONE)
            PUSH(settings->arena, ids, *mast);
    }
    for (int i = 0; i < ids.count; i++) {
        if (id_find(&fibre->end_ids, ids.at[i]) != NONE)
            PUSH(settings->arena, fibre->roots, id_find(&fibre->end_ids, ids.at[i]));
    }
    return ids;
}
