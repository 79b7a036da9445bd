/* Candidate sites on a grid. It is fixed to the globe or the plane, so a site keeps its id when the demand changes. */
#include "import/columns/area.h"
#include "import/networks/ids.h"
#include "import/towers/towers.h"
#include "settings/files.h"

/* In the box round the demand. */
enum { MOST_NODES = 20000000 };

struct grid {
    const struct table *demand;
    const struct area *within;
    struct kd_tree tree;
    struct table *nodes;
    double reach;
    const struct ground *ground; /* or NULL */
    double spacing;
    struct id_table ids; /* beside the nodes */
};

static bool any_point(void *context, int point)
{
    (void)context, (void)point;
    return true;
}

/* On terrain a node moves to the highest ground in its square, and keeps its id. */
static void try_node(struct grid *grid, rollout_place place)
{
    if ((place.metric == ROLLOUT_GEO && (fabs(place.y) > 90 || fabs(place.x) > 180)) ||
        (grid->within && !area_holds(grid->within, place)))
        return;
    if (place_distance(place, grid->demand->places.at[kd_nearest(&grid->tree, point_at(place), any_point, NULL)]) >
        grid->reach)
        return;
    rollout_place site = grid->ground ? highest_near(grid->ground, place, grid->spacing / 2) : place;
    if (grid->ground && ground_footing(grid->ground, place) == OFF_TERRAIN)
        return;
    id_intern(grid->nodes->arena, &grid->ids,
              arena_printf(grid->nodes->arena, "grid:%s", place_id(grid->nodes->arena, place)));
    table_add_place(grid->nodes, grid->nodes->row_count,
                    grid->within && !area_holds(grid->within, site) ? place : site);
    table_close_row(grid->nodes, grid->nodes->row_count);
}

static void fill(struct grid *grid)
{
    double spacing = grid->spacing;
    rollout_metric metric = grid->demand->places.at[0].metric;
    struct box box = box_round(grid->demand);
    double up = metric == ROLLOUT_GEO ? spacing / (EARTH_RADIUS * DEGREE) : spacing, rim = ceil(grid->reach / spacing);
    if (!(((box.north - box.south) / up + 2 * rim) * ((box.east - box.west) / up + 2 * rim) <= MOST_NODES))
        fail(ROLLOUT_TOO_LARGE,
             "--candidates: the grid would have over %d nodes; space them wider, or take a part with --within",
             MOST_NODES);
    for (int64_t row = llround(box.south / up - rim - 1); (double)row <= box.north / up + rim; row++) {
        double y = (double)row * up, across = metric == ROLLOUT_GEO ? up / fmax(cos(y * DEGREE), 1e-3) : up;
        for (int64_t column = llround(box.west / across - rim - 1); (double)column <= box.east / across + rim; column++)
            try_node(grid, (rollout_place){metric, round((double)column * across * 1e6) / 1e6, round(y * 1e6) / 1e6});
    }
}

struct points lay_grid(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    if (option_text(settings, OPTION_SITES) || option_text(settings, OPTION_DISTANCES))
        refuse("--candidates", "it takes the place of --sites and --distances; give one or the other");
    double spacing = option_measure(settings, OPTION_CANDIDATES, LENGTH, 0), reach = usual_reach(towers);
    if (!(spacing > 0) || isnan(reach))
        refuse("--candidates", "give a spacing above 0, such as 500m, and a --radius");
    if (spacing > M_SQRT2 * reach)
        note("--candidates: at this spacing, some places lie beyond the reach of every node");
    struct arena *arena = arena_new(settings->arena);
    struct grid grid = {towers->demand.table,
                        import_area(towers->import),
                        index_places(arena, towers->demand.table),
                        table_new(settings, "--candidates", "node"),
                        reach,
                        option_text(settings, OPTION_TERRAIN) ? load_ground(towers) : NULL,
                        spacing};
    struct table *nodes = grid.nodes;
    nodes->column = new_ints(nodes->arena, MOST_ROLES, NONE);
    table_close_row(nodes, 0);
    fill(&grid);
    arena_free(arena);
    struct points points = {nodes, NEW(nodes->arena, const char *, nodes->row_count)};
    for (int node = 0; node < id_count(&grid.ids); node++)
        points.id[nodes->first_row + node] = id_text(&grid.ids, node);
    note("--candidates: %d site%s in reach of the demand, each %sat a cost of %s", nodes->places.count,
         plural(nodes->places.count), grid.ground ? "on the highest ground of its square and " : "",
         towers->types.count > 0 ? "its type" : "1");
    return points;
}
