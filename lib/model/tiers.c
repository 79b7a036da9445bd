#include "model/tiers.h"

#include "base/space.h"
#include "model/obligations.h"
#include "model/validate.h"

#include <stdio.h>

/* So that sums of fibres fit an int. */
#define MOST_FIBRES 1e9

static void validate_tier(const struct problem *problem, const rollout_tier *tier)
{
    validate_keys(problem, &tier_keys, tier);
    if (tier->splitter_cost > 0 && !(tier->split.is_given && tier->split.value > 1))
        refuse("splitter_cost", "\"splitter_cost\" needs a \"split\" above 1");
    if (tier->cable_count == 0)
        refuse("cables", "\"cables\" is missing; give at least one size");
    FOR_EACH_ITEM (cable, tier->cables, tier->cable_count) {
        validate_keys(problem, &cable_keys, cable);
        if (isnan(cable->fibres) || isnan(cable->cost_per_metre))
            refuse("cables", "the cable \"%s\" needs \"fibres\" and \"cost_per_metre\"", cable->name);
        for (const rollout_cable *other = tier->cables; other < cable; other++) {
            if (strcmp(other->name, cable->name) == 0)
                refuse("cables", "two cables have the name \"%s\"", cable->name);
        }
    }
    FOR_EACH_ITEM (hub, tier->built, tier->built_count)
        validate_keys(problem, &built_hub_keys, hub);
}

static void validate_tier_at(const struct problem *problem, const rollout_network *network, size_t index)
{
    const rollout_tier *tier = &network->tiers[index];
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        char path[32];
        snprintf(path, sizeof path, "tiers[%zu]", index);
        refuse(path, "in the tier \"%s\", %s", tier->name ? tier->name : "", error.message);
    }
    validate_tier(problem, tier);
    for (size_t other = 0; other < index; other++) {
        if (strcmp(network->tiers[other].name, tier->name) == 0)
            refuse("name", "an earlier tier has this name; give each its own");
    }
    trap_leave(&trap);
}

void validate_tiers(const struct problem *problem, const rollout_network *network)
{
    if (network->tier_count > 0 && !problem_is(problem, IN_STEINER))
        refuse("tiers", "\"tiers\" does not apply to the problem %s", problem->name);
    if (network->tier_count > ROLLOUT_MAX_TIERS)
        refuse("tiers", "there are %zu tiers, and at most %d may be", network->tier_count, ROLLOUT_MAX_TIERS);
    for (size_t index = 0; index < network->tier_count; index++)
        validate_tier_at(problem, network, index);
}

const rollout_tier *tiers_copy(struct arena *arena, const rollout_network *network)
{
    rollout_tier *tiers = CLONE(arena, network->tiers, network->tier_count);
    FOR_EACH_ITEM (tier, tiers, network->tier_count) {
        const char **nodes = NEW(arena, const char *, tier->node_count);
        rollout_built_hub *built = CLONE(arena, tier->built, tier->built_count);
        rollout_cable *cables = CLONE(arena, tier->cables, tier->cable_count);
        for (size_t i = 0; i < tier->node_count; i++)
            nodes[i] = arena_string(arena, tier->nodes[i]);
        FOR_EACH_ITEM (hub, built, tier->built_count)
            hub->node = arena_string(arena, hub->node);
        FOR_EACH_ITEM (cable, cables, tier->cable_count)
            cable->name = arena_string(arena, cable->name);
        tier->name = arena_string(arena, tier->name);
        tier->lists_nodes |= tier->node_count > 0;
        tier->nodes = nodes;
        tier->built = built;
        tier->cables = cables;
    }
    return tiers;
}

static rollout_place place_of(const struct model *model, int symbol)
{
    int node = model->instance->by_id.at[symbol].node;
    return node == NONE ? (rollout_place){ROLLOUT_NO_METRIC} : model->instance->nodes.at[node].place;
}

static double *measure_links(struct arena *arena, const struct model *model, const char *key)
{
    double *metres = NEW(arena, double, model->link_count);
    for (int i = 0; i < model->link_count; i++) {
        const struct link *link = &model->instance->links.at[i];
        rollout_place from = place_of(model, link->from), to = place_of(model, link->to);
        if (isnan(link->length) && (from.metric == ROLLOUT_NO_METRIC || from.metric != to.metric))
            refuse("network.links",
                   "\"%s\" needs the metres of the link \"%s\"; give it a \"length\", or give both its nodes a place",
                   key, symbol_text(model->instance, link->id));
        metres[i] = isnan(link->length) ? place_distance(from, to) : link->length;
    }
    return metres;
}

static int hub_symbol(const struct model *model, const char *tier, const char *id)
{
    int symbol = find_symbol(model->instance, id);
    if (symbol == NONE || model->node_of_symbol[symbol] == NONE)
        refuse("network.tiers", "the tier \"%s\" names \"%s\", which is not a node of the network", tier, id);
    return symbol;
}

static bool is_root(const struct model *model, int symbol)
{
    return model->root != NONE && model->node_of_symbol[symbol] == model->root;
}

static struct tier number_tier(struct arena *arena, const struct model *model, const rollout_tier *given, bool is_last)
{
    int symbols = model->instance->by_id.count;
    struct tier tier = {given->name,
                        given->cost,
                        given->splitter_cost,
                        given->reach.is_given ? given->reach.value : INFINITY,
                        given->ports.is_given ? (int)given->ports.value : INT_MAX,
                        given->split.is_given ? (int)given->split.value : 1,
                        NEW(arena, bool, symbols),
                        NEW(arena, int, symbols),
                        given->cables,
                        (int)given->cable_count};
    FOR_EACH_ITEM (id, given->nodes, given->node_count)
        tier.takes_boxes[hub_symbol(model, tier.name, *id)] = true;
    for (int symbol = 0; symbol < symbols; symbol++) {
        if (is_last && given->lists_nodes && is_root(model, symbol) && !tier.takes_boxes[symbol])
            refuse("network.tiers", "the last tier stands at every root, but the \"nodes\" of \"%s\" lack \"%s\"",
                   tier.name, symbol_text(model->instance, symbol));
        tier.takes_boxes[symbol] = is_last ? is_root(model, symbol) : tier.takes_boxes[symbol] || !given->lists_nodes;
    }
    FOR_EACH_ITEM (hub, given->built, given->built_count) {
        int symbol = hub_symbol(model, tier.name, hub->node);
        if (tier.built[symbol] > 0 || (is_last && !is_root(model, symbol)))
            refuse("network.tiers", "a \"%s\" is built at \"%s\"%s", tier.name, hub->node,
                   tier.built[symbol] > 0 ? " twice; give its \"boxes\" once"
                                          : ", but the last tier stands only at roots");
        tier.built[symbol] = (int)hub->boxes;
    }
    return tier;
}

void read_fibre_keys(struct arena *arena, struct model *model)
{
    const rollout_network *network = &model->instance->network;
    model->max_route = network->max_route.is_given ? network->max_route.value : INFINITY;
    model->tier_count = (int)network->tier_count;
    if (model_fibre_key(model) || limits_metres(model))
        model->metres = measure_links(arena, model, model_fibre_key(model) ? model_fibre_key(model) : "max_metres");
    struct tier *tiers = NEW(arena, struct tier, model->tier_count);
    for (int tier = 0; tier < model->tier_count; tier++)
        tiers[tier] = number_tier(arena, model, &network->tiers[tier], tier == model->tier_count - 1);
    model->tiers = tiers;
    double fibres = 0;
    for (int demand = 0; demand < model->demand_count; demand++)
        fibres += model_fibres(model, demand);
    if (fibres > MOST_FIBRES)
        refuse("levels", "the demand needs %.0f \"fibres\", and at most %.0f may be", fibres, MOST_FIBRES);
}

int tier_named(const struct model *model, const char *name)
{
    for (int tier = 0; name && tier < model->tier_count; tier++) {
        if (strcmp(model->tiers[tier].name, name) == 0)
            return tier;
    }
    return NONE;
}

int cable_named(const struct tier *tier, const char *name)
{
    for (int cable = 0; name && cable < tier->cable_count; cable++) {
        if (strcmp(tier->cables[cable].name, name) == 0)
            return cable;
    }
    return NONE;
}
