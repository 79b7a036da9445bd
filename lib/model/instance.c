/* Making and changing an instance. */
#include "model/instance.h"

#include <stdio.h>

#include "model/tiers.h"
#include "model/validate.h"

rollout_instance *instance_create(struct arena *arena, const struct problem *problem, const rollout_network *network)
{
    validate_network(problem, network);
    rollout_instance *instance = NEW(arena, rollout_instance, 1);
    *instance = (rollout_instance){arena, problem, *network};
    instance->network.problem = problem->name;
    FOR_EACH_KEY (key, &network_keys) {
        if (key_is_text(key))
            MEMBER(const char *, &instance->network, key) =
                arena_string(arena, MEMBER(const char *const, network, key));
    }
    const char **roots = NEW(arena, const char *, network->root_count);
    for (size_t i = 0; i < network->root_count; i++)
        roots[i] = arena_string(arena, network->roots[i]);
    instance->network.roots = roots;
    instance->network.take_up = CLONE(arena, network->take_up, network->take_up_count);
    instance->network.tiers = tiers_copy(arena, network);
    return instance;
}

void instance_copy_items(rollout_instance *copy, const rollout_instance *original)
{
    copy->symbols.texts = id_table_copy(copy->arena, &original->symbols.texts);
    APPEND(copy->arena, copy->symbols.lists, original->symbols.lists.at, original->symbols.lists.count);
    APPEND(copy->arena, copy->by_id, original->by_id.at, original->by_id.count);
    APPEND(copy->arena, copy->sites, original->sites.at, original->sites.count);
    APPEND(copy->arena, copy->nodes, original->nodes.at, original->nodes.count);
    APPEND(copy->arena, copy->links, original->links.at, original->links.count);
    APPEND(copy->arena, copy->demand, original->demand.at, original->demand.count);
    APPEND(copy->arena, copy->levels, original->levels.at, original->levels.count);
    FOR_EACH_ITEM (level, copy->levels.at, copy->levels.count)
        level->region_coverage = regions_copy(copy->arena, level->region_coverage);
}

void instance_copy_scenarios(rollout_instance *copy, const rollout_instance *original)
{
    for (int i = 0; i < original->scenarios.count; i++) {
        const struct scenario *scenario = &original->scenarios.at[i];
        instance_copy_items(instance_set_scenario(copy, scenario->name, scenario->probability), scenario->forecast);
    }
}

static void store(rollout_instance *instance, const struct record_type *type, const void *item, void *record)
{
    record_store(instance->arena, &instance->symbols, type, item, record);
    while (instance->by_id.count < id_count(&instance->symbols.texts))
        PUSH(instance->arena, instance->by_id, (struct id_index){NONE, NONE, NONE, NONE});
}

static _Noreturn void refuse_twin(const rollout_instance *instance, const struct record_type *type, int id)
{
    refuse("id", "there is already a %s \"%s\", with other values; give each %s its own id", type->table->noun,
           symbol_text(instance, id), type->table->noun);
}

void instance_add_site(rollout_instance *instance, const rollout_site *given)
{
    validate_site(instance, given);
    struct site site;
    int listed = instance->symbols.lists.count;
    store(instance, &site_record, given, &site);
    int *known = &instance->by_id.at[site.id].site;
    if (*known == NONE) {
        PUSH(instance->arena, instance->sites, site);
        *known = instance->sites.count - 1;
        return;
    }
    bool differs = record_difference(&instance->symbols, &site_record, &instance->sites.at[*known], &site);
    instance->symbols.lists.count = listed;
    if (differs)
        refuse_twin(instance, &site_record, site.id);
}

void instance_add_node(rollout_instance *instance, const rollout_node *given)
{
    validate_node(instance, given);
    struct node node;
    store(instance, &node_record, given, &node);
    int *known = &instance->by_id.at[node.id].node;
    if (*known == NONE) {
        PUSH(instance->arena, instance->nodes, node);
        *known = instance->nodes.count - 1;
    } else if (record_difference(&instance->symbols, &node_record, &instance->nodes.at[*known], &node)) {
        refuse_twin(instance, &node_record, node.id);
    }
}

void instance_add_link(rollout_instance *instance, const rollout_link *given)
{
    validate_link(instance, given);
    struct id_buffer position;
    rollout_link named = *given;
    if (!given->id)
        named.id = id_of_integer(instance->links.count + 1, &position);
    struct link link;
    store(instance, &link_record, &named, &link);
    int *known = &instance->by_id.at[link.id].link;
    if (*known == NONE) {
        PUSH(instance->arena, instance->links, link);
        *known = instance->links.count - 1;
    } else if (!given->id || record_difference(&instance->symbols, &link_record, &instance->links.at[*known], &link)) {
        refuse_twin(instance, &link_record, link.id);
    }
}

static void *record_at(rollout_instance *instance, const struct record_type *type, int index, size_t *size)
{
    *size = type == &site_record   ? sizeof(struct site)
            : type == &node_record ? sizeof(struct node)
            : type == &link_record ? sizeof(struct link)
                                   : sizeof(struct demand);
    char *records = type == &site_record   ? (char *)instance->sites.at
                    : type == &node_record ? (char *)instance->nodes.at
                    : type == &link_record ? (char *)instance->links.at
                                           : (char *)instance->demand.at;
    return records + (size_t)index * *size;
}

static void replace(rollout_instance *instance, const struct record_type *type, int index, const void *item,
                    const char *id)
{
    if (index == NONE)
        refuse("id", "there is no %s \"%s\" to replace", type->table->noun, id);
    size_t size = 0;
    struct overwritten old = {type, index}, fresh = old;
    void *record = record_at(instance, type, index, &size);
    store(instance, type, item, &fresh.site);
    memcpy(&old.site, record, size);
    PUSH(instance->arena, instance->mark.overwritten, old);
    memcpy(record, &fresh.site, size);
}

void instance_set_site(rollout_instance *instance, const rollout_site *given)
{
    validate_site(instance, given);
    replace(instance, &site_record, find_id(instance, given->id).site, given, given->id);
}

void instance_set_node(rollout_instance *instance, const rollout_node *given)
{
    validate_node(instance, given);
    replace(instance, &node_record, find_id(instance, given->id).node, given, given->id);
}

void instance_set_link(rollout_instance *instance, const rollout_link *given)
{
    validate_link(instance, given);
    if (!given->id)
        refuse("id", "\"id\" is missing; it says which link to replace");
    replace(instance, &link_record, find_id(instance, given->id).link, given, given->id);
}

static struct level *level_numbered(rollout_instance *instance, int number)
{
    int position = level_position(instance, number);
    if (level_index(instance, number) == NONE) {
        if (instance->levels.count == ROLLOUT_MAX_LEVELS)
            fail(ROLLOUT_TOO_LARGE, "an instance has at most %d levels", ROLLOUT_MAX_LEVELS);
        rollout_level usual = {0};
        struct level level = {0};
        keys_set_defaults(&level_keys, &usual);
        usual.level = number;
        store(instance, &level_record, &usual, &level);
        PUSH(instance->arena, instance->levels, level);
        for (int i = instance->levels.count - 1; i > position; i--)
            SWAP(struct level, instance->levels.at[i], instance->levels.at[i - 1]);
    }
    return &instance->levels.at[position];
}

void instance_set_level(rollout_instance *instance, const rollout_level *given)
{
    validate_level(instance, given);
    store(instance, &level_record, given, level_numbered(instance, given->level));
}

/* An id names one place, so an entry without one takes it from any other. */
static rollout_place agreed_place(const rollout_instance *instance, const rollout_demand *given, int last_entry)
{
    for (int at = last_entry; at != NONE; at = instance->demand.at[at].previous) {
        const struct demand *other = &instance->demand.at[at];
        if (other->place.metric == ROLLOUT_NO_METRIC || !entry_is_live(instance, at))
            continue;
        if (given->place.metric != ROLLOUT_NO_METRIC && !same_place(other->place, given->place))
            refuse("id", "\"%s\" is already at %.10g, %.10g in level %d; an id names one place", given->id,
                   other->place.x, other->place.y, other->level);
        return other->place;
    }
    return given->place;
}

static void repeat_entry(rollout_instance *instance, int index, const struct demand *repeat, bool gives_place)
{
    struct demand *entry = &instance->demand.at[index], updated = *entry;
    updated.name = repeat->name == NONE ? entry->name : repeat->name;
    updated.place = gives_place ? repeat->place : entry->place;
    struct demand expected = *repeat;
    expected.name = updated.name;
    expected.place = updated.place;
    const struct key *other = record_difference(&instance->symbols, &demand_record, &updated, &expected);
    if (other)
        refuse("id", "level %d already has \"%s\", with another %s", entry->level, symbol_text(instance, entry->id),
               other->name);
    if (index < instance->mark.demand && record_difference(&instance->symbols, &demand_record, entry, &updated))
        PUSH(instance->arena, instance->mark.overwritten, (struct overwritten){&demand_record, index, .entry = *entry});
    *entry = updated;
}

/* Not even a revert would bring it back. */
static bool is_gone(const rollout_instance *instance, int entry)
{
    bool is_gone = entry >= instance->mark.demand;
    for (int i = 0; i < instance->mark.levels.count && !is_gone; i++)
        is_gone = instance->mark.levels.at[i].level == instance->demand.at[entry].level &&
                  entry < instance->mark.levels.at[i].cleared_before;
    return is_gone;
}

/* Keeps an id's chain short, however often its level is replaced. */
static void unlink_cleared(rollout_instance *instance, int last_entry)
{
    struct demand *entries = instance->demand.at;
    for (int at = last_entry; at != NONE; at = entries[at].previous) {
        for (int older = entries[at].previous;
             older != NONE && !entry_is_live(instance, older) && is_gone(instance, older); older = entries[at].previous)
            entries[at].previous = entries[older].previous;
    }
}

void instance_add_demand(rollout_instance *instance, const rollout_demand *given)
{
    rollout_demand demand = *given;
    int last_entry = given->id ? find_id(instance, given->id).last_entry : NONE;
    unlink_cleared(instance, last_entry);
    demand.place = agreed_place(instance, given, last_entry);
    validate_demand(instance, &demand);
    struct demand entry = {.level = demand.level, .previous = last_entry};
    store(instance, &demand_record, &demand, &entry);
    int known = entry_at_level(instance, last_entry, demand.level);
    if (known != NONE) {
        repeat_entry(instance, known, &entry, given->place.metric != ROLLOUT_NO_METRIC);
        return;
    }
    RESERVE(instance->arena, instance->demand, instance->demand.count + 1);
    level_numbered(instance, demand.level)->demand_count++;
    instance->by_id.at[entry.id].last_entry = instance->demand.count;
    PUSH(instance->arena, instance->demand, entry);
}

void instance_clear_demand(rollout_instance *instance, int level)
{
    int index = level_index(instance, level);
    if (index != NONE) {
        instance->levels.at[index].cleared_before = instance->demand.count;
        instance->levels.at[index].demand_count = 0;
    }
}

rollout_instance *instance_set_scenario(rollout_instance *instance, const char *name, double probability)
{
    validate_scenario(instance, name, probability);
    int index = 0;
    while (index < instance->scenarios.count && strcmp(instance->scenarios.at[index].name, name) != 0)
        index++;
    if (index == ROLLOUT_MAX_SCENARIOS)
        fail(ROLLOUT_TOO_LARGE, "an instance has at most %d scenarios", ROLLOUT_MAX_SCENARIOS);
    if (index == instance->scenarios.count) {
        struct arena *arena = arena_new(instance->arena);
        rollout_instance *forecast = instance_create(arena, instance->problem, &instance->network);
        forecast->is_forecast = true;
        PUSH(instance->arena, instance->scenarios, (struct scenario){arena_string(arena, name), NAN, NAN, forecast});
    }
    if (!isnan(probability))
        instance->scenarios.at[index].probability = probability;
    return instance->scenarios.at[index].forecast;
}

void instance_mark(rollout_instance *instance)
{
    RESERVE(instance->arena, instance->mark.levels, instance->levels.count + 1);
    instance->mark.levels.count = instance->mark.overwritten.count = 0;
    APPEND(instance->arena, instance->mark.levels, instance->levels.at, instance->levels.count);
    instance->mark.symbols = instance->by_id.count;
    instance->mark.lists = instance->symbols.lists.count;
    instance->mark.sites = instance->sites.count;
    instance->mark.nodes = instance->nodes.count;
    instance->mark.links = instance->links.count;
    instance->mark.demand = instance->demand.count;
    instance->mark.scenarios = instance->scenarios.count;
    for (int i = 0; i < instance->scenarios.count; i++) {
        instance->scenarios.at[i].marked_probability = instance->scenarios.at[i].probability;
        instance_mark(instance->scenarios.at[i].forecast);
    }
}

void instance_revert(rollout_instance *instance)
{
    struct id_index *by_id = instance->by_id.at;
    while (instance->sites.count > instance->mark.sites)
        by_id[POP(instance->sites).id].site = NONE;
    while (instance->nodes.count > instance->mark.nodes)
        by_id[POP(instance->nodes).id].node = NONE;
    while (instance->links.count > instance->mark.links)
        by_id[POP(instance->links).id].link = NONE;
    while (instance->demand.count > instance->mark.demand) {
        struct demand entry = POP(instance->demand);
        by_id[entry.id].last_entry = entry.previous;
    }
    while (instance->mark.overwritten.count > 0) {
        struct overwritten old = POP(instance->mark.overwritten);
        size_t size = 0;
        void *record = record_at(instance, old.type, old.index, &size);
        memcpy(record, &old.site, size);
    }
    instance->symbols.lists.count = instance->mark.lists;
    instance->by_id.count = instance->mark.symbols;
    id_truncate(&instance->symbols.texts, instance->mark.symbols);
    instance->levels.count = instance->mark.levels.count;
    for (int i = 0; i < instance->levels.count; i++)
        instance->levels.at[i] = instance->mark.levels.at[i];
    while (instance->scenarios.count > instance->mark.scenarios)
        arena_free(POP(instance->scenarios).forecast->arena);
    for (int i = 0; i < instance->scenarios.count; i++) {
        instance->scenarios.at[i].probability = instance->scenarios.at[i].marked_probability;
        instance_revert(instance->scenarios.at[i].forecast);
    }
}
