/* Which row is the header, and which column means what. */
#include <ctype.h>

#include "cli/files.h"
#include "import/table.h"
#include "names.h"

/* A title and notes may take this many rows above the header. */
enum { ROWS_SEARCHED = 30, LONGEST_NAME = 62 };

static const char *const role_names[] = {
    "id",   "name",           "lon",      "lat",   "x",         "y",        "year",   "weight", "penalty",
    "cost", "cost_per_metre", "opex",     "built", "committed", "earliest", "radius", "from",   "to",
    "site", "point",          "distance", NULL};

/* Headers in lower case, without punctuation or unit. Those before a bar beat those after it. */
/* NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists are split over lines */
static const char *const synonyms[ROLE_COUNT] = {
    [ROLE_ID] = " id | siteid nodeid pointid premiseid linkid edgeid towerid identifier uprn | premise site node point "
                "code ref | objectid fid gid ",
    [ROLE_NAME] = " name | sitename placename label title | town city village place address ",
    [ROLE_LON] = " lon long lng longitude longitud longitudine längengrad ",
    [ROLE_LAT] = " lat latitude latitud latitudine breitengrad ",
    [ROLE_X] = " x xcoord xcoordinate pointx easting eastings ",
    [ROLE_Y] = " y ycoord ycoordinate pointy northing northings ",
    [ROLE_YEAR] = " year | level yr jahr année annee año anno rolloutyear targetyear demandyear startyear fiscalyear | "
                  "date due duedate startdate phase stage ",
    [ROLE_WEIGHT] = " weight | population pop inhabitants | households homes ",
    [ROLE_PENALTY] = " penalty ",
    [ROLE_COST] = " cost | costs capex price buildcost totalcost sitecost linkcost kosten costeur costusd costgbp ",
    [ROLE_COST_PER_METRE] = " costpermetre costpermeter costperm ",
    [ROLE_OPEX] = " opex | yearlycost annualcost runningcost ",
    [ROLE_BUILT] = " built | existing ",
    [ROLE_COMMITTED] = " committed committedyear ",
    [ROLE_EARLIEST] = " earliest earliestyear notbefore ",
    [ROLE_RADIUS] = " radius | range reach ",
    [ROLE_FROM] = " from | fromid fromnode source start origin node1 | u a ",
    [ROLE_TO] = " to | toid tonode target end destination node2 | v b ",
    [ROLE_SITE] =
        " site siteid sitename | facility facilityid tower origin originid originname inputid from source | name ",
    [ROLE_POINT] =
        " point pointid | destination destinationid destinationname targetid demandid premise to target | demand ",
    [ROLE_DISTANCE] =
        " distance | dist time traveltime duration length minutes seconds km metres meters | totalcost cost ",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

const char *role_name(enum role role)
{
    return role_names[role];
}

struct heading {
    char word[LONGEST_NAME + 3]; /* between spaces */
    struct quantity unit;
};

static struct heading read_heading(const char *text)
{
    struct heading heading = {" ", {1}};
    char last[LONGEST_NAME + 1] = "";
    int length = 1, last_length = 0;
    const char *bracket = text + strcspn(text, "([");
    for (; text != bracket && length <= LONGEST_NAME; text++) {
        if (!isalnum((unsigned char)*text) && (unsigned char)*text < 0x80)
            continue;
        last_length =
            length > 1 && (unsigned char)text[-1] < 0x80 && !isalnum((unsigned char)text[-1]) ? 0 : last_length;
        heading.word[length++] = last[last_length++] = (char)tolower((unsigned char)*text);
        last[last_length] = '\0';
    }
    bool is_bracketed = *bracket != '\0';
    if (is_bracketed)
        snprintf(last, sizeof last, "%.*s", (int)strcspn(bracket + 1, ")]"), bracket + 1);
    if (unit_named(last).dimension != NO_DIMENSION) {
        heading.unit = unit_named(last);
        /* "distance_km" is a distance, but "km" and "cost_per_m" are names in their own right. */
        if (!is_bracketed && length - 1 > last_length && strncmp(heading.word, " costper", strlen(" costper")) != 0)
            length -= last_length;
    }
    heading.word[length] = ' ';
    heading.word[length + 1] = '\0';
    return heading;
}

struct quantity header_unit(const struct table *table, enum role role)
{
    return read_heading(table_cell(table, table->header, table->column[role])).unit;
}

enum { CHOSEN_EXACTLY = -2, CHOSEN = -1, NO_MATCH = 99 };

/* Lower is better. */
static int match_rank(const struct import *import, enum role role, const char *header)
{
    const char *chosen = import->chosen[role];
    if (!*header || (chosen && !*chosen))
        return NO_MATCH;
    if (chosen && strcasecmp(chosen, header) == 0)
        return strcmp(chosen, header) == 0 ? CHOSEN_EXACTLY : CHOSEN;
    const char *found = strstr(synonyms[role], read_heading(header).word);
    int rank = 0;
    for (const char *letter = synonyms[role]; found && letter != found; letter++)
        rank += *letter == '|';
    return found ? rank : NO_MATCH;
}

int find_header(struct table *table)
{
    int most = 0;
    for (int row = 0; row < MIN(table->row_count, ROWS_SEARCHED); row++) {
        int named = 0, numbers = 0, width = MIN(row_width(table, row), 1000);
        for (int column = 0; column < width; column++) {
            const char *cell = table_cell(table, row, column);
            struct number number = scan_number(cell);
            bool names_role = false;
            for (enum role role = 0; role < ROLE_COUNT; role++)
                names_role |= match_rank(table->import, role, cell) != NO_MATCH;
            named += names_role;
            numbers += !isnan(number.value) && !*number.unit;
        }
        /* Data can hold words like "a" and "b" too, but then usually numbers beside them. */
        if (named > most && (most == 0 || numbers == 0) && most < 2) {
            most = named;
            table->header = row;
        }
    }
    table->first_row = table->header + 1;
    return most;
}

static bool is_taken(const struct table *table, enum role role, const char *header)
{
    for (enum role other = 0; other < ROLE_COUNT; other++) {
        const char *chosen = table->import->chosen[other];
        /* One column may be both the id and the name. */
        if (other != role && other < ROLE_SITE && role > ROLE_NAME && role < ROLE_SITE && chosen &&
            strcasecmp(chosen, header) == 0)
            return true;
    }
    return false;
}

static void assign_role(struct table *table, enum role role)
{
    int best = NO_MATCH, rival = NONE;
    for (int column = 0; column < row_width(table, table->header); column++) {
        const char *header = table_cell(table, table->header, column);
        int rank = match_rank(table->import, role, header);
        if (rank >= 0 && is_taken(table, role, header))
            continue;
        rival = rank == best ? column : rival;
        if (rank < best) {
            best = rank;
            rival = NONE;
            table->column[role] = column;
        }
    }
    table->import->was_found[role] |= best < 0;
    if (best != NO_MATCH && rival != NONE && role != ROLE_NAME)
        refuse_row(table, table->header,
                   "both \"%s\" and \"%s\" could be the %s; name one with --column %s=HEADER, or rename the other",
                   table_cell(table, table->header, table->column[role]), table_cell(table, table->header, rival),
                   role_names[role], role_names[role]);
}

static const char *header_list(const struct table *table, bool unused_only)
{
    const char *list = "";
    for (int column = 0; column < MIN(row_width(table, table->header), 20); column++) {
        bool is_skipped = !*table_cell(table, table->header, column);
        for (enum role role = 0; unused_only && role < ROLE_COUNT; role++)
            is_skipped |= table->column[role] == column;
        if (!is_skipped)
            list = arena_printf(table->arena, "%s%s\"%.40s\"", list, *list ? ", " : "",
                                table_cell(table, table->header, column));
    }
    return list;
}

void assign_roles(struct table *table, unsigned roles)
{
    if (table->places.count == 0)
        tidy_rows(table);
    const char *used = "";
    for (enum role role = 0; role < ROLE_COUNT; role++) {
        bool is_spare = (role == ROLE_X || role == ROLE_Y) && has_role(table, ROLE_LON) && has_role(table, ROLE_LAT) &&
                        !table->import->chosen[role];
        if ((roles & (1U << role)) && !is_spare)
            assign_role(table, role);
        if (has_role(table, role) && (role == ROLE_ID || (role >= ROLE_FROM && role <= ROLE_POINT)))
            tidy_ids(table, role);
        if (has_role(table, role))
            used = arena_printf(table->arena, "%s, %s = \"%s\"", used, role_names[role],
                                table_cell(table, table->header, table->column[role]));
    }
    const char *unused = header_list(table, true);
    note("%s: %d %ss%s%s%s", table->path, table->row_count - table->first_row,
         table->places.count > 0 ? "feature" : "row", used, *unused ? "; not used: " : "", unused);
}

void require_role(const struct table *table, enum role role)
{
    if (!has_role(table, role))
        refuse("", "%s has no %s column; it has %s. Name the right one with --column %s=HEADER, or add a header row",
               table->path, role_names[role], header_list(table, false), role_names[role]);
}

struct import *import_begin(const struct arguments *arguments)
{
    struct import *import = NEW(arguments->arena, struct import, 1);
    *import = (struct import){arguments->arena, arguments};
    for (int i = 0; i < arguments->values[OPTION_COLUMN].count; i++) {
        char *role = arena_string(import->arena, arguments->values[OPTION_COLUMN].at[i]), *equals = strchr(role, '=');
        if (equals)
            *equals = '\0';
        if (!equals || name_position(role_names, role) == NONE)
            refuse("--column", "\"%s\" is not ROLE=HEADER; the roles are %s", arguments->values[OPTION_COLUMN].at[i],
                   names_joined(role_names));
        import->chosen[name_position(role_names, role)] = equals + 1;
    }
    return import;
}

void import_finish(const struct import *import)
{
    for (enum role role = 0; role < ROLE_COUNT; role++) {
        if (import->chosen[role] && *import->chosen[role] && !import->was_found[role])
            refuse("--column", "no input file that needs a %s has a column \"%s\"", role_names[role],
                   import->chosen[role]);
    }
}
