/* Coverage as a radio tool draws it: a site serves the points inside its polygon. */
#include "base/space.h"
#include "cli/files.h"
#include "import/columns/area.h"
#include "import/networks/towers.h"

/* The lines of this site's feature, which lie together. */
static int lines_of(const struct origin *origin, int *first)
{
    const struct table *outlines = origin->table->outlines;
    int row = part_of(origin->table, origin->row).origin, count = 0, end = outlines ? outlines->lines.count : 0;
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
    return lines_of(origin, &(int){0}) > 0;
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

static void cover(struct towers *towers, int index, const struct kd_tree *tree, int *found)
{
    const struct table *demand = towers->demand.table;
    const struct origin *origin = &towers->origins.at[index];
    rollout_site *site = &towers->sites.at[index];
    struct arena *arena = arena_new(towers->import->arena);
    int first = 0, count = lines_of(origin, &first), *lines = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        lines[i] = first + i;
    struct area area = count > 0 ? area_new(arena, origin->table->outlines, lines, count) : (struct area){0};
    double radius = count > 0             ? radius_round(site->place, area.box)
                    : isnan(site->radius) ? towers->radius.value
                                          : site->radius;
    if (isnan(radius))
        refuse_row(origin->table, origin->row, "it has neither a polygon nor a radius");
    text_vec covers = {0};
    for (int i = kd_within(tree, point_at(site->place), chord_length(site->place.metric, radius), found); i-- > 0;) {
        if (count == 0 || area_holds(&area, demand->places.at[found[i]]))
            PUSH(towers->import->arena, covers, towers->demand.id[demand->first_row + found[i]]);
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
    note("a site's polygon is its coverage");
    arena_free(arena);
}
