/* rollout towers: demand, sites and what each covers, as an r-domination or backhaul instance. */
#include "import/towers/towers.h"
#include "import/networks/start.h"
#include "instance_json.h"
#include "settings/files.h"
#include "settings/findings.h"

/* In metres. */
#define LEAST_LIKELY_RADIUS 100
#define TERRAIN_RADIUS 15000

static void make_offers(struct towers *towers)
{
    double capacity = option_amount(towers->import->settings, OPTION_CAPACITY, NAN);
    for (int i = 0; i < towers->sites.count; i++)
        offer_types(towers->import->arena, towers->types, &towers->sites.at[i], i, &towers->offers);
    FOR_EACH_ITEM (offer, towers->offers.at, towers->offers.count) {
        const rollout_site *place = &towers->sites.at[offer->place];
        if (!isnan(capacity) && !offer->site.capacity.is_given)
            offer->site.capacity = (rollout_optional){true, capacity};
        if (towers->backhaul && !offer->site.node && offer->type != NONE)
            offer->site.node = place->node ? place->node : place->id;
    }
}

/* A table of signals has a station for each listed site, and the reports want one for each offer. */
static void share_stations(const struct towers *towers)
{
    struct station *listed = towers->survey->stations;
    towers->survey->stations = NEW(towers->import->arena, struct station, towers->offers.count);
    for (int i = 0; i < towers->offers.count; i++)
        towers->survey->stations[i] = listed[towers->offers.at[i].place];
}

static void add_sites(const struct towers *towers, rollout_instance *instance)
{
    struct arena *arena = arena_new(towers->import->arena);
    struct survey *survey = towers->survey;
    const char **heard = NEW(arena, const char *, id_count(&survey->points));
    for (int i = 0; i < towers->offers.count; i++) {
        rollout_site site = towers->offers.at[i].site;
        const struct origin *origin = &towers->origins.at[towers->offers.at[i].place];
        if (towers->uses_terrain) {
            site.covers = heard;
            FOR_EACH_ITEM (hearing, survey->stations[i].hearings.at, survey->stations[i].hearings.count)
                heard[site.cover_count++] = id_text(&survey->points, hearing->point);
        }
        rollout_error error;
        must_for_row(origin->table, origin->row, rollout_add_site(instance, &site, &error), &error);
        add_committed_level(arena, instance, &site.terms);
        if (survey->stations)
            id_intern(towers->import->arena, &survey->sites, site.id);
    }
    arena_free(arena);
}

/* With a radius, a polygon is only where its site stands. But a map of what is covered today is just that. */
static bool goes_by_polygons(const struct towers *towers)
{
    bool has_any = false, has_map = false;
    for (int site = 0; site < towers->sites.count; site++) {
        has_any |= has_polygon(&towers->origins.at[site]) && isnan(towers->sites.at[site].radius);
        has_map |= is_coverage_map(towers, site);
    }
    for (int type = 0; type < towers->types.count; type++)
        has_any &= isnan(towers->types.at[type].radius) != 0;
    if (has_any && !has_map && !isnan(towers->radius.value))
        note("a site's polygon counts as its centre; without --radius, it would be its coverage");
    return has_any && (has_map || isnan(towers->radius.value));
}

/* True where it has listed what each site covers. */
static bool gather_sites(struct towers *towers)
{
    const char *distances = option_text(towers->import->settings, OPTION_DISTANCES);
    list_all_sites(towers);
    bool has_polygons = !distances && !towers->uses_terrain && goes_by_polygons(towers);
    if (distances)
        apply_distances(towers, distances);
    if (has_polygons)
        apply_polygons(towers);
    make_offers(towers);
    if (towers->survey->stations)
        share_stations(towers);
    if (towers->uses_terrain)
        apply_terrain(towers);
    return distances || has_polygons || towers->uses_terrain;
}

/* NULL without --backhaul. */
static struct fibre *begin_backhaul(struct import *import)
{
    const struct settings *settings = import->settings;
    bool is_wanted = option_text(settings, OPTION_BACKHAUL);
    for (enum option_id option = OPTION_MICROWAVE; option <= OPTION_MAX_ROUTE && !is_wanted; option++) {
        if (option_text(settings, option))
            refuse("", "%s does not apply to towers without --backhaul", option_name(option));
    }
    if (!is_wanted)
        return NULL;
    if (!option_text(settings, OPTION_ROOT) && !option_text(settings, OPTION_ROOTS) &&
        !option_text(settings, OPTION_EXISTING))
        refuse("--backhaul", "give --root or --roots, to say where the links must lead");
    bool has_hops = option_text(settings, OPTION_MICROWAVE);
    if (has_hops && (!option_text(settings, OPTION_TERRAIN) || !option_text(settings, OPTION_MICROWAVE_COST)))
        refuse("--microwave", "it needs --terrain, to see which paths are clear, and --microwave-cost");
    struct fibre *fibre = NEW(import->arena, struct fibre, 1);
    *fibre = fibre_begin(import, NULL);
    fibre->has_other_ways |= has_hops;
    return fibre;
}

/* With --microwave, the terrain may be there for the hops alone. */
static void choose_coverage(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    bool is_measured = option_text(settings, OPTION_DISTANCES), has_terrain = option_text(settings, OPTION_TERRAIN),
         has_signal = settings->values[OPTION_SIGNAL].count > 0;
    if (has_terrain && !is_measured && !has_signal && !option_text(settings, OPTION_MICROWAVE))
        refuse("--terrain", "give the weakest signal that serves, as in --signal -80dBm");
    if (has_terrain && !is_measured && !has_signal)
        note("--terrain: there is no --signal, so it counts for the hops alone, and a site covers all within its "
             "radius");
    if (has_terrain && is_measured)
        note("--terrain: the coverage is that of --distances, so it counts only for hops and for the page");
    towers->uses_terrain = has_terrain && has_signal && !is_measured;
    if (!towers->uses_terrain && option_text(settings, OPTION_SAVE_COVERAGE))
        refuse("--save-coverage", "it needs --terrain and --signal, without --distances");
    if (towers->uses_terrain) {
        towers->survey->weakest = option_in_unit(settings, OPTION_SIGNAL, "dBm", NAN);
        towers->radius = isnan(towers->radius.value) ? (struct quantity){TERRAIN_RADIUS, LENGTH} : towers->radius;
    }
    if (!is_measured && towers->radius.dimension == DURATION)
        refuse("--radius", "a time needs a table of travel times; give --distances");
    if (isnan(towers->radius.value) && !is_measured && !option_text(settings, OPTION_SITES) &&
        !option_text(settings, OPTION_TYPES))
        refuse("", "give --radius, such as --radius 12km, to say how far a tower reaches");
    if (option_text(settings, OPTION_TYPES))
        towers->types = read_types(towers->import, option_text(settings, OPTION_TYPES),
                                   towers->uses_terrain ? ANTENNA_ROLES
                                   : has_terrain        ? ROLE(HEIGHT)
                                                        : 0);
    for (int type = 0; type < towers->types.count && is_measured; type++) {
        if (!isnan(towers->types.at[type].radius))
            refuse("--types", "with --distances, a type has no radius of its own; give --radius");
    }
    towers->import->expects_degrees = towers->radius.dimension == LENGTH || has_terrain;
}

rollout_instance *import_towers(const struct settings *settings, const char *demand_path, rollout_options *options)
{
    struct towers towers = {import_begin(settings), .radius = option_quantity(settings, OPTION_RADIUS, NAN),
                            .survey = NEW(settings->arena, struct survey, 1)};
    settings->findings->survey = towers.survey;
    choose_coverage(&towers);
    towers.backhaul = begin_backhaul(towers.import);
    towers.demand = read_forecast(towers.import, demand_path, IN_TOWERS, false);
    if (!option_text(settings, OPTION_DISTANCES))
        require_places(towers.demand.table);
    bool is_measured = gather_sites(&towers);
    if (option_text(settings, OPTION_TERRAIN))
        load_ground(&towers);

    rollout_network network = rollout_default_network(towers.backhaul ? "backhaul" : "r-domination");
    if (towers.backhaul)
        place_ends(towers.backhaul, towers.candidates, &network);
    FOR_EACH_ITEM (more, towers.more_candidates.at, towers.backhaul ? towers.more_candidates.count : 0)
        list_ends(towers.backhaul, more);
    rollout_metric metric = row_place(towers.demand.table, towers.demand.table->first_row).metric;
    network.metric = is_measured ? ROLLOUT_EXPLICIT : metric;
    network.radius = is_measured ? NAN : towers.radius.value;
    if (metric == ROLLOUT_GEO && !option_text(settings, OPTION_DISTANCES) && towers.radius.dimension == NO_DIMENSION &&
        towers.radius.value < LEAST_LIKELY_RADIUS)
        note("--radius %g is read as metres; for kilometres write %gkm", towers.radius.value, towers.radius.value);
    rollout_instance *instance = instance_new(settings->arena, &network);
    add_forecast(instance, &towers.demand);
    add_sites(&towers, instance);
    if (towers.backhaul)
        link_ends(towers.backhaul, instance, options);
    if (option_text(settings, OPTION_MICROWAVE))
        add_hops(&towers);
    import_finish(towers.import);
    apply_money_options(settings, instance);
    rename_numbered_builds(settings->arena, options, instance, towers.numbered);
    arena_free(towers.demand.table->arena);
    return instance;
}
