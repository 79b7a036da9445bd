#include "import/towers/radio_units.h"

#include "import/columns/headings.h"
#include "json.h"

/* The one of these that follows the number, or else that the header has; "" for none, and NULL for another. */
static const char *unit_among(struct number number, const char *header, const char *const *units)
{
    char lower[LONGEST_NAME + 1] = "";
    for (size_t i = 0; i < LONGEST_NAME && header[i]; i++)
        lower[i] = (char)(header[i] >= 'A' && header[i] <= 'Z' ? header[i] - 'A' + 'a' : header[i]);
    for (; *units; units++) {
        char word[8];
        snprintf(word, sizeof word, " %s ", *units);
        if (*number.unit ? strcasecmp(number.unit, *units) == 0
                         : heading_has(lower, word) || (strlen(*units) > 2 && strstr(lower, *units)))
            return *units;
    }
    return *number.unit ? NULL : "";
}

double in_gigahertz(struct number number, const char *header)
{
    const char *unit = unit_among(number, header, KEYS("ghz", "mhz", "khz", "hz"));
    if (!unit)
        return NAN;
    /* No band is both: 3.5 is in GHz, and 800 in MHz. */
    if (!*unit)
        unit = number.value < 100 ? "ghz" : "mhz";
    return number.value * (*unit == 'g' ? 1 : *unit == 'm' ? 1e-3 : *unit == 'k' ? 1e-6 : 1e-9);
}

double in_dbm(struct number number, const char *header)
{
    const char *unit = unit_among(number, header, KEYS("dbm", "dbw", "kw", "mw", "w"));
    if (!unit || !*unit || *unit == 'd')
        return !unit ? NAN : number.value + (strcmp(unit, "dbw") == 0 ? 30 : 0);
    return number.value > 0 ? 10 * log10(number.value) + (*unit == 'k' ? 60 : *unit == 'w' ? 30 : 0) : NAN;
}

double option_frequency(const struct settings *settings, enum option_id option)
{
    const char *text = option_text(settings, option);
    double frequency = text ? in_gigahertz(scan_number(text), "") : NAN;
    if (text && !(frequency > 0 && isfinite(frequency)))
        refuse(option_name(option), "\"%s\" is not a frequency, such as 800MHz or 3.5GHz", text);
    return frequency;
}

struct antenna usual_antenna(const struct settings *settings)
{
    const char *power = option_text(settings, OPTION_POWER);
    struct antenna antenna = {.height = option_measure(settings, OPTION_HEIGHT, LENGTH, NAN),
                              power ? in_dbm(scan_number(power), "") : NAN,
                              option_frequency(settings, OPTION_FREQUENCY)};
    if (power && !isfinite(antenna.power))
        refuse("--power", "\"%s\" is not a power, such as 58dBm, 28dBW or 630W", power);
    return antenna;
}

double receiver_height(const struct settings *settings)
{
    double height = option_measure(settings, OPTION_RECEIVER_HEIGHT, LENGTH, 1.5);
    const char *fault = beyond_model(settings->arena, &(struct antenna){.height = height, .frequency = NAN});
    if (fault)
        refuse("--receiver-height", "%s", fault);
    return height;
}

const char *beyond_model(struct arena *arena, const struct antenna *antenna)
{
    if (antenna->frequency < LEAST_FREQUENCY || antenna->frequency > GREATEST_FREQUENCY)
        return arena_printf(arena, "a frequency of %g MHz is outside the range of ITU-R P.1812, which is %g to %g MHz",
                            1000 * antenna->frequency, 1000 * LEAST_FREQUENCY, 1000 * GREATEST_FREQUENCY);
    if (antenna->height < LEAST_HEIGHT || antenna->height > GREATEST_HEIGHT)
        return arena_printf(
            arena, "a height of %g m is outside the range of ITU-R P.1812, which is %g to %g m above the ground",
            antenna->height, LEAST_HEIGHT, GREATEST_HEIGHT);
    return NULL;
}
