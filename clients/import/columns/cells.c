#include "import/columns/cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <time.h>

#include "import/columns/headings.h"
#include "import/formats/ledger.h"
#include "names.h"
#include "settings/files.h"

enum { MOST_ODD_VALUES = 8 };

static const char *header_of(const struct table *table, enum role role)
{
    return table_cell(table, table->header, table->column[role]);
}

const char *cell_text(const struct table *table, int row, enum role role)
{
    const char *text = table_cell(table, row, table->column[role]);
    if (table->ledger)
        table->ledger->roles_read |= (role_set)1 << role;
    return *text ? text : NULL;
}

const char *cell_required(const struct table *table, int row, enum role role)
{
    require_role(table, role);
    if (!cell_text(table, row, role))
        refuse_row(table, row, "\"%s\" is empty; fill it in, or delete the row", header_of(table, role));
    return cell_text(table, row, role);
}

/* As cell_text(), but also NULL for the ways in which tools write "nothing". */
static const char *cell_value(const struct table *table, int row, enum role role)
{
    const char *text = cell_text(table, row, role);
    for (const char *const *nothing = KEYS("na", "n/a", "#n/a", "nan", "null", "none", "-", "\\N"); text && *nothing;
         nothing++)
        text = strcasecmp(text, *nothing) == 0 ? NULL : text;
    return text;
}

static bool is_coordinate(enum role role)
{
    return role == ROLE_LON || role == ROLE_LAT;
}

static bool is_reference(enum role role)
{
    const struct key *key = key_named(&site_keys, role_name(role));
    key = key ? key : key_named(&demand_keys, role_name(role));
    return key && key_is_text(key);
}

/* The mark that the table's clear numbers use, or '?'. */
static char find_decimal_mark(const struct table *table)
{
    int choice = option_choice(table->settings, OPTION_DECIMAL, KEYS("point", "comma"), NONE);
    bool has_point = choice == 0, has_comma = choice == 1, doubts_comma = false;
    for (enum role role = ROLE_LON; choice == NONE && role_name(role); role++) {
        bool is_numeric =
            has_role(table, role) &&
            (role < ROLE_FROM || (role >= ROLE_DISTANCE && role <= ROLE_REVERSE_COST) || role >= ROLE_PORTS) &&
            !is_reference(role) && role != ROLE_YEAR;
        for (int row = table->first_row; is_numeric && row < table->row_count; row++) {
            const char *cell = table_cell(table, row, table->column[role]);
            struct number number = scan_number(cell_is_number(cell) ? "" : cell);
            bool is_clear = isnan(number.otherwise) || is_coordinate(role);
            has_point |= is_clear && number.mark == '.';
            has_comma |= is_clear && number.mark == ',';
            doubts_comma |= !is_clear && number.mark == ',';
        }
    }
    if (has_point != has_comma)
        return has_point ? '.' : ',';
    /* Those who write decimal commas part their cells by semicolons. */
    return !has_point && !doubts_comma && table->separator != ';' ? '.' : '?';
}

static struct number scan_column(struct table *table, int row, int column, bool has_decimals)
{
    const char *text = table_cell(table, row, column), *header = table_cell(table, table->header, column);
    struct number number = scan_number(text);
    if (isnan(number.value))
        refuse_row(table, row, "\"%s\" is \"%s\", which is not a number", header, text);
    if (isnan(number.otherwise) || has_decimals || cell_is_number(text))
        return number;
    if (!table->decimal_mark)
        table->decimal_mark = find_decimal_mark(table);
    if (table->decimal_mark == '?')
        refuse_row(table, row, "\"%s\" is \"%s\", which could mean %g or %g; give --decimal point or --decimal comma",
                   header, text, number.value, number.otherwise);
    number.value = number.mark == table->decimal_mark ? number.value : number.otherwise;
    return number;
}

static struct number cell_scan(struct table *table, int row, enum role role)
{
    cell_required(table, row, role);
    return scan_column(table, row, table->column[role], is_coordinate(role));
}

double number_in_column(struct table *table, int row, int column)
{
    return *table_cell(table, row, column)
               ? scan_column(table, row, column, column == table->column[ROLE_LON] || column == table->column[ROLE_LAT])
                     .value
               : NAN;
}

struct number cell_with_unit(struct table *table, int row, enum role role)
{
    return cell_value(table, row, role) ? cell_scan(table, row, role) : (struct number){NAN, .unit = ""};
}

static bool is_yearly(enum role role)
{
    return role == ROLE_OPEX || strcmp(role_name(role), "revenue") == 0 || strcmp(role_name(role), "penalty") == 0;
}

static bool is_money(enum role role)
{
    return role == ROLE_COST || role == ROLE_COST_PER_METRE || is_yearly(role) ||
           strcmp(role_name(role), "removal") == 0 || strcmp(role_name(role), "connection_cost") == 0;
}

/* Warns once. */
static void watch_currency(const struct table *table, int row, const char *text)
{
    const char *currency = currency_in(text), **first = table->currency;
    if (!currency || !first || (*first && !**first))
        return;
    if (*first && *first != currency)
        note_row(table, row, "warning: an amount in %s is added to others in %s, with no rate of exchange", currency,
                 *first);
    *first = *first && *first != currency ? "" : currency;
}

/* What the header makes of a 1 in its column. */
static double column_unit(struct table *table, int row, enum role role)
{
    if (!is_money(role) && role != ROLE_WEIGHT)
        return 1;
    if (!table->column_unit)
        table->column_unit = new_doubles(table->arena, MOST_ROLES, NAN);
    if (!isnan(table->column_unit[role]))
        return table->column_unit[role];
    const char *header = header_of(table, role);
    struct money_unit unit = read_money_unit(header);
    if (is_money(role) && !unit.is_understood)
        note("%s: the unit in \"%s\" is not known, so its amounts count as they stand", table->path, header);
    if (is_money(role) && !is_yearly(role) && unit.times_a_year > 0)
        note("%s: \"%s\" is read as paid once; a running cost belongs in an opex column", table->path, header);
    if (unit.metres > 0 && role != ROLE_COST_PER_METRE && is_money(role))
        refuse("", "%s: \"%s\" is an amount for a length, and the %s must be for the whole row", table->path, header,
               role_name(role));
    watch_currency(table, row, header);
    /* Beside people, "m" is as likely to be male. */
    double multiple = role == ROLE_WEIGHT && heading_has(header, " m ") ? 1 : unit.multiple;
    return table->column_unit[role] =
               multiple * (is_yearly(role) ? fmax(1, unit.times_a_year) : 1) / (unit.metres > 0 ? unit.metres : 1);
}

/* That may follow its numbers. */
static const char *unit_of(enum role role)
{
    return role == ROLE_SIGNAL ? "dBm" : role == ROLE_LOSS ? "dB" : "";
}

double cell_number(struct table *table, int row, enum role role, double absent)
{
    if (!isinf(absent) && !cell_value(table, row, role))
        return absent;
    struct number number = cell_scan(table, row, role);
    const char *text = cell_text(table, row, role);
    double multiple = is_money(role) ? multiple_named(number.unit) : *number.unit ? NAN : 1;
    if (isnan(multiple) && strcasecmp(number.unit, unit_of(role)) != 0)
        refuse_row(table, row, "\"%s\" is \"%s\", which is not a plain number", header_of(table, role), text);
    if (is_money(role) && text[strspn(text, "0123456789.,")])
        watch_currency(table, row, text);
    return number.value * (isnan(multiple) ? 1 : multiple) * column_unit(table, row, role);
}

double cell_coordinate(struct table *table, int row, enum role role)
{
    const char *text = cell_value(table, row, role);
    double angle = NAN;
    if (text && is_coordinate(role) && (*scan_number(text).unit || isnan(scan_number(text).value)))
        angle = scan_angle(text, role == ROLE_LON ? "EW" : "NS");
    return isnan(angle) ? cell_number(table, row, role, NAN) : angle;
}

/* In seconds, from 0:50:00; else NAN. Two parts could be hours and minutes, or minutes and seconds. */
static double scan_clock(const char *text)
{
    double seconds = 0;
    char *end = NULL;
    for (int part = 0; part < 3; part++, text = end + 1) {
        seconds = 60 * seconds + strtod(text, &end);
        if (end == text || *end != (part < 2 ? ':' : '\0'))
            return NAN;
    }
    return seconds;
}

struct quantity cell_quantity(struct table *table, int row, enum role role)
{
    const char *text = cell_value(table, row, role);
    if (!text)
        return (struct quantity){NAN};
    if (strchr(text, ':') && scan_clock(text) >= 0)
        return (struct quantity){scan_clock(text), DURATION};
    struct number number = cell_scan(table, row, role);
    struct quantity unit = *number.unit ? unit_named(number.unit) : header_unit(table, role);
    if (!(number.value * unit.value >= 0))
        refuse_row(table, row, "\"%s\" is \"%s\", which is not a length or a time of 0 or more", header_of(table, role),
                   cell_text(table, row, role));
    return (struct quantity){number.value * unit.value, unit.dimension};
}

int cell_year(const struct table *table, int row, enum role role)
{
    const char *text = role == ROLE_YEAR ? cell_required(table, row, role) : cell_value(table, row, role);
    int year = text ? scan_year(text) : ROLLOUT_NO_LEVEL;
    if (text && year == ROLLOUT_NO_LEVEL)
        refuse_row(table, row, "\"%s\" is \"%s\"; write a year such as 2027, or a date with a year of four digits",
                   header_of(table, role), text);
    return year;
}

bool says_no(const char *text)
{
    char word[16];
    snprintf(word, sizeof word, " %.12s ", text);
    return strcasestr(" no n false f 0 0.0 nein falsch non faux ", word);
}

static bool cell_flag(const struct table *table, int row, enum role role)
{
    const char *text = cell_value(table, row, role);
    const char *word = arena_printf(table->arena, " %s ", text ? text : "no");
    int year = text && strcmp(role_name(role), "built") == 0 ? scan_year(text) : 0;
    struct tm today = {0};
    if (year >= 1900 && year > 1900 + gmtime_r(&(time_t){time(NULL)}, &today)->tm_year)
        refuse_row(table, row, "\"%s\" is \"%s\", which is yet to come; put it in a committed column",
                   header_of(table, role), text);
    if (year >= 1900)
        return true;
    if (strcasestr(" yes y true t 1 1.0 x ja wahr oui vrai built existing ", word))
        return true;
    if (text && !says_no(text))
        refuse_row(table, row, "\"%s\" is \"%s\"; write yes or no", header_of(table, role), text);
    return false;
}

void read_plain_keys(struct table *table, int row, const struct key_table *keys, void *item)
{
    for (enum role role = FIRST_PLAIN_ROLE; role_name(role); role++) {
        /* NA is Namibia, and Naples. */
        bool is_given =
            strcmp(role_name(role), "region") == 0 ? cell_text(table, row, role) : cell_value(table, row, role);
        const struct key *key = is_given ? key_named(keys, role_name(role)) : NULL;
        if (key && key_is_text(key))
            MEMBER(const char *, item, key) = cell_text(table, row, role);
        else if (key && key->type == KEY_FLAG)
            key_set_number(key, item, cell_flag(table, row, role));
        else if (key)
            key_set_number(key, item,
                           key->type == KEY_LEVEL ? cell_year(table, row, role) : cell_number(table, row, role, NAN));
    }
}

enum status row_status(const struct table *table, int row)
{
    const char *status = cell_value(table, row, ROLE_STATUS);
    if (!status)
        return NO_STATUS;
    if (heading_has(status, " not non no off out to candidate planned proposed new potential future geplant "
                            "decommissioned retired dismantled "
                            "demolished removed inactive closed abandoned cancelled canceled terminated expired "
                            "offline disused construction staged "
                            "stillgelegt abgebaut außer hors projet baja "))
        return NOT_STANDING;
    return heading_has(status, " existing built active operational live service air lit bestand vorhanden ")
               ? STANDING
               : ODD_STATUS;
}

static void read_status(struct table *table, int row, rollout_terms *terms)
{
    enum status status = row_status(table, row);
    if (cell_value(table, row, role_of_key(key_named(&link_keys, "built"))))
        return;
    terms->built |= status == STANDING && terms->committed == ROLLOUT_NO_LEVEL;
    int known = id_count(&table->odd_values);
    if (status == ODD_STATUS && known < MOST_ODD_VALUES &&
        id_intern(table->arena, &table->odd_values, cell_text(table, row, ROLE_STATUS)) == known)
        note_row(table, row, "%s \"%s\" is not known to mean existing, %s", header_of(table, ROLE_STATUS),
                 cell_text(table, row, ROLE_STATUS),
                 terms->built ? "but is taken to; leave such rows out with --where" : "so it is taken as a candidate");
}

/* The opex may be a share of the cost, in the cell or by the header. */
static double read_opex(struct table *table, int row, double cost)
{
    const char *text = cell_value(table, row, ROLE_OPEX);
    if (text && (strchr(text, '%') || strchr(header_of(table, ROLE_OPEX), '%')))
        return cost * cell_scan(table, row, ROLE_OPEX).value / 100 * column_unit(table, row, ROLE_OPEX);
    return cell_number(table, row, ROLE_OPEX, text ? 0 : cost * option_share(table->settings, OPTION_OPEX, 0));
}

void read_costs(struct table *table, int row, double usual_cost, rollout_terms *terms)
{
    read_status(table, row, terms);
    terms->cost =
        has_role(table, ROLE_COST) ? cell_number(table, row, ROLE_COST, terms->built ? 0 : INFINITY) : usual_cost;
    terms->opex = read_opex(table, row, terms->cost);
}

void amend_costs(struct table *table, int row, rollout_terms *terms)
{
    read_status(table, row, terms);
    terms->cost = cell_number(table, row, ROLE_COST, terms->cost);
    terms->opex = cell_value(table, row, ROLE_OPEX) ? read_opex(table, row, terms->cost) : terms->opex;
}

rollout_place row_place(const struct table *table, int row)
{
    return table->places.count > 0 ? table->places.at[row - table->first_row] : (rollout_place){ROLLOUT_NO_METRIC};
}
