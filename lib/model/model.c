#include "model/model.h"
#include "model/obligations.h"
#include "model/radio.h"
#include "model/sales.h"
#include "model/tiers.h"

static void number_demand(struct arena *arena, struct model *model)
{
    const rollout_instance *instance = model->instance;
    int *stage_of = NEW(arena, int, instance->demand.count);
    for (int i = 0; i < instance->demand.count; i++) {
        const struct demand *entry = &instance->demand.at[i];
        bool is_first = first_entry(instance, instance->by_id.at[entry->id].last_entry) == i;
        stage_of[i] = is_first ? level_position(instance, entry->level) : NONE;
    }
    struct lists by_stage = lists_group(arena, stage_of, instance->demand.count, model->stage_count);
    model->demand_count = lists_size(&by_stage);
    model->demand = NEW(arena, struct demand, model->demand_count);
    model->due = NEW(arena, int, model->demand_count);
    model->demand_of_symbol = new_ints(arena, instance->by_id.count, NONE);
    for (int demand = 0; demand < model->demand_count; demand++) {
        model->demand[demand] = instance->demand.at[by_stage.item[demand]];
        model->due[demand] = stage_of[by_stage.item[demand]];
        model->demand_of_symbol[model->demand[demand].id] = demand;
    }
}

/* Where the objective is a cost, demand without a penalty must be served from the first level that sets no coverage
 * share. */
static void find_required(struct arena *arena, struct model *model)
{
    int *next_strict = new_ints(arena, model->stage_count + 1, NEVER);
    for (int stage = model->stage_count - 1; stage >= 0; stage--) {
        next_strict[stage] = level_is_lenient(&model->levels[stage]) ? next_strict[stage + 1] : stage;
        model->has_optional_demand |= next_strict[stage] != stage;
    }
    model->required = NEW(arena, int, model->demand_count);
    for (int demand = 0; demand < model->demand_count; demand++) {
        const struct demand *item = &model->demand[demand];
        bool is_optional = !isnan(item->penalty) || rollout_is_maximised(model->objective);
        model->required[demand] = item->required ? model->due[demand]
                                  : is_optional  ? NEVER
                                                 : next_strict[model->due[demand]];
        model->has_optional_demand |= model->required[demand] != model->due[demand];
    }
}

static const struct site *implied_sites(struct arena *arena, const struct model *model)
{
    if (isnan(model->instance->network.radius))
        refuse("network.radius", "the network needs a \"radius\"");
    struct site *sites = NEW(arena, struct site, model->demand_count);
    struct site site;
    record_set_defaults(&site_record, &site);
    for (int i = 0; i < model->demand_count; i++) {
        sites[i] = site;
        sites[i].id = model->demand[i].id;
        sites[i].place = model->demand[i].place;
    }
    return sites;
}

#define TERMS_OF(record) \
    (&(rollout_terms){(record).cost, (record).opex, (record).built, (record).committed, (record).earliest})

static void apply_terms(struct model *model, int object, const rollout_terms *terms)
{
    const char *path = object < model->site_count ? "network.sites" : "network.links",
               *id = model_object_id(model, object);
    int opens = level_position(model->instance, terms->earliest), fixed = NEVER;
    if (terms->built && opens > 0)
        refuse(path, "\"%s\" is built, yet its earliest level is %d; keep one of the two", id, terms->earliest);
    if (terms->built)
        fixed = 0;
    if (terms->committed != ROLLOUT_NO_LEVEL)
        opens = fixed = level_index(model->instance, terms->committed);
    if (fixed == NONE)
        refuse(path, "\"%s\" is committed for level %d, which the forecast does not have; add that level, even empty",
               id, terms->committed);
    model->opens[object] = opens < model->stage_count ? opens : NEVER;
    model->fixed[object] = fixed;
    model->built[object] = terms->built;
    model->cost[object] = terms->built ? 0 : terms->cost;
    model->opex[object] = terms->built && !model_is_removable(model, object) ? 0 : terms->opex;
}

static void number_objects(struct arena *arena, struct model *model)
{
    const rollout_instance *instance = model->instance;
    bool builds_sites = model->problem->builds_sites, implied = sites_are_implied(instance);
    if (builds_sites) {
        model->site_count = implied ? model->demand_count : instance->sites.count;
        model->sites = implied ? implied_sites(arena, model) : instance->sites.at;
    }
    int count = model->site_count + (!builds_sites || problem_is(model->problem, IN_FIBRE) ? instance->links.count : 0);
    model->object_count = model->plan_length = count;
    model->object_symbol = NEW(arena, int, count);
    model->object_of_symbol = new_ints(arena, instance->by_id.count, NONE);
    model->cost = NEW(arena, double, count);
    model->opex = NEW(arena, double, count);
    model->opens = new_ints(arena, 2 * count, NEVER);
    model->fixed = new_ints(arena, 2 * count, NEVER);
    model->built = NEW(arena, bool, count);
    for (int object = 0; object < count; object++) {
        int link = object - model->site_count;
        model->object_symbol[object] = link < 0 ? model->sites[object].id : instance->links.at[link].id;
        if (model->object_of_symbol[model->object_symbol[object]] != NONE)
            refuse(
                "network.links",
                "a site and a link both have the id \"%s\", and they share one list of builds; give the link another",
                model_object_id(model, object));
        model->object_of_symbol[model->object_symbol[object]] = object;
        apply_terms(model, object, link < 0 ? TERMS_OF(model->sites[object]) : TERMS_OF(instance->links.at[link]));
    }
}

static int number_node(struct model *model, int symbol)
{
    if (model->node_of_symbol[symbol] == NONE)
        model->node_of_symbol[symbol] = model->node_count++;
    return model->node_of_symbol[symbol];
}

static int named_node(const struct model *model, const char *path, const char *id)
{
    if (!id)
        return NONE;
    int symbol = find_symbol(model->instance, id);
    if (symbol == NONE || model->node_of_symbol[symbol] == NONE)
        refuse(path, "the %s \"%s\" is not a node of the network", strchr(path, '.') + 1, id);
    return model->node_of_symbol[symbol];
}

static void merge_roots(struct model *model)
{
    const rollout_instance *instance = model->instance;
    for (size_t i = 0; i < instance->network.root_count; i++) {
        int symbol = find_symbol(instance, instance->network.roots[i]);
        if (symbol != NONE)
            model->node_of_symbol[symbol] = 0;
        model->node_count = 1;
    }
}

/* A text may be in the instance as a name alone. */
static void check_roots(struct arena *arena, const struct model *model)
{
    const rollout_instance *instance = model->instance;
    if (instance->network.root_count == 0)
        return;
    bool *is_linked = NEW(arena, bool, instance->by_id.count);
    for (int link = 0; link < model->link_count; link++)
        is_linked[instance->links.at[link].from] = is_linked[instance->links.at[link].to] = true;
    FOR_EACH_ITEM (id, instance->network.roots, instance->network.root_count) {
        int symbol = find_symbol(instance, *id);
        if (symbol == NONE ||
            !(is_linked[symbol] || instance->by_id.at[symbol].node != NONE || model->demand_of_symbol[symbol] != NONE))
            refuse("network.roots", "the root \"%s\" is not a node of the network", *id);
    }
}

/* A search within a radius can then stop at the first link that is too long, however many a hub has. */
static void sort_ends_by_length(struct arena *arena, struct model *model)
{
    double *length = NEW(arena, double, 2 * model->link_count);
    for (int end = 0; end < 2 * model->link_count; end++)
        length[end] = model->instance->links.at[end / 2].cost;
    for (int node = 0; node < model->node_count; node++)
        sort_by_key(model->ends_at.item + model->ends_at.start[node], list_length(&model->ends_at, node), length);
}

static void number_nodes(struct arena *arena, struct model *model)
{
    const rollout_instance *instance = model->instance;
    model->node_of_symbol = new_ints(arena, instance->by_id.count, NONE);
    model->link_count = instance->links.count;
    merge_roots(model);
    model->end = NEW(arena, int, 2 * model->link_count);
    for (int link = 0; link < model->link_count; link++) {
        model->end[2 * link] = number_node(model, instance->links.at[link].from);
        model->end[2 * link + 1] = number_node(model, instance->links.at[link].to);
    }
    for (int node = 0; node < instance->nodes.count; node++)
        number_node(model, instance->nodes.at[node].id);
    bool has_backhaul = problem_is(model->problem, IN_BACKHAUL);
    for (int site = 0; site < model->site_count; site++)
        number_node(model, model_site_symbol(model, site));
    for (int demand = 0; demand < model->demand_count && !has_backhaul; demand++) {
        if (!model->problem->demands_links)
            number_node(model, model->demand[demand].id);
        else if (model->object_of_symbol[model->demand[demand].id] == NONE)
            refuse("levels", "level %d names \"%s\", which is not the id of a link", model->demand[demand].level,
                   model_demand_id(model, demand));
    }
    model->ends_at = lists_group(arena, model->end, 2 * model->link_count, model->node_count);
    if (instance->network.metric == ROLLOUT_GRAPH)
        sort_ends_by_length(arena, model);
    model->root = instance->network.root_count > 0 ? 0 : named_node(model, "network.root", instance->network.root);
    model->source = named_node(model, "network.source", instance->network.source);
    model->sink = named_node(model, "network.sink", instance->network.sink);
    if (problem_is(model->problem, IN_FIBRE) && model->root == NONE && model->demand_count > 0)
        model->root = model_demand_node(model, 0);
}

/* A site that names no node may simply be out of the links' reach. */
static void check_sites_are_linked(const struct model *model)
{
    for (int site = 0; site < model->site_count && problem_is(model->problem, IN_BACKHAUL); site++) {
        int symbol = model_site_symbol(model, site), node = model->node_of_symbol[symbol];
        if (model->sites[site].node != NONE && node != model->root && list_length(&model->ends_at, node) == 0)
            refuse("network.sites", "the site \"%s\" is on no link: none begins or ends at the node \"%s\"",
                   model_object_id(model, site), symbol_text(model->instance, symbol));
    }
}

static void check_objective(const struct model *model)
{
    if ((unsigned)model->objective > ROLLOUT_PROFIT)
        refuse("objective", "there is no objective %d", model->objective);
    if (rollout_is_maximised(model->objective) && !problem_is(model->problem, IN_ROLLOUTS))
        refuse("objective", "the objectives served and profit do not apply to the problem %s", model->problem->name);
    if (model->objective == ROLLOUT_RATIO && model_special_key(model))
        refuse("objective", "the objective ratio takes no \"%s\"; use sum, npv or budget", model_special_key(model));
    if (model->objective == ROLLOUT_RATIO && model->obligation_key)
        refuse("objective", "the objective ratio takes no \"%s\"; use sum, npv or budget", model->obligation_key);
    if (model->objective == ROLLOUT_RATIO && (model->has_optional_demand || model->has_yearly_caps))
        refuse("objective", "the objective ratio takes no %s; use sum, npv or budget",
               model->has_yearly_caps ? "\"spend\"" : "\"coverage\" or \"penalty\"");
}

static void read_levels(struct model *model)
{
    const rollout_instance *instance = model->instance;
    model->stage_count = instance->levels.count;
    model->levels = instance->levels.at;
    model->has_yearly_caps = yearly_cap_key(model);
    int last = model->levels[model->stage_count - 1].level;
    model->horizon = instance->network.horizon.is_given ? (int)instance->network.horizon.value : last;
    if (model->horizon < last)
        refuse("horizon",
               "\"horizon\" is %d, before the last level %d; it is the last year that counts, not a number of years",
               model->horizon, last);
}

struct model *model_new(struct arena *arena, const rollout_instance *instance, rollout_objective objective)
{
    if (instance->levels.count == 0)
        refuse("levels", "there is nothing to plan: the forecast has no levels");
    struct model *model = NEW(arena, struct model, 1);
    model->instance = instance;
    model->problem = instance->problem;
    model->objective = objective;

    model->has_optional_demand = rollout_is_maximised(objective);
    read_levels(model);
    number_demand(arena, model);
    find_required(arena, model);
    number_objects(arena, model);
    number_nodes(arena, model);
    check_roots(arena, model);
    check_sites_are_linked(model);
    read_radio_keys(arena, model);
    read_fibre_keys(arena, model);
    read_obligations(arena, model);
    read_sales_keys(arena, model);
    check_objective(model);
    return model;
}

struct model *model_anonymous(struct arena *arena, const struct problem *problem, int site_count, int demand_count)
{
    struct level *level = NEW(arena, struct level, 1);
    struct site *sites = NEW(arena, struct site, site_count), site = {0};
    struct demand *demand = NEW(arena, struct demand, demand_count), item = {0};
    record_set_defaults(&level_record, level);
    record_set_defaults(&site_record, &site);
    record_set_defaults(&demand_record, &item);
    FILL(sites, site_count, site);
    FILL(demand, demand_count, item);
    struct model *model = NEW(arena, struct model, 1);
    *model = (struct model){.problem = problem,
                            .stage_count = 1,
                            .levels = level,
                            .object_count = site_count,
                            .plan_length = site_count,
                            .site_count = site_count,
                            .sites = sites,
                            .object_symbol = new_ints(arena, site_count, NONE),
                            .cost = NEW(arena, double, site_count),
                            .opex = NEW(arena, double, site_count),
                            .opens = new_ints(arena, 2 * site_count, NEVER),
                            .fixed = new_ints(arena, 2 * site_count, NEVER),
                            .built = NEW(arena, bool, site_count),
                            .base = new_ints(arena, site_count, NONE),
                            .mast = new_range(arena, site_count),
                            .location = new_ints(arena, site_count, NONE),
                            .demand_count = demand_count,
                            .demand = demand,
                            .due = NEW(arena, int, demand_count),
                            .required = NEW(arena, int, demand_count),
                            .root = NONE,
                            .source = NONE,
                            .sink = NONE,
                            .max_route = INFINITY};
    FILL(model->opens, site_count, 0);
    return model;
}

int model_find_object(const struct model *model, const char *id)
{
    int symbol = find_symbol(model->instance, id);
    return symbol == NONE ? NONE : model->object_of_symbol[symbol];
}

double budget_with_rounding(double budget)
{
    return isnan(budget) ? INFINITY : budget * (1 + 2e-14);
}

struct span_index model_index_spans(struct arena *arena, const struct model *model)
{
    const char **ids = NEW(arena, const char *, model->object_count);
    for (int object = 0; object < model->object_count; object++)
        ids[object] = model_object_id(model, object);
    return span_index_new(arena, ids, model->object_count);
}
