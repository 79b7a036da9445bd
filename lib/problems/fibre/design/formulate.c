/* The exact model, for tiny instances. A client chooses among all simple paths within reach, and is connected by one of
 * them from some stage on. The trenches are those of the Steiner model. */
#include "problems/fibre/design/design.h"
#include "problems/fibre/graph/distances.h"
#include "problems/fibre/layout/plant.h"
#include "problems/fibre/steiner/steiner.h"

/* Beyond these, GLPK would not get far. */
enum { MOST_LINKS = 40, MOST_PATHS = 3000, MOST_STEPS = 100000 };

struct path {
    int tier, client, hub;
    uint64_t links; /* a bit for each */
    double metres;
    int connected, carried; /* its columns at the first stage; the other stages follow each */
};

struct exact_design {
    const struct plant *plant;
    struct arena *arena;
    struct formulation *formulation;
    VEC(struct path) paths;
    int steps;
    VEC(struct purchase) purchases; /* with a column in place of the count */
    int most_fibres;
};

static void extend_path(struct exact_design *exact, struct path path, bool *is_on_path)
{
    const struct plant *plant = exact->plant;
    if (exact->steps++ > MOST_STEPS ||
        path.metres > lenient_metres(fmin(plant->model->tiers[path.tier].reach, plant->model->max_route)))
        return;
    if (plant_is_site(plant, path.tier, path.hub))
        PUSH(exact->arena, exact->paths, path);
    is_on_path[path.hub] = true;
    FOR_EACH (end, plant->ends_at, path.hub) {
        if (!is_on_path[plant->end[end ^ 1]] && plant->task->opens[end / 2] != NEVER)
            extend_path(exact,
                        (struct path){path.tier, path.client, plant->end[end ^ 1], path.links | UINT64_C(1) << end / 2,
                                      path.metres + plant->model->metres[end / 2]},
                        is_on_path);
    }
    is_on_path[path.hub] = false;
}

static bool is_client(const struct plant *plant, int tier, int node)
{
    return tier == 0 ? plant->demand[node] != NONE : plant_is_site(plant, tier - 1, node);
}

/* NULL where it would be too large. */
static struct exact_design *exact_design_new(struct arena *arena, const struct task *task)
{
    if (task->model->link_count > MOST_LINKS || task->model->node_count > 2 * MOST_LINKS)
        return NULL;
    const struct plant *plant = plant_new(arena, task);
    struct exact_design *exact = CLONE(arena, (&(struct exact_design){plant, arena}), 1);
    bool *is_on_path = NEW(arena, bool, plant->node_count);
    for (int slot = 0; slot < plant->tier_count * plant->node_count; slot++) {
        int tier = slot / plant->node_count, node = slot % plant->node_count;
        if (is_client(plant, tier, node))
            extend_path(exact, (struct path){tier, node, node}, is_on_path);
    }
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count)
        exact->most_fibres += model_fibres(task->model, plant->demand[*home]);
    return exact->steps > MOST_STEPS || exact->paths.count > MOST_PATHS ? NULL : exact;
}

const void *design_prepare(struct worker *worker, const struct model *model)
{
    struct arena *arena = arena_new(worker->arena);
    const struct exact_design *exact = exact_design_new(arena, task_new(arena, model, &design_method));
    double paths = exact ? (double)exact->paths.count : INFINITY;
    arena_free(arena);
    return CLONE(worker->arena, &paths, 1);
}

double design_model_size(const struct task *task)
{
    return steiner_model_size(task) + 20 * *(const double *)task->model->prepared * task->stage_count;
}

static struct milp *milp_of(const struct exact_design *exact)
{
    return &exact->formulation->milp;
}

static int whole_column(struct milp *milp, double price, double upper)
{
    int column = milp_column(milp, price, upper);
    milp->is_integer.at[column] = true;
    return column;
}

static void at_most(struct milp *milp, int column, double times, int other)
{
    milp_term(milp, other, times);
    milp_term(milp, column, -1);
    milp_close_row(milp, 0, INFINITY);
}

static void add_path_columns(struct exact_design *exact, struct path *path)
{
    struct milp *milp = milp_of(exact);
    const struct plant *plant = exact->plant;
    const struct task *task = plant->task;
    int slot = plant_slot(plant, path->tier, path->client);
    int first = plant->frozen_hub[slot] != NONE
                    ? plant->frozen_since[slot]
                    : MAX(task->model->first_open, path->tier == 0 ? task->due[plant->demand[path->client]] : 0);
    first = plant->frozen_hub[slot] == NONE || plant->frozen_hub[slot] == path->hub ? first : NEVER;
    path->connected = milp->objective.count;
    for (int stage = 0; stage < task->stage_count; stage++)
        whole_column(milp, 0, stage >= first);
    path->carried = path->tier == 0 ? NONE : milp->objective.count;
    for (int stage = 0; path->tier > 0 && stage < task->stage_count; stage++)
        whole_column(milp, 0, exact->most_fibres);
    for (int stage = 0; stage < task->stage_count; stage++) {
        if (stage > 0)
            at_most(milp, path->connected + stage - 1, 1, path->connected + stage);
        if (path->tier > 0)
            at_most(milp, path->carried + stage, exact->most_fibres, path->connected + stage);
    }
}

/* Which paths a row is about. NONE is any. */
struct selection {
    int tier, client, hub, link;
};

static bool is_selected(const struct path *path, struct selection selection)
{
    return path->tier == selection.tier && (selection.client == NONE || path->client == selection.client) &&
           (selection.hub == NONE || path->hub == selection.hub) &&
           (selection.link == NONE || (path->links >> selection.link & 1));
}

/* Each of these two is false where no path is selected. */
static bool add_connected(struct exact_design *exact, struct selection selection, int stage, double coefficient)
{
    int before = lists_open_length(&milp_of(exact)->rows);
    FOR_EACH_ITEM (path, exact->paths.at, exact->paths.count) {
        if (is_selected(path, selection))
            milp_term(milp_of(exact), path->connected + stage, coefficient);
    }
    return lists_open_length(&milp_of(exact)->rows) > before;
}

static void add_fibres(struct exact_design *exact, struct selection selection, int stage, double coefficient)
{
    FOR_EACH_ITEM (path, exact->paths.at, exact->paths.count) {
        if (is_selected(path, selection) && path->tier > 0)
            milp_term(milp_of(exact), path->carried + stage, coefficient);
        else if (is_selected(path, selection))
            milp_term(milp_of(exact), path->connected + stage,
                      coefficient * model_fibres(exact->plant->model, exact->plant->demand[path->client]));
    }
}

static int frozen_count(const struct model *model, struct purchase item)
{
    int count = 0;
    FOR_EACH_ITEM (frozen, model->frozen->purchases.at, model->frozen ? model->frozen->purchases.count : 0)
        count += frozen->stage == item.stage && frozen->tier == item.tier && frozen->kind == item.kind &&
                         frozen->place == item.place && frozen->cable == item.cable
                     ? frozen->count
                     : 0;
    return count;
}

/* A column for each stage, for at most this many beyond those that are frozen. Returns the first. */
static int add_purchases(struct exact_design *exact, struct purchase item, int most)
{
    const struct task *task = exact->plant->task;
    struct milp *milp = milp_of(exact);
    int first = milp->objective.count;
    for (item.stage = 0; item.stage < task->stage_count; item.stage++) {
        item.count = 1;
        double cost = purchase_cost(task->model, &item);
        int frozen = frozen_count(task->model, item);
        item.count = whole_column(milp, cost * task->capital[item.stage],
                                  frozen + (item.stage < task->model->first_open ? 0 : most));
        PUSH(exact->arena, exact->purchases, item);
        PUSH(exact->arena, exact->formulation->outlays, (struct outlay){item.count, item.stage, cost});
        if (frozen > 0) {
            milp_term(milp, item.count, 1);
            milp_close_row(milp, frozen, INFINITY);
        }
    }
    return first;
}

static void add_so_far(struct milp *milp, int first, int stage, double coefficient)
{
    for (int column = first; column <= first + stage; column++)
        milp_term(milp, column, coefficient);
}

static void add_hub(struct exact_design *exact, int tier, int node)
{
    const struct plant *plant = exact->plant;
    const struct tier *kind = &plant->model->tiers[tier];
    struct milp *milp = milp_of(exact);
    int symbol = plant->symbol[node], ports = MIN(kind->ports, exact->most_fibres),
        split = MIN(kind->split, exact->most_fibres);
    int boxes = add_purchases(exact, (struct purchase){0, tier, BOX, symbol},
                              kind->takes_boxes[symbol] ? divide_up(exact->most_fibres, kind->ports) : 0);
    int splitters = kind->split > 1 ? add_purchases(exact, (struct purchase){0, tier, SPLITTER, symbol},
                                                    divide_up(exact->most_fibres, kind->split))
                                    : NONE;
    struct selection arriving = {tier, NONE, node, NONE}, leaving = {tier + 1, node, NONE, NONE};
    for (int stage = 0; stage < plant->stage_count; stage++) {
        add_so_far(milp, boxes, stage, ports);
        add_fibres(exact, arriving, stage, -1);
        milp_close_row(milp, -(double)ports * kind->built[symbol], INFINITY);
        if (splitters != NONE) {
            add_so_far(milp, splitters, stage, split);
            add_fibres(exact, arriving, stage, -1);
            milp_close_row(milp, 0, INFINITY);
        }
        if (tier < plant->tier_count - 1) {
            add_fibres(exact, leaving, stage, split);
            add_fibres(exact, arriving, stage, -1);
            milp_close_row(milp, 0, INFINITY);
        }
        /* These add nothing to the whole solutions, and much to the relaxation. */
        for (int client = 0; client < plant->node_count; client++) {
            if (kind->built[symbol] == 0 &&
                add_connected(exact, (struct selection){tier, client, node, NONE}, stage, -1)) {
                add_so_far(milp, boxes, stage, 1);
                milp_close_row(milp, 0, INFINITY);
            }
            if (tier < plant->tier_count - 1 &&
                add_connected(exact, (struct selection){tier, client, node, NONE}, stage, -1)) {
                add_connected(exact, leaving, stage, 1);
                milp_close_row(milp, 0, INFINITY);
            }
        }
    }
}

/* `arcs` are the link's two columns in the forest. */
static void add_lane(struct exact_design *exact, int tier, int link, int arcs)
{
    const struct plant *plant = exact->plant;
    const struct tier *kind = &plant->model->tiers[tier];
    struct milp *milp = milp_of(exact);
    int stages = plant->stage_count, first = milp->objective.count;
    for (int cable = 0; cable < kind->cable_count; cable++)
        add_purchases(exact, (struct purchase){0, tier, CABLE, link, cable},
                      divide_up(exact->most_fibres, (int)kind->cables[cable].fibres));
    for (int column = first, end = milp->objective.count; column < end; column++) {
        formulation_add_standing_times(exact->formulation, link, 0, (column - first) % stages, milp->upper.at[column]);
        milp_term(milp, column, -1);
        milp_close_row(milp, 0, INFINITY);
        milp_term(milp, arcs + 1, milp->upper.at[column]);
        at_most(milp, column, milp->upper.at[column], arcs);
    }
    for (int stage = 0; stage < stages; stage++) {
        for (int cable = 0; cable < kind->cable_count; cable++)
            add_so_far(milp, first + cable * stages, stage, fmin(kind->cables[cable].fibres, exact->most_fibres));
        add_fibres(exact, (struct selection){tier, NONE, NONE, link}, stage, -1);
        milp_close_row(milp, 0, INFINITY);
        for (int client = 0; client < plant->node_count; client++) {
            struct selection passing = {tier, client, NONE, link};
            if (!add_connected(exact, passing, stage, -1))
                continue;
            for (int cable = 0; cable < kind->cable_count; cable++)
                add_so_far(milp, first + cable * stages, stage, 1);
            milp_close_row(milp, 0, INFINITY);
            add_connected(exact, passing, stage, -1);
            formulation_add_standing(exact->formulation, link, 0, stage);
            milp_close_row(milp, 0, INFINITY);
        }
    }
}

/* One arc at most enters each node, and none a root. Returns the first arc's column. */
static int add_forest(struct exact_design *exact)
{
    const struct plant *plant = exact->plant;
    struct milp *milp = milp_of(exact);
    int arcs = milp->objective.count;
    for (int end = 0; end < 2 * plant->link_count; end++)
        whole_column(milp, 0, plant->end[end] != plant->end[end ^ 1]);
    for (int node = 0; node < plant->node_count; node++) {
        FOR_EACH (end, plant->ends_at, node)
            milp_term(milp, arcs + end, 1);
        milp_close_row(milp, -INFINITY, node >= plant->root_count);
    }
    for (int link = 0; link < plant->link_count && has_forest_rule(plant->task); link++) {
        formulation_add_standing_times(exact->formulation, link, 0, plant->stage_count - 1, -1);
        add_so_far(milp, arcs + 2 * link, 1, 1);
        milp_close_row(milp, 0, INFINITY);
    }
    return arcs;
}

static void add_client(struct exact_design *exact, int tier, int client)
{
    const struct plant *plant = exact->plant;
    struct milp *milp = milp_of(exact);
    struct selection own = {tier, client, NONE, NONE};
    add_connected(exact, own, plant->stage_count - 1, 1);
    milp_close_row(milp, -INFINITY, 1);
    for (int stage = tier == 0 ? plant->task->due[plant->demand[client]] : NEVER; stage < plant->stage_count; stage++) {
        add_connected(exact, own, stage, 1);
        milp_term(milp,
                  stage < plant->frozen_since[client] || plant->model->area
                      ? formulation_left_out(exact->formulation, plant->demand[client], stage)
                      : NONE,
                  1);
        milp_close_row(milp, 1, plant->model->area ? INFINITY : 1);
    }
}

/* A column for each hub holds the longest route to it. */
static void limit_routes(struct exact_design *exact)
{
    const struct plant *plant = exact->plant;
    struct milp *milp = milp_of(exact);
    double limit = lenient_metres(plant->model->max_route);
    int routes = milp->objective.count;
    for (int slot = 0; slot < plant->tier_count * plant->node_count; slot++)
        milp_column(milp, 0, limit);
    FOR_EACH_ITEM (path, exact->paths.at, exact->paths.count) {
        double slack = path->tier > 0 ? limit : 0;
        milp_term(milp, routes + plant_slot(plant, path->tier, path->hub), 1);
        milp_term(milp, path->tier > 0 ? routes + plant_slot(plant, path->tier - 1, path->client) : NONE, -1);
        milp_term(milp, path->connected + plant->stage_count - 1, -path->metres - slack);
        milp_close_row(milp, -slack, INFINITY);
    }
}

void design_formulate(struct worker *worker, struct formulation *formulation)
{
    struct exact_design *exact = exact_design_new(formulation->milp.arena, formulation->task);
    if (!exact)
        refuse("network.tiers", "only a tiny instance with \"tiers\" can be exported, of at most %d links", MOST_LINKS);
    const struct plant *plant = exact->plant;
    exact->formulation = formulation;
    formulation->own = exact;
    steiner_formulate(worker, formulation);
    FOR_EACH_ITEM (path, exact->paths.at, exact->paths.count)
        add_path_columns(exact, path);
    int arcs = add_forest(exact);
    for (int tier = 0; tier < plant->tier_count; tier++) {
        for (int node = 0; node < plant->node_count; node++) {
            if (is_client(plant, tier, node))
                add_client(exact, tier, node);
            if (plant_is_site(plant, tier, node))
                add_hub(exact, tier, node);
        }
        for (int link = 0; link < plant->link_count; link++)
            add_lane(exact, tier, link, arcs + 2 * link);
    }
    if (isfinite(plant->model->max_route))
        limit_routes(exact);
}

/* Writes the connections that carry a home's fibres, from the stage at which they do. Returns their links. */
static uint64_t read_connections(const struct exact_design *exact, const double *solution, struct design *design,
                                 int *in_use)
{
    const struct plant *plant = exact->plant;
    uint64_t links = 0;
    FOR_EACH_ITEM (path, exact->paths.at, exact->paths.count) {
        int slot = plant_slot(plant, path->tier, path->client),
            stage = path->tier == 0 ? 0 : in_use[slot - plant->node_count];
        while (stage < plant->stage_count && solution[path->connected + stage] < 0.5)
            stage++;
        if (stage >= plant->stage_count)
            continue;
        int *hub = &in_use[plant_slot(plant, path->tier, path->hub)];
        *hub = MIN(*hub, stage);
        links |= path->links;
        if (plant->frozen_hub[slot] == NONE)
            PUSH(exact->arena, design->connections,
                 (struct connection){stage, path->tier, plant->symbol[path->client], plant->symbol[path->hub]});
    }
    return links;
}

/* What is free may be bought for nothing, so all that serves no connection is left out. */
struct design design_of_solution(const struct formulation *formulation, const double *solution, int *plan)
{
    const struct exact_design *exact = formulation->own;
    const struct plant *plant = exact->plant;
    struct design design = {0};
    design_add(exact->arena, &design, plant->model->frozen, NEVER);
    int *in_use = new_ints(exact->arena, plant->tier_count * plant->node_count, NEVER);
    uint64_t links = read_connections(exact, solution, &design, in_use);
    FOR_EACH_ITEM (item, exact->purchases.at, exact->purchases.count) {
        struct purchase purchase = *item;
        purchase.count = (int)round(solution[item->count]) - frozen_count(plant->model, *item);
        bool is_used = item->kind == CABLE
                           ? links >> item->place & 1
                           : in_use[plant_slot(plant, item->tier, plant->node_of[item->place])] != NEVER;
        if (purchase.count > 0 && is_used)
            PUSH(exact->arena, design.purchases, purchase);
    }
    /* Under `spend`, a link that carries nothing may be what joins another to the root in time. */
    for (int link = 0; link < plant->link_count && (!plant->model->has_yearly_caps || has_forest_rule(plant->task));
         link++)
        plan[link] = links >> link & 1 ? plan[link] : NEVER;
    for (int link = 0; link < plant->link_count; link++)
        plan[link] = plant->task->fixed[link] != NEVER ? plant->task->fixed[link] : plan[link];
    return design;
}
