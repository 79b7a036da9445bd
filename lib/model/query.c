/* Reading an instance, and the defaults of its parts. */
#include "model/instance.h"

#include "engine/problem.h"

static const rollout_terms default_terms = {.cost = 1, .committed = ROLLOUT_NO_LEVEL, .earliest = ROLLOUT_NO_LEVEL};

rollout_network rollout_default_network(const char *problem)
{
    return (rollout_network){.problem = problem, .radius = NAN};
}

rollout_site rollout_default_site(const char *id)
{
    return (rollout_site){.id = id, .radius = NAN, .terms = default_terms};
}

rollout_link rollout_default_link(const char *from, const char *to)
{
    return (rollout_link){.from = from, .to = to, .terms = default_terms};
}

rollout_level rollout_default_level(int level)
{
    return (rollout_level){.level = level, .weight = 1, .budget = NAN, .coverage = NAN};
}

rollout_demand rollout_default_demand(const char *id, int level)
{
    return (rollout_demand){.id = id, .level = level, .weight = 1, .penalty = NAN};
}

int level_position(const rollout_instance *instance, int number)
{
    int low = 0, high = instance->levels.count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (instance->levels.at[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int level_index(const rollout_instance *instance, int number)
{
    int position = level_position(instance, number);
    return position < instance->levels.count && instance->levels.at[position].number == number ? position : NONE;
}

bool mention_counts(const rollout_instance *instance, int mention)
{
    return mention >=
           instance->levels.at[level_position(instance, instance->mentions.at[mention].level)].cleared_before;
}

int first_mention(const rollout_instance *instance, int symbol)
{
    const struct mention *mentions = instance->mentions.at;
    int first = NONE;
    for (int at = instance->meanings.at[symbol].last_mention; at != NONE; at = mentions[at].previous) {
        if (mention_counts(instance, at) && (first == NONE || mentions[at].level < mentions[first].level))
            first = at;
    }
    return first;
}

bool sites_are_implied(const rollout_instance *instance)
{
    return instance->problem->builds_sites && !rollout_get_network(instance).lists_sites;
}

rollout_network rollout_get_network(const rollout_instance *instance)
{
    rollout_network network = instance->network;
    network.lists_sites |= instance->sites.count > 0 || network.metric == ROLLOUT_EXPLICIT;
    return network;
}

rollout_counts rollout_get_counts(const rollout_instance *instance)
{
    rollout_counts counts = {.sites = (size_t)instance->sites.count,
                             .nodes = (size_t)instance->nodes.count,
                             .links = (size_t)instance->links.count,
                             .levels = (size_t)instance->levels.count,
                             .covers = (size_t)instance->covers.count};
    for (int i = 0; i < instance->levels.count; i++)
        counts.demand += (size_t)instance->levels.at[i].demand_count;
    return counts;
}

rollout_site rollout_get_site(const rollout_instance *instance, size_t index)
{
    const struct site *site = &instance->sites.at[index];
    return (rollout_site){symbol_text(instance, site->id),
                          symbol_text(instance, site->name),
                          site->place,
                          site->radius,
                          site->terms,
                          NULL,
                          (size_t)site->cover_count};
}

const char *rollout_get_covered(const rollout_instance *instance, size_t site, size_t index)
{
    return symbol_text(instance, instance->covers.at[(size_t)instance->sites.at[site].first_cover + index]);
}

rollout_node rollout_get_node(const rollout_instance *instance, size_t index)
{
    const struct node *node = &instance->nodes.at[index];
    return (rollout_node){symbol_text(instance, node->id), symbol_text(instance, node->name), node->place};
}

rollout_link rollout_get_link(const rollout_instance *instance, size_t index)
{
    const struct link *link = &instance->links.at[index];
    return (rollout_link){symbol_text(instance, link->id), symbol_text(instance, link->from),
                          symbol_text(instance, link->to), link->terms};
}

rollout_level rollout_get_level(const rollout_instance *instance, size_t index)
{
    const struct level *level = &instance->levels.at[index];
    return (rollout_level){level->number,   symbol_text(instance, level->label), level->weight, level->budget,
                           level->coverage, (size_t)level->demand_count};
}

static rollout_demand get_demand(const rollout_instance *instance, int index)
{
    const struct mention *mention = &instance->mentions.at[index];
    return (rollout_demand){symbol_text(instance, mention->id),
                            symbol_text(instance, mention->name),
                            mention->level,
                            mention->place,
                            mention->weight,
                            mention->penalty};
}

bool rollout_next_demand(const rollout_instance *instance, size_t *cursor, rollout_demand *demand)
{
    while (*cursor < (size_t)instance->mentions.count) {
        int index = (int)(*cursor)++;
        if (mention_counts(instance, index)) {
            *demand = get_demand(instance, index);
            return true;
        }
    }
    return false;
}

static struct meaning meaning_of(const rollout_instance *instance, const char *id)
{
    int symbol = id_find(&instance->symbols, id);
    return symbol == NONE ? (struct meaning){NONE, NONE, NONE, NONE} : instance->meanings.at[symbol];
}

bool rollout_find_site(const rollout_instance *instance, const char *id, rollout_site *site)
{
    int index = meaning_of(instance, id).site;
    if (index != NONE)
        *site = rollout_get_site(instance, (size_t)index);
    return index != NONE;
}

bool rollout_find_node(const rollout_instance *instance, const char *id, rollout_node *node)
{
    int index = meaning_of(instance, id).node;
    if (index != NONE)
        *node = rollout_get_node(instance, (size_t)index);
    return index != NONE;
}

bool rollout_find_link(const rollout_instance *instance, const char *id, rollout_link *link)
{
    int index = meaning_of(instance, id).link;
    if (index != NONE)
        *link = rollout_get_link(instance, (size_t)index);
    return index != NONE;
}

bool rollout_find_demand(const rollout_instance *instance, const char *id, rollout_demand *demand)
{
    int symbol = id_find(&instance->symbols, id), index = symbol == NONE ? NONE : first_mention(instance, symbol);
    if (index != NONE)
        *demand = get_demand(instance, index);
    return index != NONE;
}

bool rollout_find_level(const rollout_instance *instance, int number, rollout_level *level)
{
    int index = level_index(instance, number);
    if (index != NONE)
        *level = rollout_get_level(instance, (size_t)index);
    return index != NONE;
}
