/* The public functions that make and change an instance. */
#include "api/problems.h"
#include "model/futures.h"
#include "model/tiers.h"
#include "model/validate.h"

/* The body of a public function that makes one call. */
#define GUARDED(error, call)   \
    struct trap trap;          \
    if (TRAPPED(&trap, error)) \
        return trap.kind;      \
    (call);                    \
    return trap_leave(&trap)

rollout_network rollout_default_network(const char *problem)
{
    rollout_network network = {0};
    keys_set_defaults(&instance_keys, &network);
    keys_set_defaults(&network_keys, &network);
    network.problem = problem;
    return network;
}

rollout_site rollout_default_site(const char *id)
{
    rollout_site site = {0};
    keys_set_defaults(&site_keys, &site);
    site.id = id;
    return site;
}

rollout_link rollout_default_link(const char *from, const char *to)
{
    rollout_link link = {0};
    keys_set_defaults(&link_keys, &link);
    link.from = from;
    link.to = to;
    return link;
}

rollout_level rollout_default_level(int number)
{
    rollout_level level = {0};
    keys_set_defaults(&level_keys, &level);
    level.level = number;
    return level;
}

rollout_demand rollout_default_demand(const char *id, int level)
{
    rollout_demand demand = {0};
    keys_set_defaults(&demand_keys, &demand);
    demand.id = id;
    demand.level = level;
    return demand;
}

/* Of the original, where there is one, it copies the future of that scenario, or all for NONE. */
static rollout_result create(const rollout_network *network, const rollout_instance *original, int scenario,
                             rollout_instance **instance, rollout_error *error)
{
    struct arena *volatile arena = NULL;
    struct trap trap;
    if (TRAPPED(&trap, error)) {
        arena_free(arena);
        *instance = NULL;
        return trap.kind;
    }
    arena = arena_new(NULL);
    *instance = instance_create(arena, &method_for(network->problem)->problem, network);
    if (original && scenario != NONE) {
        if (scenario >= original->scenarios.count)
            refuse("scenario", "the instance has only %d scenarios", original->scenarios.count);
        instance_copy_future(*instance, original, scenario);
    } else if (original) {
        instance_copy_items(*instance, original);
        instance_copy_scenarios(*instance, original);
    }
    return trap_leave(&trap);
}

rollout_result rollout_instance_new(const rollout_network *network, rollout_instance **instance, rollout_error *error)
{
    return create(network, NULL, NONE, instance, error);
}

rollout_result rollout_instance_copy(const rollout_instance *original, rollout_instance **copy, rollout_error *error)
{
    return create(&original->network, original, NONE, copy, error);
}

rollout_result rollout_instance_future(const rollout_instance *instance, size_t scenario, rollout_instance **future,
                                       rollout_error *error)
{
    return create(&instance->network, instance, (int)MIN(scenario, INT_MAX), future, error);
}

void rollout_instance_free(rollout_instance *instance)
{
    if (instance && !instance->is_forecast)
        arena_free(instance->arena);
}

rollout_result rollout_add_site(rollout_instance *instance, const rollout_site *site, rollout_error *error)
{
    GUARDED(error, instance_add_site(instance, site));
}

rollout_result rollout_add_node(rollout_instance *instance, const rollout_node *node, rollout_error *error)
{
    GUARDED(error, instance_add_node(instance, node));
}

rollout_result rollout_add_link(rollout_instance *instance, const rollout_link *link, rollout_error *error)
{
    GUARDED(error, instance_add_link(instance, link));
}

rollout_result rollout_add_demand(rollout_instance *instance, const rollout_demand *demand, rollout_error *error)
{
    GUARDED(error, instance_add_demand(instance, demand));
}

rollout_result rollout_set_site(rollout_instance *instance, const rollout_site *site, rollout_error *error)
{
    GUARDED(error, instance_set_site(instance, site));
}

rollout_result rollout_set_node(rollout_instance *instance, const rollout_node *node, rollout_error *error)
{
    GUARDED(error, instance_set_node(instance, node));
}

rollout_result rollout_set_link(rollout_instance *instance, const rollout_link *link, rollout_error *error)
{
    GUARDED(error, instance_set_link(instance, link));
}

rollout_result rollout_set_level(rollout_instance *instance, const rollout_level *level, rollout_error *error)
{
    GUARDED(error, instance_set_level(instance, level));
}

rollout_result rollout_set_scenario(rollout_instance *instance, const char *name, double probability,
                                    rollout_instance **forecast, rollout_error *error)
{
    *forecast = NULL;
    GUARDED(error, *forecast = instance_set_scenario(instance, name, probability));
}

void rollout_clear_demand(rollout_instance *instance, int level)
{
    instance_clear_demand(instance, level);
}

static void set_network(rollout_instance *instance, const rollout_network *network)
{
    validate_network(instance->problem, network);
    instance->network = *network;
}

static void set_take_up(rollout_instance *instance, const double *shares, size_t count)
{
    rollout_network network = instance->network;
    network.take_up = shares;
    network.take_up_count = count;
    validate_network(instance->problem, &network);
    network.take_up = CLONE(instance->arena, shares, count);
    instance->network = network;
}

rollout_result rollout_set_take_up(rollout_instance *instance, const double *shares, size_t count, rollout_error *error)
{
    GUARDED(error, set_take_up(instance, shares, count));
}

static void set_tiers(rollout_instance *instance, const rollout_tier *tiers, size_t count)
{
    rollout_network network = instance->network;
    network.tiers = tiers;
    network.tier_count = count;
    validate_network(instance->problem, &network);
    network.tiers = tiers_copy(instance->arena, &network);
    instance->network = network;
}

rollout_result rollout_set_tiers(rollout_instance *instance, const rollout_tier *tiers, size_t count,
                                 rollout_error *error)
{
    GUARDED(error, set_tiers(instance, tiers, count));
}

rollout_result rollout_set_discount_rate(rollout_instance *instance, double rate, rollout_error *error)
{
    rollout_network network = instance->network;
    network.discount_rate = rate;
    GUARDED(error, set_network(instance, &network));
}

rollout_result rollout_set_horizon(rollout_instance *instance, rollout_optional year, rollout_error *error)
{
    rollout_network network = instance->network;
    network.horizon = year;
    GUARDED(error, set_network(instance, &network));
}

rollout_result rollout_mark(rollout_instance *instance, rollout_error *error)
{
    GUARDED(error, instance_mark(instance));
}

void rollout_revert(rollout_instance *instance)
{
    instance_revert(instance);
}
