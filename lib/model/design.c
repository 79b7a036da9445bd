#include "model/design.h"
#include "base/span.h"

#include <stdio.h>

double purchase_cost(const struct model *model, const struct purchase *purchase)
{
    const struct tier *tier = &model->tiers[purchase->tier];
    if (purchase->kind == CABLE)
        return purchase->count * tier->cables[purchase->cable].cost_per_metre * model->metres[purchase->place];
    return purchase->count * (purchase->kind == BOX ? tier->cost : tier->splitter_cost);
}

static void add_stages(struct arena *arena, struct design *design, const struct design *other, int first, int end)
{
    if (!other)
        return;
    FOR_EACH_ITEM (purchase, other->purchases.at, other->purchases.count) {
        if (purchase->stage >= first && purchase->stage < end)
            PUSH(arena, design->purchases, *purchase);
    }
    FOR_EACH_ITEM (connection, other->connections.at, other->connections.count) {
        if (connection->stage >= first && connection->stage < end)
            PUSH(arena, design->connections, *connection);
    }
}

void design_add(struct arena *arena, struct design *design, const struct design *other, int before)
{
    add_stages(arena, design, other, 0, before);
}

void design_add_from(struct arena *arena, struct design *design, const struct design *other, int first)
{
    add_stages(arena, design, other, first, NEVER);
}

#define IS_SAME(a, b) \
    ((a).count == (b).count && ((a).count == 0 || memcmp((a).at, (b).at, (size_t)(a).count * sizeof *(a).at) == 0))

bool design_is_same(const struct design *a, const struct design *b)
{
    return IS_SAME(a->purchases, b->purchases) && IS_SAME(a->connections, b->connections);
}

int count_other_purchases(struct arena *arena, const struct design *one, const struct design *other)
{
    struct id_table kinds = {0};
    int *balance = NEW(arena, int, one->purchases.count + other->purchases.count), count = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const struct design *design = sign < 0 ? one : other;
        FOR_EACH_ITEM (item, design->purchases.at, design->purchases.count) {
            char key[64];
            snprintf(key, sizeof key, "%d %d %d %d %d", item->stage, item->tier, (int)item->kind, item->place,
                     item->cable);
            balance[id_intern(arena, &kinds, key)] += sign * item->count;
        }
    }
    for (int kind = 0; kind < id_count(&kinds); kind++)
        count += balance[kind] != 0;
    return count;
}

int *design_served(struct arena *arena, const struct model *model, const struct design *design)
{
    int *served = new_ints(arena, model->demand_count, NEVER);
    FOR_EACH_ITEM (connection, design->connections.at, design->connections.count) {
        if (connection->tier == 0)
            served[model->demand_of_symbol[connection->client]] = connection->stage;
    }
    return served;
}

struct reading {
    struct arena *arena;
    const struct model *model;
    struct design design;
    int level, stage;
    rollout_result kind;     /* ROLLOUT_OK to leave faults out */
    bool may_split;          /* the instance may have cut a link in parts */
    struct span_index index; /* made once a link is not found */
};

/* False where it does not hold, and may be left out. */
static bool require(const struct reading *reading, bool holds, const char *noun, const char *name)
{
    if (holds || reading->kind == ROLLOUT_OK)
        return holds;
    if (reading->kind == ROLLOUT_INVALID_INPUT)
        refuse("freeze_through", "the frozen level %d has the %s \"%s\", which the instance does not allow then",
               reading->level, noun, name ? name : "");
    fail(reading->kind, "level %d has the %s \"%s\", which the instance does not allow then", reading->level, noun,
         name ? name : "");
}

static int node_symbol(const struct model *model, const char *id)
{
    int symbol = id ? find_symbol(model->instance, id) : NONE;
    return symbol == NONE || model->node_of_symbol[symbol] == NONE ? NONE : symbol;
}

static void read_hub(struct reading *reading, const rollout_hub *hub)
{
    const struct model *model = reading->model;
    int tier = tier_named(model, hub->tier), node = node_symbol(model, hub->node), stage = reading->stage;
    if (!require(reading, tier != NONE, "tier", hub->tier) ||
        !require(reading,
                 node != NONE && stage != NONE && hub->boxes >= 0 && hub->splitters >= 0 &&
                     (hub->boxes == 0 || model->tiers[tier].takes_boxes[node]),
                 "hub at", hub->node))
        return;
    if (hub->boxes > 0)
        PUSH(reading->arena, reading->design.purchases, (struct purchase){stage, tier, BOX, node, 0, hub->boxes});
    if (hub->splitters > 0)
        PUSH(reading->arena, reading->design.purchases,
             (struct purchase){stage, tier, SPLITTER, node, 0, hub->splitters});
    FOR_EACH_ITEM (id, hub->serves, hub->serve_count) {
        int client = node_symbol(model, *id), demand = client == NONE ? NONE : model->demand_of_symbol[client];
        if (require(reading, tier > 0 ? client != NONE : demand != NONE && model->due[demand] <= stage, "connection of",
                    *id))
            PUSH(reading->arena, reading->design.connections, (struct connection){stage, tier, client, node});
    }
}

/* The link of this id, or else its parts. None unless they make up all of it. */
static int_vec links_named(struct reading *reading, const char *id)
{
    const struct model *model = reading->model;
    int_vec links = {0};
    if (id && model_find_object(model, id) != NONE)
        PUSH(reading->arena, links, model_find_object(model, id));
    if (!id || links.count > 0 || !reading->may_split)
        return links;
    if (!reading->index.spans)
        reading->index = model_index_spans(reading->arena, model);
    struct span span = span_of(reading->arena, &reading->index.ways, id);
    int found = 0;
    if (span.way >= reading->index.on_way.count)
        return links;
    FOR_EACH (link, reading->index.on_way, span.way) {
        struct span part = reading->index.spans[link];
        if (part.from >= span.from && part.to <= span.to) {
            PUSH(reading->arena, links, link);
            found += part.to - part.from;
        }
    }
    return found == span.to - span.from ? links : (int_vec){0};
}

static void read_cable(struct reading *reading, const rollout_laid_cable *laid)
{
    const struct model *model = reading->model;
    int tier = tier_named(model, laid->tier),
        cable = tier == NONE ? NONE : cable_named(&model->tiers[tier], laid->cable);
    int_vec links = links_named(reading, laid->link);
    if (!require(reading, tier != NONE, "tier", laid->tier) || !require(reading, cable != NONE, "cable", laid->cable) ||
        !require(reading, links.count > 0 && reading->stage != NONE && laid->count > 0, "cable in", laid->link))
        return;
    FOR_EACH_ITEM (link, links.at, links.count)
        PUSH(reading->arena, reading->design.purchases,
             (struct purchase){reading->stage, tier, CABLE, *link, cable, laid->count});
}

struct design design_read(struct arena *arena, const struct model *model, const rollout_schedule *schedule,
                          int strict_through, rollout_result kind)
{
    struct reading reading = {arena, model, .may_split = kind == ROLLOUT_INVALID_INPUT};
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        reading.level = step->level;
        reading.stage = level_index(model->instance, step->level);
        reading.kind = step->level <= strict_through ? kind : ROLLOUT_OK;
        FOR_EACH_ITEM (hub, step->hubs, step->hub_count)
            read_hub(&reading, hub);
        FOR_EACH_ITEM (laid, step->cables, step->cable_count)
            read_cable(&reading, laid);
    }
    return reading.design;
}

struct writing {
    struct arena *arena;
    const struct model *model;
    int *entry; /* by tier and symbol: its place among the stage's hubs, if that entry is about it */
    VEC(rollout_hub) hubs;
    int_vec keys; /* beside the hubs: their places in `entry` */
};

static const char *text_of(const struct writing *writing, int symbol)
{
    return arena_string(writing->arena, symbol_text(writing->model->instance, symbol));
}

static rollout_hub *hub_entry(struct writing *writing, int tier, int node)
{
    int key = tier * writing->model->instance->by_id.count + node, *entry = &writing->entry[key];
    if (*entry >= writing->hubs.count || writing->keys.at[*entry] != key) {
        *entry = writing->hubs.count;
        PUSH(writing->arena, writing->keys, key);
        PUSH(writing->arena, writing->hubs,
             (rollout_hub){arena_string(writing->arena, writing->model->tiers[tier].name), text_of(writing, node)});
    }
    return &writing->hubs.at[*entry];
}

static void write_connections(struct writing *writing, const struct design *design, int stage)
{
    FOR_EACH_ITEM (connection, design->connections.at, design->connections.count) {
        if (connection->stage == stage)
            hub_entry(writing, connection->tier, connection->hub)->serve_count++;
    }
    FOR_EACH_ITEM (hub, writing->hubs.at, writing->hubs.count) {
        hub->serves = NEW(writing->arena, const char *, hub->serve_count);
        hub->serve_count = 0;
    }
    FOR_EACH_ITEM (connection, design->connections.at, design->connections.count) {
        rollout_hub *hub = connection->stage == stage ? hub_entry(writing, connection->tier, connection->hub) : NULL;
        if (hub && hub->serves)
            hub->serves[hub->serve_count++] = text_of(writing, connection->client);
    }
}

void design_write(struct arena *arena, const struct model *model, const struct design *design, rollout_step *steps)
{
    struct arena *scratch = arena_new(arena);
    int *entry = NEW(scratch, int, model->tier_count * model->instance->by_id.count);
    for (int stage = 0; stage < model->stage_count; stage++) {
        struct writing writing = {arena, model, entry};
        VEC(rollout_laid_cable) cables = {0};
        RESERVE(arena, cables, 1);
        RESERVE(arena, writing.hubs, 1);
        write_connections(&writing, design, stage);
        FOR_EACH_ITEM (purchase, design->purchases.at, design->purchases.count) {
            const struct tier *tier = &model->tiers[purchase->tier];
            if (purchase->stage != stage)
                continue;
            steps[stage].build_cost += purchase_cost(model, purchase);
            if (purchase->kind == CABLE)
                PUSH(arena, cables,
                     (rollout_laid_cable){text_of(&writing, model->object_symbol[purchase->place]),
                                          arena_string(arena, tier->name),
                                          arena_string(arena, tier->cables[purchase->cable].name), purchase->count});
            else if (purchase->kind == BOX)
                hub_entry(&writing, purchase->tier, purchase->place)->boxes += purchase->count;
            else
                hub_entry(&writing, purchase->tier, purchase->place)->splitters += purchase->count;
        }
        steps[stage].hubs = writing.hubs.at;
        steps[stage].hub_count = (size_t)writing.hubs.count;
        steps[stage].cables = cables.at;
        steps[stage].cable_count = (size_t)cables.count;
    }
    arena_free(scratch);
}
