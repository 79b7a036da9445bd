/* The sites that stand and those that could, from their tables. Several rows can be one site, and several sites one
 * mast. */
#include "base/space.h"
#include "import/formats/source.h"
#include "import/networks/ids.h"
#include "import/towers/towers.h"
#include "settings/files.h"

/* In metres. */
#define LEAST_LIKELY_RADIUS 100
#define SAME_SITE 100

struct listing {
    struct towers *towers;
    struct points points;
    bool are_built;
    struct id_table ids, spots;
    int_vec site_of_id, site_at_spot;
    int doubts, cells;
};

void add_site(struct towers *towers, rollout_site site, struct table *table, int row)
{
    struct origin origin = {table, row, {.at = CLONE(towers->import->arena, &row, 1), .count = 1}};
    PUSH(towers->import->arena, towers->sites, site);
    PUSH(towers->import->arena, towers->origins, origin);
}

static rollout_site site_in_row(struct listing *listing, int row)
{
    struct table *table = listing->points.table;
    rollout_site site = rollout_default_site(listing->points.id[row]);
    site.name = cell_text(table, row, ROLE_NAME);
    site.place = row_place(table, row);
    site.radius = cell_quantity(table, row, ROLE_RADIUS).value;
    if (site.radius < LEAST_LIKELY_RADIUS && site.place.metric == ROLLOUT_GEO &&
        !cell_quantity(table, row, ROLE_RADIUS).dimension && listing->doubts++ == 0)
        note_row(table, row, "a range of %g is read as metres; for kilometres write %gkm, or (km) in the header",
                 site.radius, site.radius);
    read_plain_keys(table, row, &site_keys, &site);
    site.terms.built |= listing->are_built;
    read_costs(table, row, listing->towers->types.count > 0 ? 0 : 1, &site.terms);
    return site;
}

/* Another antenna or polygon. All else is said once, or alike in each row. */
static void add_row(struct listing *listing, int site, int row)
{
    struct origin *origin = &listing->towers->origins.at[site];
    const struct table *table = origin->table;
    role_set once = roles_of_keys(&site_keys, IN_TOWERS);
    for (enum role role = 0; role_name(role); role++) {
        const char *first = cell_text(table, origin->row, role), *text = cell_text(table, row, role);
        if ((once >> role & 1) && text && (!first || strcmp(first, text) != 0))
            refuse_row(table, row,
                       "it is part of the site \"%s\", but has another %s; give that in the site's first row alone",
                       listing->towers->sites.at[site].id, role_name(role));
    }
    if (!has_polygon(origin) && place_distance(row_place(table, row), row_place(table, origin->row)) > SAME_SITE)
        refuse_row(table, row, "there is already a site \"%s\", at another place", listing->points.id[row]);
    int_vec rows = {0};
    APPEND(listing->towers->import->arena, rows, origin->rows.at, origin->rows.count);
    PUSH(listing->towers->import->arena, rows, row);
    origin->rows = rows;
    use_row(table, row);
}

/* Makes a site a cell on the mast of an earlier one. A mast that is yet to be built is a site of its own. */
static void share_mast(struct listing *listing, int first, int cell)
{
    struct towers *towers = listing->towers;
    bool has_costs = has_role(listing->points.table, ROLE_COST);
    if (!towers->sites.at[first].terms.built && !towers->sites.at[first].base) {
        rollout_site *one = &towers->sites.at[first],
                     mast = rollout_default_site(
                         arena_printf(towers->import->arena, "mast:%s", place_id(towers->import->arena, one->place)));
        mast.place = one->place;
        mast.node = towers->backhaul ? one->id : NULL;
        mast.terms.cost = !has_costs;
        one->terms.cost *= has_costs;
        one->base = mast.id;
        add_site(towers, mast, listing->points.table, towers->origins.at[first].row);
        towers->origins.at[towers->origins.count - 1].rows.count = 0;
    }
    rollout_site *one = &towers->sites.at[first], *other = &towers->sites.at[cell];
    other->base = one->base ? one->base : one->id;
    other->node = towers->backhaul && !other->node ? one->id : other->node;
    other->terms.cost *= has_costs;
    listing->cells++;
}

static bool asks_for_backup(const struct towers *towers)
{
    return towers->import->settings->values[OPTION_REDUNDANCY].count > 0 ||
           has_role(towers->demand.table, role_of_key(key_named(&demand_keys, "redundancy")));
}

/* The first cell that was listed at this row's place, or NONE. */
static int fellow_cell(struct listing *listing, int row)
{
    struct towers *towers = listing->towers;
    struct table *table = listing->points.table;
    bool is_cell = listing->are_built ? asks_for_backup(towers) : cell_text(table, row, ROLE_AZIMUTH) != NULL;
    if (!is_cell || table->places.count == 0 || cell_text(table, row, role_of_key(key_named(&site_keys, "requires"))))
        return NONE;
    int spot = id_intern(table->arena, &listing->spots, place_id(table->arena, row_place(table, row)));
    if (spot < listing->site_at_spot.count)
        return listing->site_at_spot.at[spot];
    PUSH(table->arena, listing->site_at_spot, towers->sites.count);
    return NONE;
}

static void list_row(struct listing *listing, int row)
{
    struct towers *towers = listing->towers;
    struct table *table = listing->points.table;
    int known = id_intern(table->arena, &listing->ids, listing->points.id[row]);
    if (known < listing->site_of_id.count) {
        int site = listing->site_of_id.at[known];
        /* A point that the forecast names in two years is still one site. */
        if (table == towers->demand.table)
            return;
        if (!has_polygon(&towers->origins.at[site]) && !has_role(table, ROLE_AZIMUTH) &&
            !has_role(table, ROLE_FREQUENCY))
            refuse_row(table, row, "there is already a site \"%s\"; give each its own id", listing->points.id[row]);
        add_row(listing, site, row);
        return;
    }
    int fellow = fellow_cell(listing, row), site = towers->sites.count;
    /* A type is built as a whole, with all its sectors. */
    bool is_merged = fellow != NONE && towers->types.count > 0 && !listing->are_built;
    PUSH(table->arena, listing->site_of_id, is_merged ? fellow : site);
    if (is_merged) {
        add_row(listing, fellow, row);
        listing->cells++;
        return;
    }
    add_site(towers, site_in_row(listing, row), table, row);
    towers->origins.at[site].alias = listing->points.alias ? listing->points.alias[row] : NULL;
    if (fellow != NONE)
        share_mast(listing, fellow, site);
}

static void list_sites(struct towers *towers, struct points points, bool are_built)
{
    struct table *table = points.table;
    bool is_measured = option_text(towers->import->settings, OPTION_DISTANCES);
    if (table->first_row == table->row_count)
        return;
    if (table->places.count > 0 && towers->demand.table->places.count > 0)
        check_same_area(table->path, middle_of(table), towers->demand.table);
    if (!is_measured)
        require_places(table);
    struct listing listing = {towers, points, are_built, .doubts = is_measured};
    FOR_EACH_ROW (row, table) {
        if (!grown_from(&points, row))
            list_row(&listing, row);
    }
    if (listing.cells > 0)
        note("%s: %d row%s the place of an earlier one, as cells on the same mast", table->path, listing.cells,
             listing.cells == 1 ? " has" : "s have");
}

static role_set radio_roles(const struct towers *towers)
{
    const text_vec *values = towers->import->settings->values;
    return towers->uses_terrain
               ? ANTENNA_ROLES | SECTOR_ROLES
               : (values[OPTION_MICROWAVE].count > 0 ? ROLE(HEIGHT) : 0) |
                     (values[OPTION_SIGNAL].count > 0 && values[OPTION_DISTANCES].count == 0 ? ROLE(SIGNAL) : 0);
}

static struct points read_candidates(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    const char *path = option_text(settings, OPTION_SITES);
    if (option_text(settings, OPTION_CANDIDATES))
        return lay_grid(towers);
    if (!path)
        return towers->demand;
    enum problem_set problem = IN_TOWERS | (option_text(settings, OPTION_LINKS) ? IN_BACKHAUL : 0);
    struct points points =
        read_sites(towers->import, path, POINT_ROLES | radio_roles(towers) | roles_of_keys(&site_keys, problem));
    if (points.table->first_row == points.table->row_count)
        refuse("", "%s has no site left to choose from", path);
    if (!has_role(points.table, ROLE_COST) && towers->types.count == 0)
        note("%s: no cost column, so each site costs 1; name one with --column cost=HEADER", path);
    return points;
}

static void list_more_sites(struct towers *towers, const char *path)
{
    if (option_text(towers->import->settings, OPTION_DISTANCES))
        refuse("--more-sites", "with --distances, a site has to be in that table, and in --sites");
    struct points points =
        read_sites(towers->import, path, POINT_ROLES | radio_roles(towers) | roles_of_keys(&site_keys, IN_TOWERS));
    PUSH(towers->import->arena, towers->more_candidates, points);
    list_sites(towers, points, false);
}

static struct points read_existing(struct towers *towers, const char *path)
{
    struct source source = source_named(towers->import->settings, path, POINTS);
    identify_source(&source);
    if (source.kind == OSM_FILE && !source.layer)
        path = arena_printf(towers->import->arena, "%s#masts", path);
    /* These say nothing of a site that stands, but for the opex that removing it would save. */
    enum role built = role_of_key(key_named(&link_keys, "built"));
    role_set terms = roles_of_keys(&link_keys, IN_FIBRE) & ~(ROLE(OPEX) | ROLE(LENGTH) | (role_set)1 << built);
    struct table *table = table_read_points(towers->import, path,
                                            POINT_ROLES | ROLE(STATUS) | radio_roles(towers) |
                                                (roles_of_keys(&site_keys, IN_TOWERS) & ~terms),
                                            SHAPES, true);
    const char **reasons = NEW(table->arena, const char *, table->row_count);
    FOR_EACH_ROW (row, table) {
        if (row_status(table, row) == NOT_STANDING)
            reasons[row] = arena_printf(table->arena, "as \"%.40s\"", cell_text(table, row, ROLE_STATUS));
        else if (cell_text(table, row, built) && says_no(cell_text(table, row, built)))
            reasons[row] = "as not built";
    }
    drop_points(table, reasons);
    table->column[built] = NONE;
    return identify_points(table);
}

/* The ids of --existing get a prefix where they are made up, or where the candidates have them too. */
static void keep_ids_apart(const struct towers *towers, const struct points *existing)
{
    struct table *table = existing->table;
    bool is_measured = option_text(towers->import->settings, OPTION_DISTANCES);
    bool has_ids = is_measured || (has_role(table, ROLE_ID) && !table->has_loose_id);
    struct id_table taken = {0};
    FOR_EACH_ROW (row, towers->candidates.table)
        id_intern(table->arena, &taken, towers->candidates.id[row]);
    const char *shared = NULL;
    FOR_EACH_ROW (row, table)
        shared = !shared && has_ids && id_find(&taken, existing->id[row]) != NONE ? existing->id[row] : shared;
    if (shared && is_measured && towers->candidates.table != towers->demand.table)
        refuse("", "%s and %s both have a site \"%s\", so --distances could mean either; give each its own id",
               table->path, towers->candidates.table->path, shared);
    if (shared && !is_measured)
        note("%s: %s has the id \"%s\" too, so the ids here begin with \"existing-\"", table->path,
             towers->candidates.table->path, shared);
    for (int row = table->first_row; !is_measured && (shared || !has_ids) && row < table->row_count; row++)
        existing->id[row] = arena_printf(table->arena, "existing-%s", existing->id[row]);
}

/* Left to itself, an instance would take an item of growth for a second site at its place. */
static bool has_growth(const struct points *demand)
{
    bool has_any = false;
    FOR_EACH_ROW (row, demand->table)
        has_any |= grown_from(demand, row) != NULL;
    return has_any;
}

void list_all_sites(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    const char *path = option_text(settings, OPTION_EXISTING);
    struct points existing = path ? read_existing(towers, path) : (struct points){0};
    struct points candidates = towers->candidates = read_candidates(towers);
    if (path) {
        keep_ids_apart(towers, &existing);
        list_sites(towers, existing, true);
    }
    if (path && towers->backhaul)
        put_on_air(towers->backhaul, &existing);
    for (int row = candidates.table->first_row; candidates.was_numbered && row < candidates.table->row_count; row++)
        PUSH(settings->arena, towers->numbered, candidates.id[row]);
    text_vec more = option_values(settings, OPTION_MORE_SITES);
    bool has_terms = path || more.count > 0 || option_text(settings, OPTION_OPEX) ||
                     option_text(settings, OPTION_CAPACITY) || towers->types.count > 0 ||
                     option_text(settings, OPTION_TERRAIN) || has_growth(&towers->demand) ||
                     settings->values[OPTION_EDITS].count + settings->values[OPTION_CLOSED_THROUGH].count > 0;
    if (candidates.table != towers->demand.table || (has_terms && !option_text(settings, OPTION_DISTANCES)))
        list_sites(towers, candidates, false);
    FOR_EACH_ITEM (file, more.at, more.count)
        list_more_sites(towers, *file);
}
