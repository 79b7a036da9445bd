/* Coverage as a radio tool draws it: a site serves the points inside its polygon. */
#include "base/space.h"
#include "import/columns/area.h"
#include "import/towers/towers.h"
#include "settings/files.h"

/* In metres from its middle. */
#define LARGEST_PLOT 250.0

/* The lines of this row's feature, which lie together. */
static int lines_of(const struct table *table, int own_row, int *first)
{
    const struct table *outlines = table->outlines;
    int row = part_of(table, own_row).origin, count = 0, end = outlines ? outlines->lines.count : 0;
    *first = 0;
    for (int high = end; *first < high;) {
        int middle = (*first + high) / 2;
        if (outlines->lines.at[middle].row < row)
            *first = middle + 1;
        else
            high = middle;
    }
    while (*first + count < end && outlines->lines.at[*first + count].row == row &&
           outlines->lines.at[*first + count].is_ring)
        count++;
    return count;
}

bool has_polygon(const struct origin *origin)
{
    return lines_of(origin->table, origin->row, &(int){0}) > 0;
}

/* Of a circle round the box. */
static double radius_round(rollout_place centre, struct box box)
{
    double radius = 0;
    for (int corner = 0; corner < 4; corner++)
        radius = fmax(radius, place_distance(centre, (rollout_place){centre.metric, corner % 2 ? box.west : box.east,
                                                                     corner / 2 ? box.south : box.north}));
    return box.east - box.west > 90 && centre.metric == ROLLOUT_GEO ? M_PI * EARTH_RADIUS : 1.01 * radius;
}

static struct area area_in_row(struct arena *arena, const struct table *table, int row)
{
    int first = 0, count = lines_of(table, row, &first), *lines = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        lines[i] = first + i;
    return count > 0 ? area_new(arena, table->outlines, lines, count) : (struct area){0};
}

bool is_coverage_map(const struct towers *towers, int site)
{
    const struct origin *origin = &towers->origins.at[site];
    if (!towers->sites.at[site].terms.built || !isnan(towers->sites.at[site].radius) || !has_polygon(origin))
        return false;
    struct arena *arena = arena_new(towers->import->arena);
    double radius = radius_round(towers->sites.at[site].place, area_in_row(arena, origin->table, origin->row).box);
    arena_free(arena);
    return radius > LARGEST_PLOT;
}

/* Whether it is a band of signal below --signal. */
static bool is_too_weak(struct table *table, int row)
{
    return has_role(table, ROLE_SIGNAL) &&
           cell_number(table, row, ROLE_SIGNAL, INFINITY) < option_in_unit(table->settings, OPTION_SIGNAL, "dBm", NAN);
}

static void cover(struct towers *towers, int index, const struct kd_tree *tree, int *found)
{
    const struct table *demand = towers->demand.table;
    const struct origin *origin = &towers->origins.at[index];
    rollout_site *site = &towers->sites.at[index];
    struct arena *arena = arena_new(towers->import->arena);
    bool is_drawn = has_polygon(origin) && (isnan(towers->radius.value) || is_coverage_map(towers, index));
    text_vec covers = {0};
    FOR_EACH_ITEM (row, origin->rows.at, origin->rows.count) {
        struct area area = is_drawn ? area_in_row(arena, origin->table, *row) : (struct area){0};
        rollout_place centre = row_place(origin->table, *row);
        double radius = area.edges.count > 0  ? radius_round(centre, area.box)
                        : isnan(site->radius) ? towers->radius.value
                                              : site->radius;
        if (isnan(radius))
            refuse_row(origin->table, *row, "it has neither a polygon nor a radius");
        for (int i = is_too_weak(origin->table, *row)
                         ? 0
                         : kd_within(tree, point_at(centre), chord_length(centre.metric, radius), found);
             i-- > 0;) {
            if (area.edges.count == 0 || area_holds(&area, demand->places.at[found[i]]))
                PUSH(towers->import->arena, covers, towers->demand.id[demand->first_row + found[i]]);
        }
    }
    site->covers = covers.at;
    site->cover_count = (size_t)covers.count;
    arena_free(arena);
}

void apply_polygons(struct towers *towers)
{
    struct arena *arena = arena_new(towers->import->arena);
    struct kd_tree tree = index_places(arena, towers->demand.table);
    int *found = NEW(arena, int, tree.count);
    for (int site = 0; site < towers->sites.count; site++)
        cover(towers, site, &tree, found);
    note(isnan(towers->radius.value) ? "a site's polygon is its coverage"
                                     : "the polygons of the sites that stand are their coverage");
    arena_free(arena);
}
