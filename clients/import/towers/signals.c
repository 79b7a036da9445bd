/* Coverage over the terrain: the signal of each site at each point within its radius. */
#include "base/space.h"
#include "import/gis/elevation.h"
#include "import/towers/radio_units.h"
#include "import/towers/towers.h"
#include "settings/files.h"
#include "settings/notes.h"

/* Paths that are traced between two looks at the keyboard. */
enum { BATCH = 200000, MOST_NAMED = 10 };

struct box box_round(const struct table *table)
{
    struct box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int i = 0; i < table->places.count; i++)
        box = box_with(box, table->places.at[i]);
    return box;
}

double usual_reach(const struct towers *towers)
{
    double reach = towers->radius.value;
    FOR_EACH_ITEM (type, towers->types.at, towers->types.count)
        reach = fmax(reach, type->radius);
    return reach;
}

const struct ground *load_ground(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    const struct table *demand = towers->demand.table;
    if (towers->survey->ground)
        return towers->survey->ground;
    require_places(demand);
    if (demand->places.at[0].metric != ROLLOUT_GEO)
        refuse("--terrain", "%s has plane coordinates; name their system with --crs", demand->path);
    double reach = fmax(0, usual_reach(towers)), hop = option_measure(settings, OPTION_MICROWAVE, LENGTH, 0);
    FOR_EACH_ITEM (site, towers->sites.at, towers->sites.count)
        reach = fmax(reach, site->radius);
    struct box window = widened(box_round(demand), reach);
    FOR_EACH_ITEM (site, towers->sites.at, hop > 0 ? towers->sites.count : 0)
        window = site->place.metric ? box_with(window, site->place) : window;
    /* A root that a hop can reach lies no further out than this. */
    return towers->survey->ground = read_ground(settings->arena, settings, widened(window, fmax(hop, 100)));
}

struct tracing {
    struct towers *towers;
    struct arena *arena;
    struct tracer tracer;
    VEC(rollout_place) places; /* beside the survey's points */
    struct kd_tree tree;
    int *found;
    VEC(struct path) paths; /* by offer, point and antenna */
    int_vec point, offer;   /* beside them */
    struct output *file;    /* or NULL */
    double pairs, covered;
    int idle, on_voids;
    int_vec strays; /* rows of demand off the terrain */
};

static void check_footing(struct tracing *tracing, rollout_place place, const struct table *table, int row,
                          const char *id)
{
    enum footing footing = ground_footing(tracing->tracer.ground, place);
    if (footing == OFF_TERRAIN)
        refuse_row(
            table, row,
            "\"%s\" lies off the terrain, at %.7g, %.7g; add its tile with --terrain, or leave it out with --within",
            id, place.x, place.y);
    tracing->on_voids += footing == VOID;
}

static bool may_leave_out(const struct towers *towers)
{
    const text_vec *values = towers->import->settings->values;
    const char *objective = option_text(towers->import->settings, OPTION_OBJECTIVE);
    return (objective && (strcmp(objective, "served") == 0 || strcmp(objective, "profit") == 0)) ||
           values[OPTION_COVERAGE].count + values[OPTION_REGION_COVERAGE].count + values[OPTION_PENALTY].count > 0 ||
           has_role(towers->demand.table, role_of_key(key_named(&demand_keys, "penalty")));
}

/* One that lies off the terrain gets no signal. */
static void list_points(struct tracing *tracing)
{
    const struct towers *towers = tracing->towers;
    const struct table *table = towers->demand.table;
    VEC(struct point) points = {0};
    FOR_EACH_ROW (row, table) {
        rollout_place place = row_place(table, row);
        if (ground_footing(tracing->tracer.ground, place) == OFF_TERRAIN) {
            PUSH(tracing->arena, tracing->strays, row);
        } else if (id_intern(towers->import->arena, &towers->survey->points, towers->demand.id[row]) == points.count) {
            check_footing(tracing, place, table, row, towers->demand.id[row]);
            PUSH(tracing->arena, tracing->places, place);
            PUSH(tracing->arena, points, point_at(place));
        }
    }
    tracing->tree = kd_build(tracing->arena, kernels_choose(false), points.at, points.count);
    tracing->found = NEW(tracing->arena, int, points.count);
}

static void name_strays(struct tracing *tracing)
{
    const struct points *demand = &tracing->towers->demand;
    FOR_EACH_ITEM (row, tracing->strays.at, MIN(tracing->strays.count, MOST_NAMED)) {
        if (!may_leave_out(tracing->towers))
            check_footing(tracing, row_place(demand->table, *row), demand->table, *row, demand->id[*row]);
        note_row(demand->table, *row, "warning: \"%s\" lies off the terrain, so no site serves it", demand->id[*row]);
    }
    if (tracing->strays.count > MOST_NAMED)
        note("... and so do %d more", tracing->strays.count - MOST_NAMED);
}

static void equip(const struct towers *towers, const struct offer *offer, struct station *station)
{
    const struct origin *origin = &towers->origins.at[offer->place];
    station->antennas = antennas_of(towers, offer);
    station->radius = isnan(offer->site.radius) ? towers->radius.value : offer->site.radius;
    FOR_EACH_ITEM (antenna, station->antennas.at, station->antennas.count) {
        const char *lack = isnan(antenna->frequency) ? "frequency"
                           : isnan(antenna->height)  ? "height"
                           : isnan(antenna->power)   ? "power"
                                                     : NULL;
        if (lack)
            refuse_row(origin->table, origin->row, "the site \"%s\" has no %s; give --%s, or a column of that name",
                       offer->site.id, lack, lack);
    }
}

static void queue_paths(struct tracing *tracing, int index)
{
    const struct towers *towers = tracing->towers;
    const struct offer *offer = &towers->offers.at[index];
    const struct origin *origin = &towers->origins.at[offer->place];
    const struct station *station = &towers->survey->stations[index];
    int count = kd_within(&tracing->tree, point_at(offer->site.place), chord_length(ROLLOUT_GEO, station->radius),
                          tracing->found);
    if (count > 0)
        check_footing(tracing, offer->site.place, origin->table, origin->row, towers->sites.at[offer->place].id);
    else if (ground_footing(tracing->tracer.ground, offer->site.place) == OFF_TERRAIN && tracing->idle++ == 0)
        note_row(origin->table, origin->row,
                 "\"%s\" lies off the terrain that was read, and beyond the radius of all demand", offer->site.id);
    FOR_EACH_ITEM (point, tracing->found, count) {
        FOR_EACH_ITEM (antenna, station->antennas.at, station->antennas.count) {
            PUSH(tracing->arena, tracing->paths,
                 (struct path){antenna, tracing->places.at[*point], towers->survey->receiver_height});
            PUSH(tracing->arena, tracing->point, *point);
            PUSH(tracing->arena, tracing->offer, index);
        }
    }
}

static void save_pair(const struct tracing *tracing, int index, const struct path *path)
{
    FILE *out = tracing->file->stream;
    write_csv_cell(out, tracing->towers->offers.at[tracing->offer.at[index]].site.id);
    fputc(',', out);
    write_csv_cell(out, id_text(&tracing->towers->survey->points, tracing->point.at[index]));
    fprintf(out, ",%.1f,%.2f,%.2f\n", path->metres, path->loss, path->signal);
}

/* A signal counts as it is saved, to a hundredth of a dB, so that the file gives the same coverage. */
static void trace_queued(struct tracing *tracing)
{
    struct survey *survey = tracing->towers->survey;
    trace_signals(&tracing->tracer, tracing->paths.at, tracing->paths.count);
    for (int first = 0; first < tracing->paths.count;) {
        struct station *station = &survey->stations[tracing->offer.at[first]];
        struct path *best = &tracing->paths.at[first];
        FOR_EACH_ITEM (path, tracing->paths.at + first, station->antennas.count)
            best = path->signal > best->signal ? path : best;
        best->signal = round(100 * best->signal) / 100;
        if (best->signal >= survey->weakest)
            PUSH(tracing->towers->import->arena, station->hearings,
                 (struct hearing){tracing->point.at[first], (float)best->signal});
        if (tracing->file)
            save_pair(tracing, first, best);
        tracing->pairs++;
        tracing->covered += best->signal >= survey->weakest;
        first += station->antennas.count;
    }
    tracing->paths.count = tracing->point.count = tracing->offer.count = 0;
}

static void trace_all(struct tracing *tracing)
{
    const struct towers *towers = tracing->towers;
    struct arena *arena = arena_new(tracing->arena);
    struct gauge *gauge = gauge_begin(arena, towers->import->settings, "paths");
    for (int offer = 0; offer < towers->offers.count; offer++) {
        queue_paths(tracing, offer);
        if (tracing->paths.count < BATCH && offer < towers->offers.count - 1)
            continue;
        trace_queued(tracing);
        gauge_show(gauge, (offer + 1.0) / towers->offers.count);
    }
    arena_free(arena);
}

void apply_terrain(struct towers *towers)
{
    const struct settings *settings = towers->import->settings;
    struct survey *survey = towers->survey;
    struct arena *arena = arena_new(towers->import->arena);
    struct antenna usual = usual_antenna(settings);
    if (beyond_model(arena, &usual))
        refuse("", "%s", beyond_model(arena, &usual));
    survey->receiver_height = receiver_height(settings);
    survey->stations = NEW(towers->import->arena, struct station, towers->offers.count);
    for (int offer = 0; offer < towers->offers.count; offer++)
        equip(towers, &towers->offers.at[offer], &survey->stations[offer]);
    struct tracing tracing = {towers, arena, tracer_as_asked(arena, settings, load_ground(towers))};
    list_points(&tracing);
    if (option_text(settings, OPTION_SAVE_COVERAGE)) {
        tracing.file = output_open(arena, option_text(settings, OPTION_SAVE_COVERAGE));
        fputs("site,point,distance,loss,signal\n", tracing.file->stream);
    }
    tracing.tracer.weakest = tracing.file ? -INFINITY : survey->weakest - 0.01;
    trace_all(&tracing);
    if (tracing.idle > 1)
        note("... and so do %d more", tracing.idle - 1);
    if (tracing.on_voids > 0)
        note("--terrain: %d of the sites and points stand in a void, at a height that is filled in", tracing.on_voids);
    note("--terrain: of %.0f pairs of a site and a point within the radius, %.0f have a signal of %g dBm or more",
         tracing.pairs, tracing.covered, survey->weakest);
    if (tracing.file)
        output_close(tracing.file);
    name_strays(&tracing);
    arena_free(arena);
}
