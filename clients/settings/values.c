#include "settings/values.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

/* Steps over the first of these that the text begins with. */
static bool skip_one_of(const char **text, const char *const *choices)
{
    for (; *choices; choices++) {
        if (**text == **choices && strncmp(*text, *choices, strlen(*choices)) == 0) {
            *text += strlen(*choices);
            return true;
        }
    }
    return false;
}

static const char *const decorations[] = {" ",   "\u00A0", "\u202F", "$",   "€", "£", "¥",
                                          "EUR", "USD",    "GBP",    "CHF", "°", NULL};
static const char *const gaps[] = {" ", "\u00A0", "\u202F", "\u2009", "'", "’", NULL};

static void skip_decorations(const char **text)
{
    while (skip_one_of(text, decorations))
        continue;
}

/* The runs of digits in a number, and the marks between them. */
struct groups {
    char digits[64];
    int digit_count, count;
    int length[24];
    char mark[24]; /* before each group; ' ' for any gap */
};

static bool scan_groups(const char **text, struct groups *groups)
{
    for (groups->count = 1;; groups->count++) {
        for (; is_digit(**text); (*text)++) {
            if (groups->digit_count == LENGTH(groups->digits) - 1)
                return false;
            groups->digits[groups->digit_count++] = **text;
            groups->length[groups->count - 1]++;
        }
        const char *next = *text;
        char mark = (char)(*next == '.' || *next == ',' ? *next++ : ' ');
        if ((mark == ' ' && !skip_one_of(&next, gaps)) || !is_digit(*next) || groups->count == LENGTH(groups->mark))
            return groups->digit_count > 0;
        groups->mark[groups->count] = mark;
        *text = next;
    }
}

/* Whether the first `count` groups are thousands, or lakhs. */
static bool groups_thousands(const struct groups *groups, int count)
{
    for (int i = 1; i < count; i++) {
        if (groups->mark[i] != groups->mark[1] ||
            (groups->length[i] != 3 && (groups->length[i] != 2 || i == count - 1)))
            return false;
    }
    return count == 1 || (groups->length[0] >= 1 && groups->length[0] <= 3 && groups->digits[0] != '0');
}

static double value_of(const struct groups *groups, long exponent)
{
    char plain[96];
    snprintf(plain, sizeof plain, "%se%ld", groups->digits, exponent);
    return strtod(plain, NULL);
}

struct number scan_number(const char *text)
{
    struct number number = {NAN, NAN, 0, text};
    struct groups groups = {0};
    skip_decorations(&text);
    double sign = skip_one_of(&text, (const char *[]){"-", "−", "–", NULL}) ? -1 : 1;
    text += *text == '+';
    skip_decorations(&text);
    if (!scan_groups(&text, &groups))
        return number;
    long exponent = 0;
    bool has_exponent = tolower((unsigned char)*text) == 'e' && is_digit(text[1 + (text[1] == '+' || text[1] == '-')]);
    if (has_exponent) {
        char *end = NULL;
        exponent = strtol(text + 1, &end, 10);
        exponent = MAX(MIN(exponent, 999), -999);
        text = end;
    }
    text += *text == '.' && !text[1];
    skip_decorations(&text);
    number.unit = text;

    int last = groups.count - 1;
    char mark = groups.mark[last];
    bool may_be_whole = groups_thousands(&groups, groups.count) && !(has_exponent && last > 0);
    if (last > 0 && mark != ' ' && (last == 1 || mark != groups.mark[1]) && groups_thousands(&groups, last)) {
        number.value = sign * value_of(&groups, exponent - groups.length[last]);
        number.otherwise = may_be_whole ? sign * value_of(&groups, 0) : NAN;
        number.mark = mark;
    } else if (may_be_whole) {
        number.value = sign * value_of(&groups, exponent);
        number.mark = (char)(mark == '.' || mark == ',' ? '.' + ',' - mark : 0);
    }
    return number;
}

double scan_angle(const char *text, const char *hemispheres)
{
    static const char *const marks[] = {" ", "°", "º", "'", "’", "′", "\"", "”", "″", ":", "d", "m", "s", NULL};
    double angle = 0, sign = skip_one_of(&text, (const char *[]){"-", "−", NULL}) ? -1 : 1;
    int count = 0;
    for (double unit = 1; *text;) {
        char digits[32];
        size_t length = strspn(text, "0123456789.,");
        if (length > 0 && length < sizeof digits && count < 3) {
            for (size_t i = 0; i <= length; i++)
                digits[i] = (char)(i == length ? '\0' : text[i] == ',' ? '.' : text[i]);
            double part = strtod(digits, NULL);
            angle += count++ == 0 || part <= 60 ? part * unit : NAN;
            unit /= 60;
            text += length;
        } else if (strchr(hemispheres, *text)) {
            sign = *text++ == hemispheres[0] ? sign : -1;
        } else if (!skip_one_of(&text, marks)) {
            return NAN;
        }
    }
    return count > 0 ? sign * angle : NAN;
}

const char *currency_in(const char *text)
{
    static const char *const signs[][2] = {{"€", "EUR"}, {"$", "USD"}, {"£", "GBP"}, {"¥", "JPY"}, {"CHF", "CHF"}};
    for (int i = 0; i < LENGTH(signs); i++) {
        if (strstr(text, signs[i][0]) || strcasestr(text, signs[i][1]))
            return signs[i][1];
    }
    return NULL;
}

static bool is_calendar_year(double year)
{
    return year >= 1900 && year <= 2200;
}

int scan_year(const char *text)
{
    struct number number = scan_number(text);
    if (!*number.unit && is_calendar_year(number.otherwise))
        return (int)number.otherwise;
    if (!*number.unit && number.value == floor(number.value) && fabs(number.value) < 10000)
        return (int)number.value;
    for (const char *run = text; *run; run++) {
        size_t length = strspn(run, "0123456789");
        int year = length == 4 || length == 8
                       ? 1000 * (run[0] - '0') + 100 * (run[1] - '0') + 10 * (run[2] - '0') + run[3] - '0'
                       : 0;
        if (is_calendar_year(year) && (*number.unit || isnan(number.value) || run > text || length == 8))
            return year;
        run += length > 0 ? length - 1 : 0;
    }
    return ROLLOUT_NO_LEVEL;
}

struct quantity unit_named(const char *name)
{
    static const struct {
        const char *names;
        struct quantity worth;
    } units[] = {{" m metre metres meter meters ", {1, LENGTH}},
                 {" km kilometre kilometres kilometer kilometers ", {1000, LENGTH}},
                 {" mi mile miles ", {1609.344, LENGTH}},
                 {" ft feet ", {0.3048, LENGTH}},
                 {" s sec second seconds ", {1, DURATION}},
                 {" ms ", {0.001, DURATION}},
                 {" min mins minute minutes ", {60, DURATION}},
                 {" h hour hours ", {3600, DURATION}}};
    char word[32];
    snprintf(word, sizeof word, " %s ", name);
    for (int i = 0; i < LENGTH(units); i++) {
        if (strcasestr(units[i].names, word))
            return units[i].worth;
    }
    return (struct quantity){*name ? NAN : 1};
}

/* On the command line a point is always the decimal mark. */
static struct number scan_option(enum option_id option, const char *text)
{
    struct number number = scan_number(text);
    if (!(number.value >= 0 && isfinite(number.value)))
        refuse(option_name(option), "\"%s\" is not a number of 0 or more", text);
    if (number.mark == ',' && !isnan(number.otherwise))
        refuse(option_name(option), "\"%s\" could mean %g or %g; write one of those", text, number.value,
               number.otherwise);
    return number;
}

struct quantity option_quantity(const struct settings *settings, enum option_id option, double absent)
{
    const char *text = option_text(settings, option);
    if (!text)
        return (struct quantity){absent};
    struct number number = scan_option(option, text);
    struct quantity unit = unit_named(number.unit);
    if (isnan(unit.value))
        refuse(option_name(option), "there is no unit \"%s\"; use m, km, mi, ft, s, min or h", number.unit);
    return (struct quantity){number.value * unit.value, unit.dimension};
}

double option_measure(const struct settings *settings, enum option_id option, enum dimension dimension, double absent)
{
    static const char *const wanted[] = {"a plain number", "a length, such as 800m", "a time, such as 30s"};
    struct quantity quantity = option_quantity(settings, option, absent);
    if (quantity.dimension != NO_DIMENSION && quantity.dimension != dimension)
        refuse(option_name(option), "\"%s\" is not %s", option_text(settings, option), wanted[dimension]);
    return quantity.value;
}

double option_in_unit(const struct settings *settings, enum option_id option, const char *unit, double absent)
{
    const char *text = option_text(settings, option);
    struct number number = scan_number(text ? text : "");
    if (text && (!isfinite(number.value) || (*number.unit && strcasecmp(number.unit, unit) != 0)))
        refuse(option_name(option), "\"%s\" is not a number of %s", text, unit);
    return text ? number.value : absent;
}

double parse_share(enum option_id option, const char *text)
{
    struct number number = scan_option(option, text);
    bool is_percent = strcmp(number.unit, "%") == 0;
    if ((*number.unit && !is_percent) || number.value > (is_percent ? 100 : 1))
        refuse(option_name(option), "\"%s\" is not a share; write 8%% or 0.08", text);
    return is_percent ? number.value / 100 : number.value;
}

double multiple_named(const char *suffix)
{
    static const struct {
        const char *suffix;
        double worth;
    } multiples[] = {{"", 1}, {"k", 1e3}, {"M", 1e6}, {"G", 1e9}, {"B", 1e9}, {"bn", 1e9}};
    for (int i = 0; i < LENGTH(multiples); i++) {
        if (strcasecmp(suffix, multiples[i].suffix) == 0)
            return multiples[i].worth;
    }
    return NAN;
}

double parse_amount(enum option_id option, const char *text)
{
    struct number number = scan_option(option, text);
    if (!isnan(multiple_named(number.unit)))
        return number.value * multiple_named(number.unit);
    refuse(option_name(option), "\"%s\" is not an amount; write 40000000, 40M, 250k or 1.2bn", text);
}

double option_share(const struct settings *settings, enum option_id option, double absent)
{
    const char *text = option_text(settings, option);
    return text ? parse_share(option, text) : absent;
}

double option_amount(const struct settings *settings, enum option_id option, double absent)
{
    const char *text = option_text(settings, option);
    return text ? parse_amount(option, text) : absent;
}

double parse_length(enum option_id option, const char *text)
{
    struct number number = scan_option(option, text);
    struct quantity unit = unit_named(number.unit);
    if (isnan(unit.value) || unit.dimension == DURATION)
        refuse(option_name(option), "\"%s\" is not a length, such as 800m or 12km", text);
    return number.value * unit.value;
}

struct years option_years(const struct settings *settings, enum option_id option)
{
    const char *text = option_text(settings, option);
    if (!text)
        return (struct years){1, 0};
    char *end = NULL;
    long first = strtol(text, &end, 10), last = first;
    const char *rest = end;
    if (end != text && skip_one_of(&rest, (const char *[]){"-", "–", "..", NULL}))
        last = strtol(rest, &end, 10);
    if (end == text || *end || first < 0 || last < first || last > 9999 || last - first >= ROLLOUT_MAX_LEVELS)
        refuse(option_name(option), "\"%s\" is not a range of years, such as 2027-2031", text);
    return (struct years){(int)first, (int)last};
}
