/* The method's entry, and which homes any design could serve. */
#include "problems/fibre/design/design.h"
#include "problems/fibre/graph/distances.h"
#include "problems/fibre/steiner/steiner.h"
#include "verify/problems.h"

struct survey {
    struct arena *arena;
    const struct model *model;
    const int *plan;
    int stage;
};

/* By node, as a client of one tier: the metres to the nearest site that can itself be connected, and the least that its
 * route to the exchange can be. */
struct prospects {
    double *nearest, *route;
};

static bool has_prospects(const struct model *model, struct prospects prospects, int tier, int node)
{
    return isfinite(prospects.route[node]) && is_within_metres(prospects.nearest[node], model->tiers[tier].reach) &&
           is_within_metres(prospects.route[node], model->max_route);
}

/* `above` is for the next tier, and all NULL for the last. */
static struct prospects survey_tier(const struct survey *survey, int tier, struct prospects above)
{
    const struct model *model = survey->model;
    size_t nodes = (size_t)model->node_count;
    struct prospects own = {new_doubles(survey->arena, nodes, INFINITY), new_doubles(survey->arena, nodes, INFINITY)};
    for (int symbol = 0; symbol < model->instance->by_id.count; symbol++) {
        int node = model->node_of_symbol[symbol];
        if (node != NONE && tier_may_stand(&model->tiers[tier], symbol) &&
            (!above.route || has_prospects(model, above, tier + 1, node))) {
            own.nearest[node] = 0;
            own.route[node] = above.route ? above.route[node] : 0;
        }
    }
    extend_routes(survey->arena, survey->model, survey->plan, survey->stage, own.nearest, NULL);
    extend_routes(survey->arena, survey->model, survey->plan, survey->stage, own.route, NULL);
    return own;
}

static struct prospects survey_homes(const struct survey *survey)
{
    struct prospects prospects = survey_tier(survey, survey->model->tier_count - 1, (struct prospects){0});
    for (int tier = survey->model->tier_count - 2; tier >= 0; tier--)
        prospects = survey_tier(survey, tier, prospects);
    return prospects;
}

void design_find_servable(struct arena *arena, const struct model *model, const int *plan, int *servable)
{
    bool *has_builds = NEW(arena, bool, model->stage_count);
    for (int link = 0; link < model->link_count; link++)
        has_builds[plan[link] < model->stage_count ? plan[link] : 0] = true;
    FILL(servable, model->demand_count, NEVER);
    for (int stage = 0; stage < model->stage_count; stage++) {
        if (stage > 0 && !has_builds[stage])
            continue;
        struct survey survey = {arena_new(arena), model, plan, stage};
        struct prospects prospects = survey_homes(&survey);
        for (int demand = 0; demand < model->demand_count; demand++) {
            if (servable[demand] == NEVER && has_prospects(model, prospects, 0, model_demand_node(model, demand)))
                servable[demand] = stage;
        }
        arena_free(survey.arena);
    }
}

static void explain(struct arena *arena, const struct model *model, const char **reasons)
{
    struct survey survey = {arena, model, NEW(arena, int, model->link_count), 0};
    struct prospects prospects = survey_homes(&survey);
    const struct tier *first = &model->tiers[0];
    const int *joined = find_joined_nodes(arena, model, survey.plan, false);
    for (int demand = 0; demand < model->demand_count; demand++) {
        int node = model_demand_node(model, demand);
        if (joined[node] == NEVER || has_prospects(model, prospects, 0, node))
            continue;
        if (isinf(prospects.nearest[node]))
            reasons[demand] =
                arena_printf(arena, "no %s that it could use is in reach of the tiers above", first->name);
        else if (!is_within_metres(prospects.nearest[node], first->reach))
            reasons[demand] = arena_printf(arena,
                                           "the nearest place for a %s that is in reach of the tiers above is %.6g m "
                                           "away, and its reach is %.6g m",
                                           first->name, prospects.nearest[node], first->reach);
        else
            reasons[demand] =
                arena_printf(arena, "its shortest route through places for hubs is %.6g m, and \"max_route\" is %.6g m",
                             prospects.route[node], model->max_route);
    }
    explain_long_routes(arena, model, reasons);
}

const struct method design_method = {
    .problem = {.name = "steiner", .bit = IN_FIBRE | IN_STEINER, .verify = steiner_verify},
    .prepare = design_prepare,
    .find_served = design_find_servable,
    .explain = explain,
    .formulate = design_formulate,
    .read_design = design_of_solution,
    .model_size = design_model_size,
};
