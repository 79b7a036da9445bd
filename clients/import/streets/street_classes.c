/* Which streets may be used, at what price, and which take drops. */
#include <ctype.h>

#include "import/columns/area.h"
#include "import/streets/streets.h"
#include "settings/files.h"

/* OpenStreetMap's classes for ways that are not there, and those that no premise joins. */
static const char not_there[] = " proposed planned construction abandoned razed demolished dismantled removed no ",
                  without_access[] = " motorway motorway_link ";
/* Lines of a map that are no streets, as OpenStreetMap and Overture class them. */
static const char no_streets[] =
    " rail railway light_rail subway tram monorail funicular narrow_gauge standard_gauge broad_gauge miniature "
    "water waterway river stream canal drain ditch tidal_channel ferry coastline boundary administrative barrier fence "
    "wall hedge power line "
    "minor_line pipeline aerialway cable_car chair_lift gondola aeroway runway taxiway contour cliff ";
static const char street_words[] =
    " motorway trunk primary secondary tertiary unclassified residential living_street service track pedestrian "
    "road busway bus_guideway footway path cycleway bridleway steps sidewalk crossing corridor platform elevator "
    "raceway escape rest_area services "
    "driveway parking_aisle alley unknown track_grade1 track_grade2 track_grade3 track_grade4 track_grade5 duct  ";

struct class
{
    double price;  /* for a metre: INFINITY for never, NAN for the usual */
    bool is_named; /* by --street-cost */
    double metres;
    const char *reason; /* for leaving it out */
};

struct classes {
    struct arena *arena;
    struct id_table names;
    VEC(struct class) all;
};

static bool is_among(const char *list, const char *name)
{
    char word[64];
    snprintf(word, sizeof word, " %s ", name);
    return strcasestr(list, word);
}

bool is_motorway(const char *class)
{
    return class && is_among(without_access, class);
}

/* A slip road goes with its road, unless it has a price of its own. */
static struct class *class_named(struct classes *classes, const char *name)
{
    char *key = arena_string(classes->arena, name);
    for (char *letter = key; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    if (id_find(&classes->names, key) == NONE && has_ending(key, "_link"))
        key[strlen(key) - strlen("_link")] = '\0';
    int known = id_intern(classes->arena, &classes->names, key);
    if (known == classes->all.count)
        PUSH(classes->arena, classes->all,
             (struct class){is_among(not_there, key) || is_among(no_streets, key) ? INFINITY : NAN});
    return &classes->all.at[known];
}

static struct classes read_prices(struct arena *arena, const struct settings *settings)
{
    struct classes classes = {arena};
    RESERVE(arena, classes.all, 1);
    for (int i = 0; i < option_values(settings, OPTION_STREET_COST).count; i++) {
        char *rest = arena_string(arena, settings->values[OPTION_STREET_COST].at[i]);
        for (char *pair = strsep(&rest, ","); pair; pair = strsep(&rest, ",")) {
            char *name = strsep(&pair, "=");
            if (!pair || !*name)
                refuse("--street-cost", "\"%s\" is not CLASS=AMOUNT, such as primary=120 or motorway=never", name);
            if (has_ending(name, "_link") && id_intern(arena, &classes.names, name) == classes.all.count)
                PUSH(arena, classes.all, (struct class){0});
            *class_named(&classes, name) = (struct class){
                strcasecmp(pair, "never") == 0 ? INFINITY : parse_amount(OPTION_STREET_COST, pair), true};
        }
    }
    return classes;
}

static bool says_yes(const struct table *table, int row, enum role role)
{
    return cell_text(table, row, role) && !is_among(" no n false f 0 ", cell_text(table, row, role));
}

/* Its terms are for a metre. A duct stands already, unless it is given a price. */
static struct street street_in_row(const struct fibre *fibre, struct table *table, int row, double length, double price,
                                   bool is_duct)
{
    rollout_link link = rollout_default_link(NULL, NULL);
    const char *class = cell_text(table, row, ROLE_CLASS);
    read_plain_keys(table, row, &link_keys, &link);
    price = cell_number(table, row, ROLE_COST_PER_METRE, price);
    link.terms.built |= is_duct && isnan(price) && !cell_text(table, row, ROLE_COST) &&
                        link.terms.committed == ROLLOUT_NO_LEVEL && link.terms.earliest == ROLLOUT_NO_LEVEL;
    read_costs(table, row, length * (isnan(price) ? is_duct ? 0 : fibre->cost_per_metre : price), &link.terms);
    link.terms.cost /= length;
    link.terms.opex /= length;
    bool is_cut_off = is_motorway(class) || says_yes(table, row, ROLE_TUNNEL) || says_yes(table, row, ROLE_BRIDGE);
    return (struct street){table, row, link.terms, !is_cut_off || fibre->has_numbered_start, is_duct ? "duct" : class};
}

/* Keeps each straight piece that has an end in the area. Returns the metres that it drops. */
static double add_line(struct table *layer, const struct table *from, int line, int feature, const struct area *within)
{
    const rollout_place *places = from->places.at + from->lines.at[line].first;
    double dropped = 0;
    bool goes_on = false;
    for (int i = 1; i < from->lines.at[line].count; i++) {
        bool is_kept = !within || area_holds(within, places[i - 1]) || area_holds(within, places[i]);
        if (is_kept && !goes_on) {
            PUSH(layer->arena, layer->lines, (struct polyline){feature, layer->places.count, 1});
            PUSH(layer->arena, layer->places, places[i - 1]);
        }
        if ((goes_on = is_kept)) {
            PUSH(layer->arena, layer->places, places[i]);
            layer->lines.at[layer->lines.count - 1].count++;
        }
        dropped += is_kept ? 0 : place_distance(places[i - 1], places[i]);
    }
    return dropped;
}

/* By row. An area is a square only where it has a class of street. */
static double *usable_lengths(const struct fibre *fibre, const struct table *table)
{
    double *length = NEW(table->arena, double, table->row_count);

    for (int i = 0; i < table->lines.count; i++) {
        struct polyline line = table->lines.at[i];
        if (!line.is_ring || (cell_text(table, line.row, ROLE_CLASS) && !fibre->has_numbered_start))
            length[line.row] += line_length(table, i);
    }
    FOR_EACH_ROW (row, table) {
        if (length[row] == 0)
            leave_out(table, row, "without a line");
    }
    return length;
}

/* An export of all of a map's lines has a column for each kind, and Overture says in its subtype what is no road. */
static int_vec columns_of_kinds(const struct table *table)
{
    int_vec columns = {0};
    for (int column = 0; column < row_width(table, table->header); column++) {
        if (is_among(" subtype railway waterway aerialway barrier power boundary natural man_made aeroway ",
                     table_cell(table, table->header, column)))
            PUSH(table->arena, columns, column);
    }
    return columns;
}

static const char *class_in_row(const struct table *table, int row, int_vec kinds)
{
    const char *class = cell_text(table, row, ROLE_CLASS);
    FOR_EACH_ITEM (column, kinds.at, kinds.count) {
        const char *header = table_cell(table, table->header, *column), *kind = table_cell(table, row, *column);
        if (strcasecmp(header, "subtype") == 0 ? is_among(no_streets, kind) : *kind && !class)
            return is_among(no_streets, kind) ? kind : is_among(no_streets, header) ? header : "barrier";
    }
    return class ? class : "";
}

static void add_file(struct streets *streets, struct classes *classes, const char *path, bool is_duct)
{
    const struct fibre *fibre = streets->fibre;
    role_set roles = ROLE(COST_PER_METRE) | ROLE(WKT) | ROLE(CLASS) | ROLE(TUNNEL) | ROLE(BRIDGE) | ROLE(NAME);
    struct table *table =
        table_read(fibre->import, path, roles | (roles_of_keys(&link_keys, IN_FIBRE) & ~ROLE(LENGTH)), LINES);
    if (table->places.at[0].metric != ROLLOUT_GEO)
        refuse("", "%s is not in degrees; name its coordinate system with --crs", path);
    if (!is_duct && has_role(table, ROLE_COST) && option_text(table->settings, OPTION_COST_PER_METRE))
        note("--cost-per-metre prices only the drops, as %s has a cost column", path);
    double *length = usable_lengths(fibre, table), outside = 0;
    int_vec kinds = columns_of_kinds(table);
    for (int i = 0, last = NONE; i < table->lines.count; i++) {
        int row = table->lines.at[i].row;
        const char *name = is_duct ? "duct" : class_in_row(table, row, kinds);
        struct class *class = class_named(classes, name);
        double price = fibre->has_numbered_start && !class->is_named ? NAN : class->price;
        class->metres += length[row] > 0 ? line_length(table, i) : 0;
        class->reason = class->reason ? class->reason : arena_printf(classes->arena, "of the class \"%s\"", name);
        if (length[row] > 0 && isinf(price))
            leave_out(table, row, class->reason);
        if (length[row] == 0 || isinf(price))
            continue;
        if (row != last)
            PUSH(streets->arena, streets->features, street_in_row(fibre, table, row, length[row], price, is_duct));
        last = row;
        int before = streets->layer->lines.count;
        outside += add_line(streets->layer, table, i, streets->features.count - 1, import_area(fibre->import));
        if (streets->layer->lines.count > before)
            use_row(table, row);
        leave_out(table, row, "outside --within");
    }
    if (outside > 0)
        note("%s: %.1f km lie outside the area of --within, and are left out", path, outside / 1000);
}

/* Where most of a file has the usual classes, the others may be no streets. */
static void doubt_classes(const struct classes *classes, const char *path)
{
    text_vec odd = {0};
    double share = 0;
    for (int i = 0; i < classes->all.count; i++) {
        struct class class = classes->all.at[i];
        bool is_usual = is_among(street_words, id_text(&classes->names, i));
        share += is_usual && *id_text(&classes->names, i) ? class.metres : isnan(class.price) ? -class.metres : 0;
        if (!is_usual && isnan(class.price) && odd.count < 10)
            PUSH(classes->arena, odd, id_text(&classes->names, i));
    }
    if (odd.count > 0 && share > 0)
        note("%s: the classes %s are not known, and are dug as streets; bar one with --street-cost CLASS=never", path,
             quoted_list(classes->arena, odd));
}

void read_streets(struct streets *streets)
{
    const struct settings *settings = streets->fibre->import->settings;
    const char *path = streets->fibre->streets, *ducts = option_text(settings, OPTION_DUCTS);
    streets->layer = table_new(settings, path ? path : ducts, "feature");
    streets->arena = streets->layer->arena;
    struct classes classes = read_prices(streets->arena, settings);
    if (path)
        add_file(streets, &classes, path, false);
    if (ducts)
        add_file(streets, &classes, ducts, true);
    text_vec more = option_values(settings, OPTION_MORE_STREETS);
    int first_sketch = streets->features.count;
    FOR_EACH_ITEM (sketch, more.at, more.count)
        add_file(streets, &classes, *sketch, false);
    for (int i = first_sketch; i < streets->features.count; i++)
        streets->features.at[i].is_sketch = true;
    for (int i = 0; i < classes.all.count; i++) {
        struct class class = classes.all.at[i];
        const char *name = id_text(&classes.names, i);
        if (class.is_named && class.metres == 0)
            note("--street-cost: no street has the class \"%s\"", name);
        else if (isinf(class.price) && !streets->fibre->has_numbered_start)
            note("%s: %.1f km of the class \"%s\" are left out%s", streets->layer->path, class.metres / 1000, name,
                 class.is_named               ? ""
                 : is_among(no_streets, name) ? ", as they are no streets; to use them, give them a --street-cost"
                                              : ", as they are not there; to use them, give them a --street-cost");
    }
    doubt_classes(&classes, streets->layer->path);
    if (streets->layer->lines.count == 0)
        refuse("", "%s has no lines left to use", streets->layer->path);
    for (int i = 0; i < streets->features.count; i++)
        add_committed_level(streets->arena, streets->fibre->instance, &streets->features.at[i].terms);
}
