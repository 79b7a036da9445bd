/* rollout towers: demand, sites and perhaps measured distances, as an r-domination instance. */
#include "import/networks/towers.h"
#include "cli/files.h"
#include "import/networks/start.h"
#include "instance_json.h"

/* In metres. */
#define LEAST_LIKELY_RADIUS 100

void add_site(struct towers *towers, rollout_site site, const struct table *table, int row)
{
    PUSH(towers->import->arena, towers->sites, site);
    PUSH(towers->import->arena, towers->origins, (struct origin){table, row});
}

static void note_numbering(struct towers *towers, const struct points *points)
{
    for (int row = points->table->first_row; points->was_numbered && row < points->table->row_count; row++)
        PUSH(towers->import->arena, towers->numbered, points->id[row]);
}

static void list_sites(struct towers *towers, struct points points, bool are_built, const char *prefix)
{
    struct table *table = points.table;
    if (table->first_row == table->row_count)
        return;
    if (table->places.count > 0 && towers->demand.table->places.count > 0)
        check_same_area(table->path, middle_of(table), towers->demand.table);
    if (!option_text(towers->import->arguments, OPTION_DISTANCES))
        require_places(table);
    int doubts = option_text(towers->import->arguments, OPTION_DISTANCES) != NULL;
    FOR_EACH_ROW (row, table) {
        rollout_site site =
            rollout_default_site(*prefix ? arena_printf(table->arena, "%s%s", prefix, points.id[row]) : points.id[row]);
        site.name = cell_text(table, row, ROLE_NAME);
        site.place = row_place(table, row);
        site.radius = cell_quantity(table, row, ROLE_RADIUS).value;
        if (site.radius < LEAST_LIKELY_RADIUS && site.place.metric == ROLLOUT_GEO &&
            !cell_quantity(table, row, ROLE_RADIUS).dimension && doubts++ == 0)
            note_row(table, row, "a range of %g is read as metres; for kilometres write %gkm, or (km) in the header",
                     site.radius, site.radius);
        read_plain_keys(table, row, &site_keys, &site);
        site.terms.built |= are_built;
        read_costs(table, row, towers->types.count > 0 ? 0 : 1, &site.terms);
        points.id[row] = site.id;
        add_site(towers, site, table, row);
    }
}

static void add_sites(const struct towers *towers, rollout_instance *instance)
{
    struct arena *arena = arena_new(towers->import->arena);
    const char *capacity = option_text(towers->import->arguments, OPTION_CAPACITY);
    struct id_table places = {0};
    for (int i = 0; i < towers->sites.count; i++) {
        struct origin origin = towers->origins.at[i];
        int known = id_count(&places);
        /* A point that the forecast names in two years is still one site. */
        if (id_intern(arena, &places, towers->sites.at[i].id) < known && origin.table == towers->demand.table)
            continue;
        site_vec offered = {0};
        offer_types(arena, towers->types, &towers->sites.at[i], &offered);
        for (int j = 0; j < MAX(offered.count, 1); j++) {
            rollout_site site = offered.count > 0 ? offered.at[j] : towers->sites.at[i];
            if (capacity && !site.capacity.is_given)
                site.capacity = (rollout_optional){true, parse_amount(OPTION_CAPACITY, capacity)};
            site.node = towers->backhaul && !site.node && offered.count > 0 ? towers->sites.at[i].id : site.node;
            rollout_error error;
            must_for_row(origin.table, origin.row, rollout_add_site(instance, &site, &error), &error);
            add_committed_level(arena, instance, &site.terms);
        }
    }
    arena_free(arena);
}

/* These say nothing of a site that stands, but for the opex that removing it would save. */
static role_set roles_of_terms(void)
{
    return roles_of_keys(&link_keys, IN_FIBRE) & ~(ROLE(OPEX) | ROLE(LENGTH));
}

static struct points read_candidates(struct towers *towers)
{
    const struct arguments *arguments = towers->import->arguments;
    const char *path = option_text(arguments, OPTION_SITES);
    if (option_text(arguments, OPTION_CANDIDATES))
        return lay_grid(towers);
    if (!path)
        return towers->demand;
    enum problem_set problem = IN_TOWERS | (option_text(arguments, OPTION_LINKS) ? IN_BACKHAUL : 0);
    struct points points = read_sites(towers->import, path, POINT_ROLES | roles_of_keys(&site_keys, problem));
    if (points.table->first_row == points.table->row_count)
        refuse("", "%s has no site left to choose from", path);
    if (!has_role(points.table, ROLE_COST) && towers->types.count == 0)
        note("%s: no cost column, so each site costs 1; name one with --column cost=HEADER", path);
    return points;
}

/* With a radius, a polygon is only where its site stands. */
static bool goes_by_polygons(const struct towers *towers)
{
    bool has_any = false;
    for (int site = 0; site < towers->sites.count && !has_any; site++)
        has_any = has_polygon(&towers->origins.at[site]) && isnan(towers->sites.at[site].radius);
    for (int type = 0; type < towers->types.count; type++)
        has_any &= isnan(towers->types.at[type].radius) != 0;
    if (has_any && !isnan(towers->radius.value))
        note("a site's polygon counts as its centre; without --radius, it would be its coverage");
    return has_any && isnan(towers->radius.value);
}

/* True where it has listed what each site covers. */
static bool gather_sites(struct towers *towers)
{
    const struct arguments *arguments = towers->import->arguments;
    const char *existing = option_text(arguments, OPTION_EXISTING),
               *distances = option_text(arguments, OPTION_DISTANCES);
    if (existing) {
        struct points points = read_sites(towers->import, existing,
                                          POINT_ROLES | (roles_of_keys(&site_keys, IN_TOWERS) & ~roles_of_terms()));
        bool has_ids = has_role(points.table, ROLE_ID) && !points.table->has_loose_id;
        list_sites(towers, points, true, has_ids || distances ? "" : "existing-");
        if (towers->backhaul)
            list_ends(towers->backhaul, &points);
    }
    struct points candidates = towers->candidates = read_candidates(towers);
    note_numbering(towers, &candidates);
    if (candidates.table != towers->demand.table ||
        (!distances && (existing || option_text(arguments, OPTION_OPEX) || option_text(arguments, OPTION_CAPACITY) ||
                        towers->types.count > 0)))
        list_sites(towers, candidates, false, "");
    bool has_polygons = !distances && goes_by_polygons(towers);
    if (distances)
        apply_distances(towers, distances);
    if (has_polygons)
        apply_polygons(towers);
    return distances || has_polygons;
}

/* NULL without --backhaul. */
static struct fibre *begin_backhaul(struct import *import)
{
    const struct arguments *arguments = import->arguments;
    bool is_wanted = option_text(arguments, OPTION_BACKHAUL);
    for (enum option_id option = OPTION_LINKS; option <= OPTION_MAX_ROUTE && !is_wanted; option++) {
        if (option_text(arguments, option))
            refuse("", "%s does not apply to towers without --backhaul", option_name(option));
    }
    if (!is_wanted)
        return NULL;
    if (!option_text(arguments, OPTION_ROOT) && !option_text(arguments, OPTION_ROOTS))
        refuse("--backhaul", "give --root or --roots, to say where the links must lead");
    struct fibre *fibre = NEW(import->arena, struct fibre, 1);
    *fibre = fibre_begin(import, NULL);
    return fibre;
}

rollout_instance *import_towers(const struct arguments *arguments, const char *demand_path, rollout_options *options)
{
    struct towers towers = {import_begin(arguments), .radius = option_quantity(arguments, OPTION_RADIUS, NAN)};
    bool is_measured = option_text(arguments, OPTION_DISTANCES);
    if (!is_measured && towers.radius.dimension == DURATION)
        refuse("--radius", "a time needs a table of travel times; give --distances");
    if (isnan(towers.radius.value) && !is_measured && !option_text(arguments, OPTION_SITES) &&
        !option_text(arguments, OPTION_TYPES))
        refuse("", "give --radius, such as --radius 12km, to say how far a tower reaches");
    if (option_text(arguments, OPTION_TYPES))
        towers.types = read_types(towers.import, option_text(arguments, OPTION_TYPES));
    towers.import->expects_degrees = towers.radius.dimension == LENGTH;
    for (int type = 0; type < towers.types.count && is_measured; type++) {
        if (!isnan(towers.types.at[type].radius))
            refuse("--types", "with --distances, a type has no radius of its own; give --radius");
    }
    towers.backhaul = begin_backhaul(towers.import);
    towers.demand = read_forecast(towers.import, demand_path, IN_TOWERS);
    if (!is_measured)
        require_places(towers.demand.table);
    is_measured = gather_sites(&towers);

    rollout_network network = rollout_default_network(towers.backhaul ? "backhaul" : "r-domination");
    if (towers.backhaul)
        place_ends(towers.backhaul, towers.candidates, &network);
    network.metric =
        is_measured ? ROLLOUT_EXPLICIT : row_place(towers.demand.table, towers.demand.table->first_row).metric;
    network.radius = is_measured ? NAN : towers.radius.value;
    if (network.metric == ROLLOUT_GEO && towers.radius.dimension == NO_DIMENSION &&
        network.radius < LEAST_LIKELY_RADIUS)
        note("--radius %g is read as metres; for kilometres write %gkm", network.radius, network.radius);
    rollout_instance *instance = instance_new(arguments->arena, &network);
    add_forecast(instance, &towers.demand);
    add_sites(&towers, instance);
    if (towers.backhaul)
        link_ends(towers.backhaul, instance, options);
    import_finish(towers.import);
    apply_money_options(arguments, instance);
    rename_numbered_builds(arguments->arena, options, instance, towers.numbered);
    arena_free(towers.demand.table->arena);
    return instance;
}
