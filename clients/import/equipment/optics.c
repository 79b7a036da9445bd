#include "import/equipment/optics.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "settings/notes.h"
#include "settings/values.h"

/* In dB: for a kilometre at 1310 nm, which is the way up and the worse one; and what is kept in reserve. */
#define USUAL_FIBRE_LOSS 0.35
#define USUAL_MARGIN 3.0
enum { USUAL_SPLIT = 32 };

/* The most loss that each allows, by ITU-T G.984.2 and G.9807.1. */
static const struct {
    const char *system, *class;
    double budget;
} classes[] = {{"GPON", "A", 20},    {"GPON", "B", 25},   {"GPON", "B+", 28},   {"GPON", "C", 30},
               {"GPON", "C+", 32},   {"GPON", "D", 35},   {"XGSPON", "N1", 29}, {"XGSPON", "N2", 31},
               {"XGSPON", "E1", 33}, {"XGSPON", "E2", 35}};

double hub_loss(const rollout_tier *tier)
{
    if (tier->loss.is_given)
        return tier->loss.value;
    return tier->split.value > 1 ? 0.5 + 3.4 * log2(tier->split.value) : 0;
}

static double decibels(const struct settings *settings, enum option_id option, double usual)
{
    double value = option_in_unit(settings, option, "dB", usual);
    if (value < 0 || (value == 0 && option == OPTION_FIBRE_LOSS))
        refuse(option_name(option), "%g dB is too little", value);
    return value;
}

double route_loss(const struct settings *settings, const rollout_tier *tiers, size_t count, double metres)
{
    double loss = decibels(settings, OPTION_FIBRE_LOSS, USUAL_FIBRE_LOSS) * metres / 1000;
    FOR_EACH_ITEM (tier, tiers, count)
        loss += hub_loss(tier);
    return loss;
}

static double loss_budget(const struct settings *settings)
{
    const char *text = option_text(settings, OPTION_OPTICS);
    if (isdigit((unsigned char)*text))
        return decibels(settings, OPTION_OPTICS, 0);
    char *word = arena_string(settings->arena, text), *end = word;
    for (const char *letter = text; *letter; letter++) {
        if (!strchr(" -_:", *letter))
            *end++ = (char)toupper((unsigned char)*letter);
    }
    *end = '\0';
    FOR_EACH_ITEM (known, classes, LENGTH(classes)) {
        size_t skipped = strncmp(word, known->system, strlen(known->system)) == 0 ? strlen(known->system) : 0;
        if (strcmp(word + skipped, known->class) == 0)
            return known->budget;
    }
    refuse("--optics",
           "there is no class \"%s\"; choose from GPON A, B, B+, C, C+ and D, and XGS-PON N1, N2, E1 and E2, or give "
           "the loss that it allows, such as 28dB",
           text);
}

static double optical_reach(const struct settings *settings, const rollout_tier *tiers, size_t count)
{
    const rollout_tier usual = {.split = {true, USUAL_SPLIT}};
    double budget = loss_budget(settings), margin = decibels(settings, OPTION_MARGIN, USUAL_MARGIN);
    double hubs = count > 0 ? route_loss(settings, tiers, count, 0) : hub_loss(&usual),
           each = route_loss(settings, NULL, 0, 1000);
    const char *hubs_in_words = count > 0 ? "the hubs" : "a split of 1:32, as there is no --equipment";
    if (hubs + margin >= budget)
        refuse("--optics", "of its %g dB, none is left for the fibre after a margin of %g dB and %.3g dB for %s",
               budget, margin, hubs, hubs_in_words);
    double metres = floor(1000 * (budget - margin - hubs) / each + 1e-6);
    note("--optics: a route may be %.4g km at %g dB a km: %g dB, less a margin of %g dB and %.3g dB for %s",
         metres / 1000, each, budget, margin, hubs, hubs_in_words);
    return metres;
}

rollout_optional longest_route(const struct settings *settings, const rollout_tier *tiers, size_t count)
{
    double metres = option_measure(settings, OPTION_MAX_ROUTE, LENGTH, INFINITY);
    if (metres < 100 && !option_quantity(settings, OPTION_MAX_ROUTE, 0).dimension)
        note("--max-route %g is read as metres; for kilometres write %gkm", metres, metres);
    if (option_text(settings, OPTION_OPTICS))
        metres = fmin(metres, optical_reach(settings, tiers, count));
    else if (count > 0)
        decibels(settings, OPTION_FIBRE_LOSS, USUAL_FIBRE_LOSS); /* so that a slip costs no solve */
    return (rollout_optional){isfinite(metres), isfinite(metres) ? metres : 0};
}
