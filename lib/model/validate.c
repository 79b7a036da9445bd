#include "model/validate.h"
#include "model/tiers.h"

static void check_id(const char *key, const char *id)
{
    if (!id || !*id)
        refuse(key, "\"%s\" is %s", key, id ? "empty" : "missing");
}

static _Noreturn void refuse_for_problem(const struct problem *problem, const char *key)
{
    refuse(key, "\"%s\" does not apply to the problem %s", key, problem->name);
}

static bool is_within(struct range range, double number)
{
    return number >= range.least && number <= range.most && (!range.is_whole || number == floor(number));
}

static void check_number(const struct key *key, double number)
{
    const char *name = key->name;
    if (is_within(key->range, number))
        return;
    if (key->range.is_whole)
        refuse(name, "\"%s\" is %.15g; it must be a whole number from %.0f to %.0f", name, number, key->range.least,
               key->range.most);
    if (key->range.most == 1)
        refuse(name, "\"%s\" is %g; it is a share between 0 and 1, such as 0.8 for 80%%", name, number);
    refuse(name, "\"%s\" is %g; it must lie between %g and %g", name, number, key->range.least, key->range.most);
}

static void check_place(rollout_place place)
{
    const struct key *lon = coordinate_keys.keys, *lat = lon + 1, *x = lon + 2, *y = lon + 3;
    if (place.metric == ROLLOUT_GEO && !is_within(lat->range, place.y))
        refuse("lat", "\"lat\" is %.10g; latitudes lie between -90 and 90.%s", place.y,
               is_within(lat->range, place.x) && is_within(lon->range, place.y) ? " Are lon and lat swapped?" : "");
    if (place.metric == ROLLOUT_GEO && !is_within(lon->range, place.x))
        refuse("lon", "\"lon\" is %.10g; longitudes lie between -180 and 180", place.x);
    if (place.metric == ROLLOUT_PLANE && !(is_within(x->range, place.x) && is_within(y->range, place.y)))
        refuse("x", "the coordinates %g, %g are out of range", place.x, place.y);
}

static void check_take_up(const struct key *key, struct share_list shares)
{
    if (shares.count > ROLLOUT_MAX_LEVELS)
        refuse(key->name, "\"%s\" has %zu years, and at most %d may be", key->name, shares.count, ROLLOUT_MAX_LEVELS);
    for (size_t i = 0; i < shares.count; i++) {
        check_number(key, shares.at[i]);
        if (i > 0 && shares.at[i] < shares.at[i - 1])
            refuse(key->name, "\"%s\" falls from %g to %g; each is the share of all customers by that year", key->name,
                   shares.at[i - 1], shares.at[i]);
    }
}

static void check_regions(const struct key *key, struct region_list regions)
{
    FOR_EACH_ITEM (entry, regions.at, regions.count) {
        if (!entry->region || !*entry->region)
            refuse(key->name, "\"%s\" has a region without a name", key->name);
        check_number(key, entry->share);
    }
}

static void check_value(const struct key *key, const void *item)
{
    if (key->type == KEY_IDS) {
        struct id_list ids = key_get_ids(key, item);
        for (size_t i = 0; i < ids.count; i++)
            check_id(key->name, ids.at[i]);
    } else if (key->type == KEY_SHARES) {
        check_take_up(key, key_get_shares(key, item));
    } else if (key->type == KEY_REGIONS) {
        check_regions(key, key_get_regions(key, item));
    } else if (key->type == KEY_PLACE) {
        check_place(MEMBER(const rollout_place, item, key));
    } else if (!key_is_text(key)) {
        check_number(key, key_get_number(key, item));
    }
}

void validate_keys(const struct problem *problem, const struct key_table *table, const void *item)
{
    FOR_EACH_KEY (key, table) {
        if (key->type == KEY_ID)
            check_id(key->name, MEMBER(const char *const, item, key));
        if (key_has_default(key, item))
            continue;
        if (!problem_is(problem, key->problems))
            refuse_for_problem(problem, key->name);
        check_value(key, item);
    }
}

static void check_level_number(int number)
{
    check_number(key_named(&level_keys, "level"), number);
}

static void check_metric(const rollout_instance *instance, const char *id, rollout_place place)
{
    rollout_metric metric = instance->network.metric;
    if (metric == ROLLOUT_GEO && place.metric != metric)
        refuse("lon", "\"%s\" needs \"lon\" and \"lat\", as the metric is geo", id);
    if (metric == ROLLOUT_PLANE && place.metric != metric)
        refuse("x", "\"%s\" needs \"x\" and \"y\", as the metric is plane", id);
}

static void check_terms(const rollout_terms *terms)
{
    if (terms->committed == ROLLOUT_NO_LEVEL)
        return;
    if (terms->built)
        refuse("committed", "it is both built and committed for level %d; keep one of the two", terms->committed);
    if (terms->committed < terms->earliest)
        refuse("committed", "it is committed for level %d, before its earliest level %d", terms->committed,
               terms->earliest);
}

void validate_network(const struct problem *problem, const rollout_network *network)
{
    validate_keys(problem, &network_keys, network);
    validate_keys(problem, &instance_keys, network);
    validate_tiers(problem, network);
    if (network->lists_sites && !problem->builds_sites)
        refuse_for_problem(problem, "sites");
    if (problem->builds_sites && (network->metric < ROLLOUT_GEO || network->metric > ROLLOUT_EXPLICIT))
        refuse("metric", "%s needs a \"metric\": geo, plane, graph or explicit", problem->name);
    if (problem_is(problem, IN_BACKHAUL) && network->metric == ROLLOUT_GRAPH)
        refuse("metric", "backhaul takes the metric geo, plane or explicit, as its links are to be built");
    if (problem_is(problem, IN_BACKHAUL) && !network->root && network->root_count == 0)
        refuse("root", "backhaul needs a \"root\", or \"roots\"");
    if (network->root && network->root_count > 0)
        refuse("roots", "give either \"root\" or \"roots\"");
    if (problem_is(problem, IN_CUT)) {
        check_id("source", network->source);
        check_id("sink", network->sink);
        if (strcmp(network->source, network->sink) == 0)
            refuse("sink", "the source and the sink are both \"%s\"; no cut can part them", network->sink);
    }
}

static void check_is_whole(const rollout_instance *instance, const char *key)
{
    if (instance->is_forecast)
        refuse(key, "a scenario has levels and demand only; its %s are the instance's", key);
}

void validate_scenario(const rollout_instance *instance, const char *name, double probability)
{
    check_is_whole(instance, "scenarios");
    if (!problem_is(instance->problem, IN_ROLLOUTS))
        refuse_for_problem(instance->problem, "scenarios");
    check_id("name", name);
    if (!isnan(probability))
        check_number(&(struct key){"probability", .range = {RANGE_SHARE}}, probability);
}

void validate_node(const rollout_instance *instance, const rollout_node *node)
{
    check_is_whole(instance, "nodes");
    validate_keys(instance->problem, &node_keys, node);
}

void validate_site(const rollout_instance *instance, const rollout_site *site)
{
    check_is_whole(instance, "sites");
    if (!instance->problem->builds_sites)
        refuse_for_problem(instance->problem, "sites");
    validate_keys(instance->problem, &site_keys, site);
    check_metric(instance, site->id, site->place);
    check_terms(&site->terms);
    if (instance->network.metric != ROLLOUT_EXPLICIT && site->cover_count > 0)
        refuse("covers", "\"covers\" needs the metric explicit");
    if (instance->network.metric != ROLLOUT_EXPLICIT && isnan(site->radius) && isnan(instance->network.radius))
        refuse("radius", "site \"%s\" has no \"radius\", and the network has none", site->id);
}

void validate_link(const rollout_instance *instance, const rollout_link *link)
{
    check_is_whole(instance, "links");
    if (!problem_is(instance->problem, IN_FIBRE) && instance->problem->builds_sites &&
        instance->network.metric != ROLLOUT_GRAPH)
        refuse("", "links need the metric graph");
    if (link->id)
        check_id("id", link->id);
    validate_keys(instance->problem, &link_keys, link);
    check_terms(&link->terms);
}

void validate_level(const rollout_instance *instance, const rollout_level *level)
{
    check_level_number(level->level);
    validate_keys(instance->problem, &level_keys, level);
}

void validate_demand(const rollout_instance *instance, const rollout_demand *demand)
{
    validate_keys(instance->problem, &demand_keys, demand);
    check_level_number(demand->level);
    check_metric(instance, demand->id, demand->place);
}
