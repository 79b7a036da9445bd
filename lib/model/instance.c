/* Making and changing an instance. */
#include "model/instance.h"

#include <stdio.h>

#include "engine/problem.h"

/* The body of a public function that makes one call. */
#define GUARDED(error, call)   \
    struct trap trap;          \
    if (TRAPPED(&trap, error)) \
        return trap.kind;      \
    (call);                    \
    return trap_leave(&trap)

static void copy_items(rollout_instance *copy, const rollout_instance *original)
{
    copy->symbols = id_table_copy(copy->arena, &original->symbols);
    APPEND(copy->arena, copy->meanings, original->meanings.at, original->meanings.count);
    APPEND(copy->arena, copy->sites, original->sites.at, original->sites.count);
    APPEND(copy->arena, copy->nodes, original->nodes.at, original->nodes.count);
    APPEND(copy->arena, copy->links, original->links.at, original->links.count);
    APPEND(copy->arena, copy->mentions, original->mentions.at, original->mentions.count);
    APPEND(copy->arena, copy->covers, original->covers.at, original->covers.count);
    APPEND(copy->arena, copy->levels, original->levels.at, original->levels.count);
}

static rollout_instance *empty_instance(struct arena *arena, const rollout_network *network)
{
    rollout_instance *instance = NEW(arena, rollout_instance, 1);
    instance->arena = arena;
    instance->problem = problem_named(network->problem);
    validate_network(instance->problem, network);
    instance->network = *network;
    instance->network.problem = instance->problem->name;
    instance->network.root = arena_string(arena, network->root);
    instance->network.source = arena_string(arena, network->source);
    instance->network.sink = arena_string(arena, network->sink);
    return instance;
}

static rollout_result create(const rollout_network *network, const rollout_instance *original,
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
    *instance = empty_instance(arena, network);
    if (original)
        copy_items(*instance, original);
    return trap_leave(&trap);
}

rollout_result rollout_instance_new(const rollout_network *network, rollout_instance **instance, rollout_error *error)
{
    return create(network, NULL, instance, error);
}

rollout_result rollout_instance_copy(const rollout_instance *original, rollout_instance **copy, rollout_error *error)
{
    return create(&original->network, original, copy, error);
}

void rollout_instance_free(rollout_instance *instance)
{
    if (instance)
        arena_free(instance->arena);
}

static int intern(rollout_instance *instance, const char *text)
{
    if (!text)
        return NONE;
    RESERVE(instance->arena, instance->meanings, instance->meanings.count + 1);
    int symbol = id_intern(instance->arena, &instance->symbols, text);
    if (symbol == instance->meanings.count)
        PUSH(instance->arena, instance->meanings, (struct meaning){NONE, NONE, NONE, NONE});
    return symbol;
}

static bool same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static bool same_place(rollout_place a, rollout_place b)
{
    return a.metric == b.metric && (a.metric == ROLLOUT_NO_METRIC || (a.x == b.x && a.y == b.y));
}

static bool same_terms(rollout_terms a, rollout_terms b)
{
    return a.cost == b.cost && a.opex == b.opex && a.built == b.built && a.committed == b.committed &&
           a.earliest == b.earliest;
}

static bool same_site(const rollout_instance *instance, const struct site *a, const struct site *b)
{
    const int *covers = instance->covers.at;
    for (int i = 0; i < MIN(a->cover_count, b->cover_count); i++) {
        if (covers[a->first_cover + i] != covers[b->first_cover + i])
            return false;
    }
    return a->name == b->name && same_place(a->place, b->place) && same_number(a->radius, b->radius) &&
           same_terms(a->terms, b->terms) && a->cover_count == b->cover_count;
}

static _Noreturn void refuse_twin(const rollout_instance *instance, const char *kind, int id)
{
    refuse("id", "there is already a %s \"%s\", with other values; give each %s its own id", kind,
           symbol_text(instance, id), kind);
}

static void add_site(rollout_instance *instance, const rollout_site *given)
{
    validate_site(instance, given);
    struct site site = {.id = intern(instance, given->id),
                        .place = given->place,
                        .radius = given->radius,
                        .terms = given->terms,
                        .first_cover = instance->covers.count};
    site.name = intern(instance, given->name);
    RESERVE(instance->arena, instance->covers, (size_t)site.first_cover + given->cover_count);
    for (; site.cover_count < (int)given->cover_count; site.cover_count++)
        instance->covers.at[site.first_cover + site.cover_count] = intern(instance, given->covers[site.cover_count]);

    int *known = &instance->meanings.at[site.id].site;
    if (*known == NONE) {
        PUSH(instance->arena, instance->sites, site);
        instance->covers.count += site.cover_count;
        *known = instance->sites.count - 1;
    } else if (!same_site(instance, &instance->sites.at[*known], &site)) {
        refuse_twin(instance, "site", site.id);
    }
}

static void add_node(rollout_instance *instance, const rollout_node *given)
{
    validate_node(given);
    struct node node = {.id = intern(instance, given->id), .place = given->place};
    node.name = intern(instance, given->name);
    int *known = &instance->meanings.at[node.id].node;
    if (*known == NONE) {
        PUSH(instance->arena, instance->nodes, node);
        *known = instance->nodes.count - 1;
        return;
    }
    const struct node *twin = &instance->nodes.at[*known];
    if (twin->name != node.name || !same_place(twin->place, node.place))
        refuse_twin(instance, "node", node.id);
}

static void add_link(rollout_instance *instance, const rollout_link *given)
{
    validate_link(instance, given);
    char position[16] = "";
    if (!given->id)
        snprintf(position, sizeof position, "%d", instance->links.count + 1);
    struct link link = {.id = intern(instance, given->id ? given->id : position), .terms = given->terms};
    link.from = intern(instance, given->from);
    link.to = intern(instance, given->to);
    int *known = &instance->meanings.at[link.id].link;
    if (*known == NONE) {
        PUSH(instance->arena, instance->links, link);
        *known = instance->links.count - 1;
        return;
    }
    const struct link *twin = &instance->links.at[*known];
    if (!given->id || twin->from != link.from || twin->to != link.to || !same_terms(twin->terms, link.terms))
        refuse_twin(instance, "link", link.id);
}

static struct level *level_numbered(rollout_instance *instance, int number)
{
    int position = level_position(instance, number);
    if (level_index(instance, number) == NONE) {
        if (instance->levels.count == ROLLOUT_MAX_LEVELS)
            fail(ROLLOUT_TOO_LARGE, "an instance has at most %d levels", ROLLOUT_MAX_LEVELS);
        PUSH(instance->arena, instance->levels, (struct level){number, NONE, 1, NAN, NAN, 0, 0});
        for (int i = instance->levels.count - 1; i > position; i--)
            SWAP(struct level, instance->levels.at[i], instance->levels.at[i - 1]);
    }
    return &instance->levels.at[position];
}

static void set_level(rollout_instance *instance, const rollout_level *given)
{
    validate_level(instance, given);
    int label = intern(instance, given->label);
    struct level *level = level_numbered(instance, given->level);
    level->label = label;
    level->weight = given->weight;
    level->budget = given->budget;
    level->coverage = given->coverage;
}

/* Whether the level names this item already. Refuses a mention that contradicts another. */
static bool is_repeat(const rollout_instance *instance, const struct mention *mention)
{
    const char *id = symbol_text(instance, mention->id);
    for (int at = mention->previous; at != NONE; at = instance->mentions.at[at].previous) {
        const struct mention *other = &instance->mentions.at[at];
        if (!mention_counts(instance, at))
            continue;
        if (other->place.metric != ROLLOUT_NO_METRIC && !same_place(other->place, mention->place))
            refuse("id", "\"%s\" is already at %.10g, %.10g in level %d; an id names one place", id, other->place.x,
                   other->place.y, other->level);
        if (other->level != mention->level)
            continue;
        if (other->weight != mention->weight || !same_number(other->penalty, mention->penalty))
            refuse("id", "level %d already has \"%s\", with another weight or penalty", other->level, id);
        return true;
    }
    return false;
}

static void add_demand(rollout_instance *instance, const rollout_demand *given)
{
    /* A later mention may be a bare id. */
    rollout_demand demand = *given, known;
    if (demand.id && demand.place.metric == ROLLOUT_NO_METRIC && rollout_find_demand(instance, demand.id, &known))
        demand.place = known.place;
    validate_demand(instance, &demand);

    struct mention mention = {.id = intern(instance, demand.id),
                              .level = demand.level,
                              .place = demand.place,
                              .weight = demand.weight,
                              .penalty = demand.penalty};
    mention.name = intern(instance, demand.name);
    mention.previous = instance->meanings.at[mention.id].last_mention;
    if (is_repeat(instance, &mention))
        return;
    RESERVE(instance->arena, instance->mentions, instance->mentions.count + 1);
    level_numbered(instance, demand.level)->demand_count++;
    instance->meanings.at[mention.id].last_mention = instance->mentions.count;
    PUSH(instance->arena, instance->mentions, mention);
}

static void set_discount_rate(rollout_instance *instance, double rate)
{
    validate_discount_rate(rate);
    instance->network.discount_rate = rate;
}

static void mark(rollout_instance *instance)
{
    RESERVE(instance->arena, instance->mark.levels, instance->levels.count + 1);
    instance->mark.levels.count = 0;
    APPEND(instance->arena, instance->mark.levels, instance->levels.at, instance->levels.count);
    instance->mark.symbols = instance->meanings.count;
    instance->mark.sites = instance->sites.count;
    instance->mark.nodes = instance->nodes.count;
    instance->mark.links = instance->links.count;
    instance->mark.mentions = instance->mentions.count;
    instance->mark.covers = instance->covers.count;
}

rollout_result rollout_add_site(rollout_instance *instance, const rollout_site *site, rollout_error *error)
{
    GUARDED(error, add_site(instance, site));
}

rollout_result rollout_add_node(rollout_instance *instance, const rollout_node *node, rollout_error *error)
{
    GUARDED(error, add_node(instance, node));
}

rollout_result rollout_add_link(rollout_instance *instance, const rollout_link *link, rollout_error *error)
{
    GUARDED(error, add_link(instance, link));
}

rollout_result rollout_add_demand(rollout_instance *instance, const rollout_demand *demand, rollout_error *error)
{
    GUARDED(error, add_demand(instance, demand));
}

rollout_result rollout_set_level(rollout_instance *instance, const rollout_level *level, rollout_error *error)
{
    GUARDED(error, set_level(instance, level));
}

rollout_result rollout_set_discount_rate(rollout_instance *instance, double rate, rollout_error *error)
{
    GUARDED(error, set_discount_rate(instance, rate));
}

rollout_result rollout_mark(rollout_instance *instance, rollout_error *error)
{
    GUARDED(error, mark(instance));
}

void rollout_clear_demand(rollout_instance *instance, int level)
{
    int index = level_index(instance, level);
    if (index != NONE) {
        instance->levels.at[index].cleared_before = instance->mentions.count;
        instance->levels.at[index].demand_count = 0;
    }
}

void rollout_revert(rollout_instance *instance)
{
    struct meaning *meanings = instance->meanings.at;
    while (instance->sites.count > instance->mark.sites)
        meanings[POP(instance->sites).id].site = NONE;
    while (instance->nodes.count > instance->mark.nodes)
        meanings[POP(instance->nodes).id].node = NONE;
    while (instance->links.count > instance->mark.links)
        meanings[POP(instance->links).id].link = NONE;
    while (instance->mentions.count > instance->mark.mentions) {
        struct mention mention = POP(instance->mentions);
        meanings[mention.id].last_mention = mention.previous;
    }
    instance->covers.count = instance->mark.covers;
    instance->meanings.count = instance->mark.symbols;
    id_truncate(&instance->symbols, instance->mark.symbols);
    instance->levels.count = instance->mark.levels.count;
    for (int i = 0; i < instance->levels.count; i++)
        instance->levels.at[i] = instance->mark.levels.at[i];
}
