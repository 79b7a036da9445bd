#include "import/columns/cells.h"

#include <ctype.h>

#include "cli/files.h"
#include "names.h"

static const char *header_of(const struct table *table, enum role role)
{
    return table_cell(table, table->header, table->column[role]);
}

const char *cell_text(const struct table *table, int row, enum role role)
{
    const char *text = table_cell(table, row, table->column[role]);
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
    return key && key_is_text(key);
}

/* The mark that the table's clear numbers use, or '?'. */
static char find_decimal_mark(const struct table *table)
{
    int choice = option_choice(table->arguments, OPTION_DECIMAL, KEYS("point", "comma"), NONE);
    bool has_point = choice == 0, has_comma = choice == 1, doubts_comma = false;
    for (enum role role = ROLE_LON; choice == NONE && role_name(role); role++) {
        bool is_numeric = has_role(table, role) && (role < ROLE_FROM || role >= ROLE_DISTANCE) && !is_reference(role) &&
                          role != ROLE_YEAR;
        for (int row = table->first_row; is_numeric && row < table->row_count; row++) {
            struct number number = scan_number(table_cell(table, row, table->column[role]));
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

static struct number cell_scan(struct table *table, int row, enum role role)
{
    const char *text = cell_required(table, row, role);
    struct number number = scan_number(text);
    if (isnan(number.value))
        refuse_row(table, row, "\"%s\" is \"%s\", which is not a number", header_of(table, role), text);
    if (isnan(number.otherwise) || is_coordinate(role))
        return number;
    if (!table->decimal_mark)
        table->decimal_mark = find_decimal_mark(table);
    if (table->decimal_mark == '?')
        refuse_row(table, row, "\"%s\" is \"%s\", which could mean %g or %g; give --decimal point or --decimal comma",
                   header_of(table, role), text, number.value, number.otherwise);
    number.value = number.mark == table->decimal_mark ? number.value : number.otherwise;
    return number;
}

double cell_number(struct table *table, int row, enum role role, double absent)
{
    if (!isinf(absent) && !cell_value(table, row, role))
        return absent;
    struct number number = cell_scan(table, row, role);
    const char *hemispheres = role == ROLE_LON ? "EW" : "NS";
    if (is_coordinate(role) && *number.unit && !number.unit[1] && strchr(hemispheres, *number.unit))
        return *number.unit == hemispheres[0] ? number.value : -number.value;
    if (*number.unit)
        refuse_row(table, row, "\"%s\" is \"%s\", which is not a plain number", header_of(table, role),
                   cell_text(table, row, role));
    return number.value;
}

struct quantity cell_quantity(struct table *table, int row, enum role role)
{
    if (!cell_value(table, row, role))
        return (struct quantity){NAN};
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

static bool cell_flag(const struct table *table, int row, enum role role)
{
    const char *text = cell_value(table, row, role);
    const char *word = arena_printf(table->arena, " %s ", text ? text : "no");
    if (strcasestr(" yes y true t 1 1.0 x ja wahr oui vrai built existing ", word))
        return true;
    if (!strcasestr(" no n false f 0 0.0 nein falsch non faux ", word))
        refuse_row(table, row, "\"%s\" is \"%s\"; write yes or no", header_of(table, role), text);
    return false;
}

void read_plain_keys(struct table *table, int row, const struct key_table *keys, void *item)
{
    for (enum role role = FIRST_PLAIN_ROLE; role_name(role); role++) {
        const struct key *key = cell_value(table, row, role) ? key_named(keys, role_name(role)) : NULL;
        if (key && key_is_text(key))
            MEMBER(const char *, item, key) = cell_text(table, row, role);
        else if (key && key->type == KEY_FLAG)
            key_set_number(key, item, cell_flag(table, row, role));
        else if (key)
            key_set_number(key, item,
                           key->type == KEY_LEVEL ? cell_year(table, row, role) : cell_number(table, row, role, NAN));
    }
}

void read_costs(struct table *table, int row, double usual_cost, rollout_terms *terms)
{
    const char *share = option_text(table->arguments, OPTION_OPEX);
    terms->cost =
        has_role(table, ROLE_COST) ? cell_number(table, row, ROLE_COST, terms->built ? 0 : INFINITY) : usual_cost;
    terms->opex = cell_number(table, row, ROLE_OPEX, share ? terms->cost * parse_share(OPTION_OPEX, share) : 0);
}

rollout_place row_place(const struct table *table, int row)
{
    return table->places.count > 0 ? table->places.at[row - table->first_row] : (rollout_place){ROLLOUT_NO_METRIC};
}
