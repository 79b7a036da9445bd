/* Finding levels and entries in an instance. */
#include "model/instance.h"

int level_position(const rollout_instance *instance, int number)
{
    int low = 0, high = instance->levels.count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (instance->levels.at[middle].level < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int level_index(const rollout_instance *instance, int number)
{
    int position = level_position(instance, number);
    return position < instance->levels.count && instance->levels.at[position].level == number ? position : NONE;
}

bool entry_is_live(const rollout_instance *instance, int entry)
{
    return entry >= instance->levels.at[level_position(instance, instance->demand.at[entry].level)].cleared_before;
}

int first_entry(const rollout_instance *instance, int last_entry)
{
    const struct demand *entries = instance->demand.at;
    int first = NONE;
    for (int at = last_entry; at != NONE; at = entries[at].previous) {
        if (entry_is_live(instance, at) && (first == NONE || entries[at].level < entries[first].level))
            first = at;
    }
    return first;
}

int entry_at_level(const rollout_instance *instance, int last_entry, int level)
{
    for (int at = last_entry; at != NONE; at = instance->demand.at[at].previous) {
        if (instance->demand.at[at].level == level)
            return entry_is_live(instance, at) ? at : NONE;
    }
    return NONE;
}

bool sites_are_implied(const rollout_instance *instance)
{
    return instance->problem->builds_sites && !instance->network.lists_sites && instance->sites.count == 0 &&
           instance->network.metric != ROLLOUT_EXPLICIT;
}
