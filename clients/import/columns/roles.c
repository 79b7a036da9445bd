#include "import/columns/roles.h"

#include "base/id_table.h"
#include "import/columns/headings.h"
#include "import/columns/places.h"
#include "import/columns/tidy.h"
#include "import/formats/ledger.h"
#include "names.h"
#include "settings/files.h"

/* A title and notes may take this many rows above the header. */
enum { ROWS_SEARCHED = 30, MOST_LISTED = 20 };

/* Headers in lower case, without punctuation or unit. Those before a bar beat those after it. A role that
 * is not here goes by its name alone. */
/* NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists are split over lines */
static const struct {
    const char *role, *headers;
} synonyms[] = {
    {"id", " id | siteid nodeid pointid premiseid linkid edgeid towerid identifier uprn | premise site node point "
           "code ref | objectid fid gid "},
    {"name", " name | sitename placename label title | type | town city village place address ort "},
    {"lon", " lon long lng longitude longitud longitudine längengrad "},
    {"lat", " lat latitude latitud latitudine breitengrad "},
    {"x", " x xcoord xcoordinate pointx easting eastings | utmx xutm utme utmeast rechtswert ostwert "},
    {"y", " y ycoord ycoordinate pointy northing northings | utmy yutm utmn utmnorth hochwert nordwert "},
    {"year", " year | level yr jahr année annee año anno rolloutyear targetyear demandyear startyear fiscalyear | "
             "rfs rfsdate rfsyear readyforservice golive golivedate goliveyear launchyear launchdate targetdate "
             "plannedyear rolloutdate ausbaujahr | date due duedate startdate phase stage "},
    {"signal", " signal signallevel signalstrength rsrp rsrpdbm ssrsrp rssi rscp rxlev rxpower dbm | level "},
    {"length", " length | len routelength | distance dist km metres meters "},
    {"wkt", " wkt wktgeom | geometry geom thegeom shape "},
    {"status", " status sitestatus "},
    {"class", " class highway fclass | roadclass streetclass roadtype "},
    {"scenario", " scenario | szenario scénario escenario "},
    {"weight", " weight | population pop inhabitants einwohner einwohnerzahl habitants habitantes población abitanti "
               "residents people | "
               "households homes haushalte dwellings units unitcount | totp totpop totalpop "},
    {"cost", " cost | costs capex price buildcost totalcost sitecost linkcost kosten costeur costusd costgbp "},
    {"cost_per_metre", " costpermetre costpermeter costperm costperkm costpermile costperft "},
    {"opex", " opex | yearlycost annualcost runningcost "},
    {"revenue", " revenue | revenues yearlyrevenue annualrevenue "},
    {"required", " required | mandatory mustserve "},
    {"load", " load | traffic "},
    {"requires", " requires | upgrades upgradeof "},
    {"removal", " removal | removalcost "},
    {"node", " node "},
    {"region", " region | regionname "},
    {"area", " area | areaname areaid "},
    {"fibres", " fibres fibers | fibrecount fibercount "},
    {"item", " item | kind component "},
    {"split", " split | splitratio ratio "},
    {"loss", " loss lossdb | insertionloss "},
    {"height", " height | antennaheight heightagl agl | mastheight towerheight "},
    {"power", " power powerdbm powerdbw powerw powerkw | eirp eirpdbm eirpdbw eirpw eirpkw "},
    {"frequency", " frequency frequencymhz frequencyghz | freq freqmhz freqghz mhz ghz "},
    {"azimuth", " azimuth azimuthdeg | bearing "},
    {"beamwidth", " beamwidth beamwidthdeg | hbw "},
    {"built", " built | existing "},
    {"committed", " committed committedyear "},
    {"earliest", " earliest earliestyear notbefore "},
    {"radius", " radius | range reach "},
    {"from", " from | fromid fromnode startid sourceid startnode source start origin node1 | u a "},
    {"to", " to | toid tonode endid targetid endnode target end destination node2 | v b "},
    {"site",
     " site siteid sitename | facility facilityid tower origin originid originname inputid from source | name "},
    {"point",
     " point pointid | destination destinationid destinationname targetid demandid premise to target | demand "},
    {"distance", " distance | dist time traveltime duration length minutes seconds km metres meters | totalcost cost "},
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

/* Where no header is a synonym, one may do that has a word of the first list, and none of the second. */
static const struct {
    const char *role, *words, *unless;
} loose_matches[] = {
    {"cost", " cost costs capex kosten baukosten ",
     " opex operating running annual yearly monthly year month maintenance removal reverse per centre center type id "
     "code "},
    {"cost_per_metre", " cost costs capex price kosten ", " opex operating running annual yearly monthly year month "},
    {"opex", " opex ", " share percent "},
    {"revenue", " revenue revenues ", " per "},
    {"weight", " population pop einwohner inhabitants ", " density growth share rank id name class year per "}};

static bool is_plain(const struct key *key)
{
    return key->type == KEY_NUMBER || key->type == KEY_OPTIONAL || key->type == KEY_FLAG || key->type == KEY_LEVEL ||
           (key->type == KEY_REFERENCE && strcmp(key->name, "id") != 0);
}

/* By role, and then NULL. */
static const char *const *role_names(void)
{
    static const char *names[MOST_ROLES + 1] = {
        "id",       "name",           "lon",    "lat",          "x",        "y",        "year",   "weight",
        "cost",     "cost_per_metre", "opex",   "radius",       "from",     "to",       "site",   "point",
        "distance", "signal",         "length", "reverse_cost", "scenario", "wkt",      "status", "class",
        "tunnel",   "bridge",         "tier",   "item",         "action",   "ports",    "split",  "loss",
        "boxes",    "height",         "power",  "frequency",    "azimuth",  "beamwidth"};
    const struct key_table items[] = {demand_keys, site_keys, link_keys};
    if (names[FIRST_PLAIN_ROLE])
        return names;
    for (int item = 0, count = FIRST_PLAIN_ROLE; item < LENGTH(items); item++) {
        FOR_EACH_KEY (key, &items[item]) {
            if (is_plain(key) && name_position(names, key->name) == NONE && count < MOST_ROLES)
                names[count++] = key->name;
        }
    }
    return names;
}

const char *role_name(enum role role)
{
    return role_names()[role];
}

enum role role_of_key(const struct key *key)
{
    return is_plain(key) ? (enum role)name_position(role_names(), key->name) : MOST_ROLES;
}

role_set roles_of_keys(const struct key_table *keys, enum problem_set problem)
{
    role_set roles = 0;
    FOR_EACH_KEY (key, keys) {
        if (role_of_key(key) < MOST_ROLES && (key->problems & problem))
            roles |= (role_set)1 << role_of_key(key);
    }
    return roles;
}

struct quantity header_unit(const struct table *table, enum role role)
{
    return read_heading(table_cell(table, table->header, table->column[role])).unit;
}

enum { CHOSEN_EXACTLY = -2, CHOSEN = -1, LOOSE = 50, NO_MATCH = 99 };

/* As Meta's population grids head their one column: a country, a group of people and a year. */
static bool names_people_of_country(const char *header)
{
    return strlen(header) > 4 && header[3] == '_' &&
           heading_has(header, " general women men youth elderly children ") && scan_year(strrchr(header, '_')) >= 1900;
}

static bool matches_loosely(enum role role, const char *header)
{
    if (role == ROLE_WEIGHT && names_people_of_country(header))
        return true;
    for (int i = 0; i < LENGTH(loose_matches); i++) {
        if (strcmp(loose_matches[i].role, role_name(role)) == 0)
            return heading_has(header, loose_matches[i].words) && !heading_has(header, loose_matches[i].unless) &&
                   (role != ROLE_COST_PER_METRE || read_money_unit(header).metres > 0);
    }
    return false;
}

static bool is_turned_off(const struct import *import, enum role role)
{
    bool is_off = false;
    FOR_EACH_ITEM (choice, import->choices.at, import->choices.count)
        is_off |= choice->role == role && !*choice->header;
    return is_off;
}

/* Lower is better. */
static int match_rank(const struct import *import, enum role role, const char *header)
{
    if (!*header)
        return NO_MATCH;
    FOR_EACH_ITEM (choice, import->choices.at, import->choices.count) {
        if (choice->role == role && strcasecmp(choice->header, header) == 0)
            return strcmp(choice->header, header) == 0 ? CHOSEN_EXACTLY : CHOSEN;
    }
    if (is_turned_off(import, role) || (role == ROLE_REVERSE_COST && is_turned_off(import, ROLE_COST)))
        return NO_MATCH;
    struct heading own = read_heading(role_name(role));
    const char *headers = own.word;
    for (int i = 0; i < LENGTH(synonyms); i++)
        headers = strcmp(synonyms[i].role, role_name(role)) == 0 ? synonyms[i].headers : headers;
    const char *found = strstr(headers, read_heading(header).word);
    int rank = 0;
    for (const char *letter = headers; found && letter != found; letter++)
        rank += *letter == '|';
    if (role == ROLE_COST && read_money_unit(header).metres > 0)
        return NO_MATCH;
    if (role == ROLE_LENGTH && found)
        return 2 * rank + (read_heading(header).unit.dimension != LENGTH);
    return found ? rank : matches_loosely(role, header) ? LOOSE : NO_MATCH;
}

int find_header(const struct import *import, struct table *table)
{
    int most = 0;
    for (int row = 0; row < MIN(table->row_count, ROWS_SEARCHED); row++) {
        int named = 0, letters = 0, numbers = 0, width = MIN(row_width(table, row), 1000);
        for (int column = 0; column < width; column++) {
            const char *cell = table_cell(table, row, column);
            struct number number = scan_number(cell);
            bool names_role = false;
            for (enum role role = 0; role_name(role); role++)
                names_role |= match_rank(import, role, cell) < LOOSE;
            named += names_role;
            letters += names_role && !cell[1];
            numbers += !isnan(number.value) && !*number.unit;
        }
        /* Data can hold words like "a" and "b" too, but then usually numbers beside them. A title is narrower. */
        bool is_data = numbers > 0 && (most > 0 || named == letters);
        if (named > most && most < 2 && !is_data && (most == 0 || width > row_width(table, table->header))) {
            most = named;
            table->header = row;
        }
    }
    table->first_row = table->header + 1;
    return most;
}

static bool belongs_to_distances(enum role role)
{
    return role >= ROLE_SITE && role <= ROLE_SIGNAL;
}

static bool is_taken(const struct import *import, enum role role, const char *header)
{
    FOR_EACH_ITEM (choice, import->choices.at, import->choices.count) {
        enum role other = choice->role;
        /* One column may be both the id and the name. */
        if (other != role && !belongs_to_distances(other) && role > ROLE_NAME && !belongs_to_distances(role) &&
            strcasecmp(choice->header, header) == 0)
            return true;
    }
    return false;
}

static void assign_role(struct import *import, struct table *table, enum role role)
{
    int best = NO_MATCH, rival = NONE;
    for (int column = 0; column < row_width(table, table->header); column++) {
        const char *header = table_cell(table, table->header, column);
        int rank = match_rank(import, role, header);
        if (rank >= 0 && is_taken(import, role, header))
            continue;
        rival = rank == best ? column : rival;
        if (rank < best) {
            best = rank;
            rival = NONE;
            table->column[role] = column;
        }
    }
    FOR_EACH_ITEM (choice, import->choices.at, best < 0 ? import->choices.count : 0)
        choice->was_found |= choice->role == role &&
                             strcasecmp(choice->header, table_cell(table, table->header, table->column[role])) == 0;
    if (best == LOOSE && rival != NONE && role == ROLE_WEIGHT)
        COPY(table->rival_weights, ((int[]){table->column[role], rival}), 2);
    if (best == LOOSE && rival != NONE)
        table->column[role] = NONE;
    else if (best != NO_MATCH && rival != NONE && role != ROLE_NAME && role != ROLE_LENGTH)
        refuse_row(table, table->header,
                   "both \"%s\" and \"%s\" could be the %s; name one with --column %s=HEADER, or rename the other",
                   table_cell(table, table->header, table->column[role]), table_cell(table, table->header, rival),
                   role_name(role), role_name(role));
}

static bool is_unique(const struct table *table, int column)
{
    struct arena *arena = arena_new(table->arena);
    struct id_table values = {0};
    bool is_unique = column != NONE;
    for (int row = table->first_row; row < table->row_count && is_unique; row++)
        is_unique = *table_cell(table, row, column) &&
                    id_intern(arena, &values, table_cell(table, row, column)) == row - table->first_row;
    arena_free(arena);
    return is_unique;
}

/* Such as school_id, where the names do not serve as ids. Where other files go by the row numbers, it is an alias. */
static void find_loose_id(const struct import *import, struct table *table)
{
    const text_vec *values = import->settings->values;
    if (import->is_chosen[ROLE_ID] || is_unique(table, table->column[ROLE_NAME]))
        return;
    for (int column = 0; column < row_width(table, table->header) && table->alias_column == NONE; column++) {
        const char *header = table_cell(table, table->header, column);
        if (heading_has(header, " id ") && !strchr(header, '.') && is_unique(table, column))
            table->alias_column = column;
    }
    table->has_loose_id =
        table->alias_column != NONE && values[OPTION_LINKS].count + values[OPTION_DISTANCES].count == 0;
    table->column[ROLE_ID] = table->has_loose_id ? table->alias_column : NONE;
}

static bool may_share(enum role role)
{
    return role <= ROLE_NAME || role == ROLE_WEIGHT || role == ROLE_SCENARIO ||
           strstr("load revenue penalty location node region area", role_name(role));
}

static void refuse_shared_columns(const struct table *table)
{
    for (enum role role = 0; role_name(role); role++) {
        for (enum role other = 0; other < role && has_role(table, role); other++) {
            if (table->column[other] == table->column[role] && !may_share(role) && !may_share(other))
                refuse_row(table, table->header,
                           "\"%s\" cannot be both the %s and the %s; give each its own with --column",
                           table_cell(table, table->header, table->column[role]), role_name(other), role_name(role));
        }
    }
}

static const char *header_list(const struct table *table, bool unused_only)
{
    const char *list = "";
    for (int column = 0, listed = 0; column < row_width(table, table->header); column++) {
        bool is_skipped = !*table_cell(table, table->header, column);
        for (enum role role = 0; unused_only && role_name(role); role++)
            is_skipped |= table->column[role] == column;
        if (!is_skipped && listed++ == MOST_LISTED)
            return arena_printf(table->arena, "%s and more", list);
        if (!is_skipped)
            list = arena_printf(table->arena, "%s%s\"%.40s\"", list, *list ? ", " : "",
                                table_cell(table, table->header, column));
    }
    return list;
}

/* A GIS calls a shape's size its area too. Such a column has a unit, or fractions. */
static void drop_measured_area(const struct import *import, struct table *table)
{
    enum role role = role_of_key(key_named(&demand_keys, "area"));
    if (!has_role(table, role) || import->is_chosen[role])
        return;
    bool is_measured = strpbrk(table_cell(table, table->header, table->column[role]), "([");
    FOR_EACH_ROW (row, table) {
        struct number number = scan_number(table_cell(table, row, table->column[role]));
        is_measured |= !isnan(number.value) && !*number.unit && number.value != floor(number.value);
    }
    table->column[role] = is_measured ? NONE : table->column[role];
}

/* A name is only shown, and a weight is refused once it is needed. */
static void refuse_faulty_cells(const struct table *table)
{
    for (enum role role = 0; role_name(role) && strcmp(table->row_word, "row") == 0; role++) {
        for (int row = table->first_row;
             has_role(table, role) && role != ROLE_NAME && role != ROLE_WEIGHT && row < table->row_count; row++) {
            if (cell_is_faulty(table_cell(table, row, table->column[role])))
                refuse_row(table, row, "%s", table_cell(table, row, table->column[role]));
        }
    }
}

void assign_roles(struct import *import, struct table *table, role_set roles)
{
    table->column = new_ints(table->arena, MOST_ROLES, NONE);
    table->alias_column = table->rival_weights[0] = NONE;
    for (enum role role = 0; role_name(role); role++) {
        bool has_degrees = has_role(table, ROLE_LON) && has_role(table, ROLE_LAT),
             is_spare = role == ROLE_WKT ? has_degrees || has_role(table, ROLE_Y)
                                         : (role == ROLE_X || role == ROLE_Y) && has_degrees;
        if ((roles & ((role_set)1 << role)) && (!is_spare || import->is_chosen[role]))
            assign_role(import, table, role);
        if (has_role(table, role) &&
            (role == ROLE_ID || (role >= ROLE_FROM && role <= ROLE_POINT) || strcmp(role_name(role), "requires") == 0))
            tidy_ids(table, table->column[role], role_name(role));
    }
    drop_measured_area(import, table);
    if ((roles & ROLE(LON)) && (roles & ROLE(ID)))
        pair_coordinates(import, table);
    refuse_faulty_cells(table);
    if ((roles & ROLE(NAME)) && (roles & ROLE(ID)) && !has_role(table, ROLE_ID))
        find_loose_id(import, table);
    refuse_shared_columns(table);
}

void note_roles(const struct table *table, bool is_layer)
{
    const char *used = "", *unused = header_list(table, true);
    for (enum role role = 0; role_name(role); role++) {
        if (has_role(table, role))
            used = arena_printf(table->arena, "%s, %s = \"%s\"", used, role_name(role),
                                table_cell(table, table->header, table->column[role]));
    }
    table->ledger->headers = NEW(table->ledger->arena, const char *, MOST_ROLES);
    table->ledger->idle_headers = arena_string(table->ledger->arena, unused);
    for (enum role role = 0; role_name(role); role++)
        table->ledger->headers[role] =
            has_role(table, role)
                ? arena_string(table->ledger->arena, table_cell(table, table->header, table->column[role]))
                : NULL;
    int count = table->row_count - table->first_row;
    note("%s: %d %s%s%s%s%s", table->path, count, is_layer ? table->row_word : "row", count == 1 ? "" : "s", used,
         *unused ? "; not used: " : "", unused);
}

void require_role(const struct table *table, enum role role)
{
    if (!has_role(table, role))
        refuse("", "%s has no %s column; it has %s. Name the right one with --column %s=HEADER, or add a header row",
               table->path, role_name(role), header_list(table, false), role_name(role));
}

void read_choices(struct import *import)
{
    const struct settings *settings = import->settings;
    for (int i = 0; i < option_values(settings, OPTION_COLUMN).count; i++) {
        char *role = arena_string(import->arena, settings->values[OPTION_COLUMN].at[i]), *equals = strchr(role, '=');
        if (equals)
            *equals = '\0';
        if (!equals || name_position(role_names(), role) == NONE)
            refuse("--column", "\"%s\" is not ROLE=HEADER; the roles are %s", settings->values[OPTION_COLUMN].at[i],
                   names_joined(role_names()));
        PUSH(import->arena, import->choices, (struct choice){(enum role)name_position(role_names(), role), equals + 1});
        import->is_chosen[name_position(role_names(), role)] = true;
    }
}
