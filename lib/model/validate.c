/* What can be wrong with one item on its own. What depends on the whole instance is refused in model.c. */
#include "model/instance.h"

#include "engine/problem.h"

/* Far above any real amount, and far enough below the range of a double that sums and squares stay finite. */
#define LARGEST_AMOUNT 1e30
enum { LARGEST_LEVEL = 1000000000 };

static void check_amount(const char *key, double amount)
{
    if (!(amount >= 0 && amount <= LARGEST_AMOUNT))
        refuse(key, "\"%s\" is %g; it must lie between 0 and %g", key, amount, LARGEST_AMOUNT);
}

static void check_optional_amount(const char *key, double amount)
{
    if (!isnan(amount))
        check_amount(key, amount);
}

static void check_id(const char *key, const char *id)
{
    if (!id || !*id)
        refuse(key, "\"%s\" is %s", key, id ? "empty" : "missing");
}

static void check_level_number(int number)
{
    if (number < -LARGEST_LEVEL || number > LARGEST_LEVEL)
        refuse("level", "\"level\" is %d; levels lie within %d of 0", number, LARGEST_LEVEL);
}

static void check_applies(const struct problem *problem, const char *key, bool given, bool applies)
{
    if (given && !applies)
        refuse(key, "\"%s\" does not apply to the problem %s", key, problem->name);
}

static void check_place(rollout_place place)
{
    if (place.metric == ROLLOUT_GEO) {
        if (!(fabs(place.y) <= 90))
            refuse("lat", "\"lat\" is %.10g; latitudes lie between -90 and 90.%s", place.y,
                   fabs(place.x) <= 90 && fabs(place.y) <= 180 ? " Are lon and lat swapped?" : "");
        if (!(fabs(place.x) <= 180))
            refuse("lon", "\"lon\" is %.10g; longitudes lie between -180 and 180", place.x);
    } else if (place.metric == ROLLOUT_PLANE && !(fabs(place.x) <= LARGEST_AMOUNT && fabs(place.y) <= LARGEST_AMOUNT)) {
        refuse("x", "the coordinates %g, %g are out of range", place.x, place.y);
    }
}

static void check_place_for_metric(const rollout_instance *instance, const char *id, rollout_place place)
{
    rollout_metric metric = instance->network.metric;
    if (metric == ROLLOUT_GEO && place.metric != metric)
        refuse("lon", "\"%s\" needs \"lon\" and \"lat\", as the metric is geo", id);
    if (metric == ROLLOUT_PLANE && place.metric != metric)
        refuse("x", "\"%s\" needs \"x\" and \"y\", as the metric is plane", id);
    check_place(place);
}

static void check_terms(const struct problem *problem, const rollout_terms *terms, bool can_be_built)
{
    bool committed = terms->committed != ROLLOUT_NO_LEVEL, applies = can_be_built && problem->takes_constraints;
    check_amount("cost", terms->cost);
    check_amount("opex", terms->opex);
    check_applies(problem, "built", terms->built, applies);
    check_applies(problem, "committed", committed, applies);
    check_applies(problem, "earliest", terms->earliest != ROLLOUT_NO_LEVEL, applies);
    if (committed && terms->built)
        refuse("committed", "it is both built and committed for level %d; keep one of the two", terms->committed);
    if (committed && terms->committed < terms->earliest)
        refuse("committed", "it is committed for level %d, before its earliest level %d", terms->committed,
               terms->earliest);
}

void validate_discount_rate(double rate)
{
    check_amount("discount_rate", rate);
}

void validate_network(const struct problem *problem, const rollout_network *network)
{
    check_applies(problem, "metric", network->metric != ROLLOUT_NO_METRIC, problem->builds_sites);
    check_applies(problem, "radius", !isnan(network->radius), problem->builds_sites);
    check_applies(problem, "sites", network->lists_sites, problem->builds_sites);
    check_applies(problem, "root", network->root, problem->has_root);
    check_applies(problem, "source", network->source, problem->has_source_and_sink);
    check_applies(problem, "sink", network->sink, problem->has_source_and_sink);
    check_applies(problem, "directed", network->directed, problem->has_source_and_sink);
    check_optional_amount("radius", network->radius);
    validate_discount_rate(network->discount_rate);
    if (problem->builds_sites && (network->metric < ROLLOUT_GEO || network->metric > ROLLOUT_EXPLICIT))
        refuse("metric", "%s needs a \"metric\": geo, plane, graph or explicit", problem->name);
    if (problem->has_source_and_sink) {
        check_id("source", network->source);
        check_id("sink", network->sink);
        if (strcmp(network->source, network->sink) == 0)
            refuse("sink", "the source and the sink are both \"%s\"; no cut can part them", network->sink);
    }
}

void validate_site(const rollout_instance *instance, const rollout_site *site)
{
    check_applies(instance->problem, "sites", true, instance->problem->builds_sites);
    check_id("id", site->id);
    check_place_for_metric(instance, site->id, site->place);
    check_optional_amount("radius", site->radius);
    check_terms(instance->problem, &site->terms, true);
    if (instance->network.metric != ROLLOUT_EXPLICIT && site->cover_count > 0)
        refuse("covers", "\"covers\" needs the metric explicit");
    if (instance->network.metric != ROLLOUT_EXPLICIT && isnan(site->radius) && isnan(instance->network.radius))
        refuse("radius", "site \"%s\" has no \"radius\", and the network has none", site->id);
    for (size_t i = 0; i < site->cover_count; i++)
        check_id("covers", site->covers[i]);
}

void validate_node(const rollout_node *node)
{
    check_id("id", node->id);
    check_place(node->place);
}

void validate_link(const rollout_instance *instance, const rollout_link *link)
{
    if (instance->problem->builds_sites && instance->network.metric != ROLLOUT_GRAPH)
        refuse("", "links need the metric graph");
    if (link->id)
        check_id("id", link->id);
    check_id("from", link->from);
    check_id("to", link->to);
    check_terms(instance->problem, &link->terms, !instance->problem->builds_sites);
}

void validate_level(const rollout_instance *instance, const rollout_level *level)
{
    check_level_number(level->level);
    check_amount("weight", level->weight);
    check_optional_amount("budget", level->budget);
    check_applies(instance->problem, "coverage", !isnan(level->coverage), instance->problem->takes_optional_demand);
    if (level->coverage < 0 || level->coverage > 1)
        refuse("coverage", "\"coverage\" is %g; it is a share between 0 and 1, such as 0.8 for 80%%", level->coverage);
}

void validate_demand(const rollout_instance *instance, const rollout_demand *demand)
{
    check_id("id", demand->id);
    check_level_number(demand->level);
    check_place_for_metric(instance, demand->id, demand->place);
    check_amount("weight", demand->weight);
    check_applies(instance->problem, "penalty", !isnan(demand->penalty), instance->problem->takes_optional_demand);
    check_optional_amount("penalty", demand->penalty);
}
