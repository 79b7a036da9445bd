/* What a plan rests on, in the words of whoever must sign it. */
#include <ctype.h>

#include "import/equipment/optics.h"
#include "keys/keys.h"
#include "report/facts/report.h"
#include "settings/files.h"
#include "settings/findings.h"

struct listing {
    const struct report *report;
    assumption_vec list;
};

static void assume(struct listing *listing, const char *name, const char *value)
{
    if (value)
        PUSH(listing->report->arena, listing->list, (struct assumption){name, value});
}

static const char *joined(struct arena *arena, const char *list, const char *next)
{
    return arena_printf(arena, "%s%s%s", list ? list : "", list ? "; " : "", next);
}

static const char *percent(const struct report *report, double share)
{
    return arena_printf(report->arena, "%.4g%%", 100 * share);
}

/* A value is said in the year in which it changes. */
static const char *by_year(const struct report *report, const char *key,
                           const char *(*in_words)(const struct report *, double))
{
    const rollout_instance *instance = report->futures->instance;
    const struct key *row = key_named(&level_keys, key);
    const char *list = NULL, *first = NULL;
    double last = row->usual;
    int changes = 0;
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        double value = key_get_number(row, &level);
        if (value == last || (isnan(value) && isnan(last)))
            continue;
        const char *words = isnan(last = value) ? "none" : in_words(report, value);
        first = i == 0 ? words : first;
        changes++;
        list = joined(report->arena, list, arena_printf(report->arena, "%s from %d", words, level.level));
    }
    return changes == 1 && first ? first : list;
}

static const char *plain(const struct report *report, double value)
{
    return arena_string(report->arena, amount(value).text);
}

/* Their range; the table by region has each. */
static const char *last_obligations(const struct report *report)
{
    const rollout_instance *instance = report->futures->instance;
    rollout_level level = rollout_get_level(instance, rollout_get_counts(instance).levels - 1);
    double least = 1, most = 0;
    FOR_EACH_ITEM (entry, level.region_coverage, level.region_coverage_count) {
        least = fmin(least, entry->share);
        most = fmax(most, entry->share);
    }
    if (level.region_coverage_count == 0)
        return NULL;
    return arena_printf(report->arena, "%s%s%s by %d", percent(report, least), least < most ? " to " : "",
                        least < most ? percent(report, most) : "", level.level);
}

static const char *factor(const struct report *report, double value)
{
    return arena_printf(report->arena, "×%.4g", value);
}

static const char *candidates(const struct report *report, bool are_sites)
{
    rollout_counts counts = rollout_get_counts(report->instance);
    int standing = 0;
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count)
        standing += build->is_site == are_sites && build->level == ROLLOUT_NO_LEVEL;
    if (are_sites && counts.sites == 0)
        return arena_printf(report->arena, "one at each point of demand, at a cost of %s", money(report, 1));
    return arena_printf(
        report->arena, "%s%s", amount((double)(are_sites ? counts.sites : counts.links) - standing).text,
        standing > 0 ? arena_printf(report->arena, ", beside %s built already", amount(standing).text) : "");
}

static const char *tier_in_words(const struct report *report, const rollout_tier *tier)
{
    struct arena *arena = report->arena;
    const char *words = money(report, tier->cost);
    if (tier->ports.is_given)
        words = joined(arena, words, arena_printf(arena, "%.0f ports to use", tier->ports.value));
    if (tier->split.value > 1)
        words = joined(
            arena, words,
            arena_printf(arena, "1:%.0f splitters at %s", tier->split.value, money(report, tier->splitter_cost)));
    if (tier->reach.is_given)
        words = joined(arena, words, arena_printf(arena, "reaches %s m", amount(tier->reach.value).text));
    return joined(arena, words, arena_printf(arena, "loses %.3g dB", hub_loss(tier)));
}

static void assume_network(struct listing *listing)
{
    const struct report *report = listing->report;
    struct arena *arena = report->arena;
    rollout_network network = rollout_get_network(report->instance);
    if (!isnan(network.radius) && report->builds_sites)
        assume(listing, "Reach of a site",
               network.metric != ROLLOUT_GEO ? arena_printf(arena, "%g", network.radius)
               : network.radius < 1000       ? arena_printf(arena, "%g m", network.radius)
                                             : arena_printf(arena, "%g km", network.radius / 1000));
    if (network.max_route.is_given)
        assume(listing, "Longest route", arena_printf(arena, "%.4g km", network.max_route.value / 1000));
    FOR_EACH_ITEM (tier, network.tiers, network.tier_count)
        assume(listing, arena_printf(arena, "Each %s", tier->name), tier_in_words(report, tier));
    assume(listing, "Candidate sites", report->builds_sites ? candidates(report, true) : NULL);
    assume(listing, "Candidate links", report->builds_links ? candidates(report, false) : NULL);
    text_vec roots = roots_of(report);
    const char *names = NULL;
    FOR_EACH_ITEM (root, roots.at, MIN(roots.count, 5)) {
        rollout_node node = node_of(report->instance, *root);
        bool has_made_up_id = node.place.metric && (**root == '@' || strcmp(*root, "root") == 0);
        names = joined(arena, names,
                       node.name && !has_made_up_id ? node.name
                       : has_made_up_id             ? arena_printf(arena, "%.6g, %.6g", node.place.x, node.place.y)
                                                    : *root);
    }
    assume(listing, "Starts from",
           roots.count > 5 ? arena_printf(arena, "%s; and %d more", names, roots.count - 5) : names);
}

static void assume_money(struct listing *listing)
{
    const struct report *report = listing->report;
    rollout_network network = rollout_get_network(report->instance);
    rollout_objective objective = report->schedule->objective;
    if (objective == ROLLOUT_NPV || objective == ROLLOUT_PROFIT) {
        assume(listing, "Discount rate", percent(report, network.discount_rate));
        assume(listing, "Horizon",
               network.horizon.is_given ? arena_printf(report->arena, "%.0f", network.horizon.value) : "the last year");
    } else {
        assume(listing, "Weight of a year", by_year(report, "weight", factor));
    }
    assume(listing, "Spending cap a year", by_year(report, "spend", money));
    assume(listing, "Budget in all",
           objective == ROLLOUT_BUDGET || rollout_is_maximised(objective) ? by_year(report, "budget", money) : NULL);
    assume(listing, "Share to be served", by_year(report, "coverage", percent));
    assume(listing, "Share of each region", last_obligations(report));
    assume(listing, "Most sites a year", by_year(report, "max_sites", plain));
    assume(listing, "Most metres a year", by_year(report, "max_metres", plain));
    const char *take_up = NULL;
    FOR_EACH_ITEM (share, network.take_up, objective == ROLLOUT_PROFIT ? network.take_up_count : 0)
        take_up = joined(report->arena, take_up, percent(report, *share));
    assume(listing, "Take-up by year of sales", take_up);
    assume(listing, "Growth of load", by_year(report, "growth", factor));
    const char *scenarios = NULL;
    FOR_EACH_ITEM (outcome, report->schedule->scenarios, report->schedule->scenario_count)
        scenarios = joined(report->arena, scenarios,
                           arena_printf(report->arena, "%s %s", outcome->name, percent(report, outcome->probability)));
    assume(listing, "Scenarios", scenarios);
}

static void assume_options(struct listing *listing)
{
    const struct settings *settings = listing->report->settings;
    struct arena *arena = listing->report->arena;
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        const char *values = NULL;
        bool is_file = option_names_file(option) || option == OPTION_START_FROM;
        FOR_EACH_ITEM (value, settings->values[option].at, settings->values[option].count)
            values = joined(arena, values, !**value ? "yes" : is_file ? file_name(*value) : *value);
        char *name = arena_string(arena, option_name(option) + strlen("--"));
        for (char *letter = name; *letter; letter++)
            *letter = (char)(letter == name ? toupper(*letter) : *letter == '-' ? ' ' : *letter);
        if (option_group(option) & (FOR_TOWERS | FOR_TERRAIN | FOR_FIBRE | FOR_EQUIPMENT | FOR_TABLES | FOR_PLANNING) &&
            option != OPTION_ROOT && option != OPTION_MAX_ROUTE &&
            (option != OPTION_RADIUS || isnan(rollout_get_network(listing->report->instance).radius)))
            assume(listing, name, values);
    }
}

assumption_vec list_assumptions(const struct report *report)
{
    struct listing listing = {report};
    text_vec operands = report->settings->operands;
    assume(&listing, operands.count > 1 ? "Session" : "Input", file_name(operands.at[operands.count > 1]));
    assume_network(&listing);
    assume_money(&listing);
    assume_options(&listing);
    return listing.list;
}

assumption_vec list_account(const struct report *report)
{
    struct listing listing = {report};
    const struct findings *findings = report->settings->findings;
    FOR_EACH_ITEM (finding, findings->account.at, findings->account.count)
        assume(&listing, finding->subject, finding->words);
    return listing.list;
}
