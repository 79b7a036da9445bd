/* The public functions that read an instance. */
#include "model/instance.h"

rollout_network rollout_get_network(const rollout_instance *instance)
{
    rollout_network network = instance->network;
    network.lists_sites = instance->problem->builds_sites && !sites_are_implied(instance);
    return network;
}

rollout_counts rollout_get_counts(const rollout_instance *instance)
{
    rollout_counts counts = {.sites = (size_t)instance->sites.count,
                             .nodes = (size_t)instance->nodes.count,
                             .links = (size_t)instance->links.count,
                             .levels = (size_t)instance->levels.count,
                             .covers = (size_t)instance->symbols.lists.count,
                             .scenarios = (size_t)instance->scenarios.count};
    for (int i = 0; i < instance->levels.count; i++)
        counts.demand += (size_t)instance->levels.at[i].demand_count;
    return counts;
}

rollout_site rollout_get_site(const rollout_instance *instance, size_t index)
{
    rollout_site site = {0};
    record_load(&instance->symbols, &site_record, &instance->sites.at[index], &site);
    return site;
}

const char *rollout_get_covered(const rollout_instance *instance, size_t site, size_t index)
{
    return symbol_text(instance, instance->symbols.lists.at[(size_t)instance->sites.at[site].covers.first + index]);
}

rollout_node rollout_get_node(const rollout_instance *instance, size_t index)
{
    rollout_node node = {0};
    record_load(&instance->symbols, &node_record, &instance->nodes.at[index], &node);
    return node;
}

rollout_link rollout_get_link(const rollout_instance *instance, size_t index)
{
    rollout_link link = {0};
    record_load(&instance->symbols, &link_record, &instance->links.at[index], &link);
    return link;
}

rollout_level rollout_get_level(const rollout_instance *instance, size_t index)
{
    rollout_level level = {.demand_count = (size_t)instance->levels.at[index].demand_count};
    record_load(&instance->symbols, &level_record, &instance->levels.at[index], &level);
    return level;
}

rollout_scenario rollout_get_scenario(const rollout_instance *instance, size_t index)
{
    const struct scenario *scenario = &instance->scenarios.at[index];
    return (rollout_scenario){scenario->name, scenario->probability, scenario->forecast};
}

static bool get_demand(const rollout_instance *instance, int index, rollout_demand *demand)
{
    if (index == NONE)
        return false;
    demand->level = instance->demand.at[index].level;
    record_load(&instance->symbols, &demand_record, &instance->demand.at[index], demand);
    return true;
}

bool rollout_next_demand(const rollout_instance *instance, size_t *cursor, rollout_demand *demand)
{
    while (*cursor < (size_t)instance->demand.count) {
        int index = (int)(*cursor)++;
        if (entry_is_live(instance, index))
            return get_demand(instance, index, demand);
    }
    return false;
}

bool rollout_find_site(const rollout_instance *instance, const char *id, rollout_site *site)
{
    int index = find_id(instance, id).site;
    if (index != NONE)
        *site = rollout_get_site(instance, (size_t)index);
    return index != NONE;
}

bool rollout_find_node(const rollout_instance *instance, const char *id, rollout_node *node)
{
    int index = find_id(instance, id).node;
    if (index != NONE)
        *node = rollout_get_node(instance, (size_t)index);
    return index != NONE;
}

bool rollout_find_link(const rollout_instance *instance, const char *id, rollout_link *link)
{
    int index = find_id(instance, id).link;
    if (index != NONE)
        *link = rollout_get_link(instance, (size_t)index);
    return index != NONE;
}

bool rollout_find_demand(const rollout_instance *instance, const char *id, rollout_demand *demand)
{
    return get_demand(instance, first_entry(instance, find_id(instance, id).last_entry), demand);
}

bool rollout_find_demand_at(const rollout_instance *instance, const char *id, int level, rollout_demand *demand)
{
    return get_demand(instance, entry_at_level(instance, find_id(instance, id).last_entry, level), demand);
}

bool rollout_find_level(const rollout_instance *instance, int number, rollout_level *level)
{
    int index = level_index(instance, number);
    if (index != NONE)
        *level = rollout_get_level(instance, (size_t)index);
    return index != NONE;
}
