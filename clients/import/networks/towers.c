/* rollout towers: demand, sites and perhaps measured distances, as an r-domination instance. */
#include "cli/files.h"
#include "import/networks/fibre.h"
#include "import/networks/start.h"
#include "import/networks/types.h"
#include "instance_json.h"

struct origin {
    const struct table *table;
    int row;
};

struct towers {
    struct import *import;
    struct points demand, candidates;
    struct fibre *backhaul; /* or NULL */
    struct quantity radius;
    site_vec types; /* or none */
    site_vec sites;
    text_vec numbered;          /* the candidates' ids, where version 1.0 went by their rows */
    VEC(struct origin) origins; /* beside `sites` */
};

static void add_site(struct towers *towers, rollout_site site, const struct table *table, int row)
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
    if (table->places.count > 0 && towers->demand.table->places.count > 0)
        check_same_area(table->path, middle_of(table), towers->demand.table);
    if (!option_text(towers->import->arguments, OPTION_DISTANCES))
        require_places(table);
    FOR_EACH_ROW (row, table) {
        rollout_site site =
            rollout_default_site(*prefix ? arena_printf(table->arena, "%s%s", prefix, points.id[row]) : points.id[row]);
        site.name = cell_text(table, row, ROLE_NAME);
        site.place = row_place(table, row);
        site.radius = cell_quantity(table, row, ROLE_RADIUS).value;
        read_plain_keys(table, row, &site_keys, &site);
        site.terms.built |= are_built;
        read_costs(table, row, towers->types.count > 0 ? 0 : 1, &site.terms);
        points.id[row] = site.id;
        add_site(towers, site, table, row);
    }
}

/* Finds the items that a column of the distance table speaks of: by id, or by name where more of them match that way.
 */
struct directory {
    struct id_table keys;
    int_vec item;
};

static int look_up(const struct directory *directory, const char *key)
{
    int number = id_find(&directory->keys, key);
    return number == NONE || directory->item.count == 0 ? NONE : directory->item.at[number];
}

static void enter(struct arena *arena, struct directory *directory, const char *key, int item)
{
    if (key && id_intern(arena, &directory->keys, key) == directory->item.count)
        PUSH(arena, directory->item, item);
}

static struct directory better_directory(const struct table *table, enum role role, struct directory ids,
                                         struct directory names)
{
    int by_id = 0, by_name = 0, rows = table->row_count - table->first_row;
    FOR_EACH_ROW (row, table) {
        by_id += look_up(&ids, cell_required(table, row, role)) != NONE;
        by_name += look_up(&names, cell_required(table, row, role)) != NONE;
    }
    if (by_id + by_name == 0)
        refuse_row(table, table->first_row,
                   "no %s here, such as \"%s\", is an id or a name in the other files; choose the columns with "
                   "--column %s=HEADER and --column id=HEADER",
                   role_name(role), cell_text(table, table->first_row, role), role_name(role));
    if (by_name > by_id)
        note("%s: each %s is matched by its name", table->path, role_name(role));
    if (MAX(by_id, by_name) < rows)
        note("%s: %d rows are skipped, as their %s is not in the other files", table->path, rows - MAX(by_id, by_name),
             role_name(role));
    return by_name > by_id ? names : ids;
}

static struct directory site_directory(struct towers *towers, const struct table *table, bool lists_sites)
{
    struct directory ids = {0}, names = {0};
    for (int site = 0; site < towers->sites.count; site++) {
        enter(table->arena, &ids, towers->sites.at[site].id, site);
        enter(table->arena, &names, towers->sites.at[site].name, site);
    }
    for (int row = table->first_row; !lists_sites && row < table->row_count; row++) {
        const char *id = cell_required(table, row, ROLE_SITE);
        if (look_up(&ids, id) == NONE) {
            enter(table->arena, &ids, id, towers->sites.count);
            rollout_site site = rollout_default_site(id);
            site.terms.cost = towers->types.count == 0;
            add_site(towers, site, table, row);
        }
    }
    return better_directory(table, ROLE_SITE, ids, names);
}

static struct directory point_directory(const struct towers *towers, const struct table *table)
{
    struct directory ids = {0}, names = {0};
    FOR_EACH_ROW (row, towers->demand.table) {
        enter(table->arena, &ids, towers->demand.id[row], row);
        enter(table->arena, &names, cell_text(towers->demand.table, row, ROLE_NAME), row);
    }
    return better_directory(table, ROLE_POINT, ids, names);
}

/* A radius without a unit is in the column's. */
static double radius_for(const struct towers *towers, const struct table *table)
{
    struct quantity unit = header_unit(table, ROLE_DISTANCE), radius = towers->radius;
    if (radius.dimension && unit.dimension && radius.dimension != unit.dimension)
        refuse("--radius", "of this and the distances in %s, one is a time and the other a length", table->path);
    if (radius.dimension && !unit.dimension)
        note("%s: distances without a unit are read as %s", table->path,
             radius.dimension == LENGTH ? "metres" : "seconds");
    return radius.dimension ? radius.value : radius.value * unit.value;
}

static void apply_distances(struct towers *towers, const char *path)
{
    struct table *table = table_read(towers->import, path, ROLE(SITE) | ROLE(POINT) | ROLE(DISTANCE), POINTS);
    struct directory sites = site_directory(towers, table, option_text(towers->import->arguments, OPTION_SITES));
    struct directory points = point_directory(towers, table);
    double usual_radius = radius_for(towers, table);
    text_vec *covers = NEW(table->arena, text_vec, towers->sites.count);
    if (!isnan(usual_radius))
        require_role(table, ROLE_DISTANCE);
    FOR_EACH_ROW (row, table) {
        int site = look_up(&sites, cell_text(table, row, ROLE_SITE)),
            point = look_up(&points, cell_text(table, row, ROLE_POINT));
        if (site == NONE || point == NONE)
            continue;
        double radius = isnan(towers->sites.at[site].radius) ? usual_radius : towers->sites.at[site].radius;
        if (isnan(radius) && has_role(table, ROLE_DISTANCE))
            refuse("", "give --radius, to say up to what distance in %s a site serves a point", path);
        /* Routing tools leave the distance empty where there is no route. */
        if (isnan(radius) || cell_quantity(table, row, ROLE_DISTANCE).value <= radius * (1 + 1e-12))
            PUSH(table->arena, covers[site], towers->demand.id[point]);
    }
    for (int site = 0; site < towers->sites.count; site++) {
        towers->sites.at[site].covers = covers[site].at;
        towers->sites.at[site].cover_count = (size_t)covers[site].count;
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
    return roles_of_keys(&link_keys, IN_FIBRE) & ~ROLE(OPEX);
}

static void gather_sites(struct towers *towers)
{
    const struct arguments *arguments = towers->import->arguments;
    const char *sites = option_text(arguments, OPTION_SITES), *existing = option_text(arguments, OPTION_EXISTING);
    const char *distances = option_text(arguments, OPTION_DISTANCES);
    if (existing) {
        struct points points = read_points(towers->import, existing,
                                           POINT_ROLES | (roles_of_keys(&site_keys, IN_TOWERS) & ~roles_of_terms()));
        list_sites(towers, points, true, has_role(points.table, ROLE_ID) || distances ? "" : "existing-");
        if (towers->backhaul)
            list_ends(towers->backhaul, &points);
    }
    struct points candidates = towers->candidates =
        sites ? read_points(
                    towers->import, sites,
                    POINT_ROLES |
                        roles_of_keys(&site_keys, IN_TOWERS | (option_text(arguments, OPTION_LINKS) ? IN_BACKHAUL : 0)))
              : towers->demand;
    note_numbering(towers, &candidates);
    if (sites || (!distances && (existing || option_text(arguments, OPTION_OPEX) ||
                                 option_text(arguments, OPTION_CAPACITY) || towers->types.count > 0)))
        list_sites(towers, candidates, false, "");
    if (distances)
        apply_distances(towers, distances);
}

/* NULL without --backhaul. */
static struct fibre *begin_backhaul(struct import *import)
{
    const struct arguments *arguments = import->arguments;
    bool is_wanted = option_text(arguments, OPTION_BACKHAUL);
    for (enum option_id option = OPTION_LINKS; option <= OPTION_MAX_DROP && !is_wanted; option++) {
        if (option_text(arguments, option))
            refuse("", "%s does not apply to towers without --backhaul", option_name(option));
    }
    if (!is_wanted)
        return NULL;
    if (!option_text(arguments, OPTION_ROOT) && !option_text(arguments, OPTION_ROOTS))
        refuse("--backhaul", "give --root or --roots, to say where the links must lead");
    struct fibre *fibre = NEW(import->arena, struct fibre, 1);
    *fibre = fibre_begin(import);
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
    gather_sites(&towers);

    rollout_network network = rollout_default_network(towers.backhaul ? "backhaul" : "r-domination");
    if (towers.backhaul)
        place_ends(towers.backhaul, towers.candidates, &network);
    network.metric =
        is_measured ? ROLLOUT_EXPLICIT : row_place(towers.demand.table, towers.demand.table->first_row).metric;
    network.radius = is_measured ? NAN : towers.radius.value;
    if (network.metric == ROLLOUT_GEO && towers.radius.dimension == NO_DIMENSION && network.radius < 100)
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
