#include "problems/fibre/layout/offer_layout.h"

struct draft {
    struct arena *arena;
    struct layout *layout;
    int *plan;
    struct design design;
    int frozen_purchases; /* the first */
};

static int first_stage(const struct layout *layout, const int *amounts)
{
    int stage = 0;
    while (stage < layout->plant->stage_count && amounts[stage] == 0)
        stage++;
    return stage;
}

static void add_hubs(struct draft *draft, int tier, int node)
{
    struct layout *layout = draft->layout;
    const struct plant *plant = layout->plant;
    int slot = plant_slot(plant, tier, node);
    if (layout->hub[slot] != NONE && plant->frozen_hub[slot] == NONE)
        PUSH(draft->arena, draft->design.connections,
             (struct connection){first_stage(layout, by_stage(layout, layout->sent, slot)), tier, plant->symbol[node],
                                 plant->symbol[layout->hub[slot]]});
    for (enum equipment kind = BOX; kind <= SPLITTER && layout->first[slot] != NONE; kind++) {
        layout_count_boxes(layout, slot, kind, layout->need);
        for (int stage = 0; stage < plant->stage_count; stage++) {
            if (layout->need[stage] > 0)
                PUSH(draft->arena, draft->design.purchases,
                     (struct purchase){stage, tier, kind, plant->symbol[node], 0, layout->need[stage]});
        }
    }
}

static void add_cables(struct draft *draft, int tier, int link, int *count)
{
    struct layout *layout = draft->layout;
    const struct cable_table *table = &layout->plant->cables[tier];
    layout_count_units(layout, tier, link, layout->need);
    cables_schedule(table, layout->need, layout->weight, layout->plant->stage_count, layout->lots, layout->asked);
    for (int stage = 0; stage < layout->plant->stage_count; stage++) {
        count_bundle(table, layout->asked[stage], count);
        for (int cable = 0; cable < table->tier->cable_count && layout->asked[stage] > 0; cable++) {
            if (count[cable] > 0)
                PUSH(draft->arena, draft->design.purchases,
                     (struct purchase){stage, tier, CABLE, link, cable, count[cable]});
            count[cable] = 0;
        }
    }
}

/* Of a stage's links or purchases, what could move to the stage before. */
struct advance {
    struct draft *draft;
    int stage;
    double excess;
    /* The cheapest that is dearer than the excess. One of the two is NONE. */
    int smallest_link, smallest_purchase;
    double smallest_cost;
    bool is_in_metres; /* so only links count */
};

static void consider(struct advance *advance, int link, int index)
{
    struct draft *draft = advance->draft;
    const struct task *task = draft->layout->plant->task;
    double cost = link != NONE ? (advance->is_in_metres ? task->work : task->cost)[link]
                               : purchase_cost(task->model, &draft->design.purchases.at[index]);
    if (cost <= advance->excess && (cost > 0 || link != NONE)) {
        --*(link != NONE ? &draft->plan[link] : &draft->design.purchases.at[index].stage);
        advance->excess -= cost;
    } else if (cost > 0 && cost < advance->smallest_cost) {
        *advance = (struct advance){draft, advance->stage, advance->excess, link, index, cost, advance->is_in_metres};
    }
}

/* A link must join a root when it is built, so `order` has parents first. */
static void advance_what_fits(struct advance *advance, const struct lists *order, int *joined)
{
    struct draft *draft = advance->draft;
    const struct layout *layout = draft->layout;
    const struct task *task = layout->plant->task;
    int stage = advance->stage;
    FOR_EACH_ITEM (node, order->item, lists_size(order)) {
        int link = layout->up[*node];
        if (link == NONE)
            continue;
        if (draft->plan[link] == stage && task->opens[link] < stage && joined[layout->parent[*node]] < stage &&
            advance->excess > 0)
            consider(advance, link, NONE);
        joined[*node] = MAX(joined[layout->parent[*node]], draft->plan[link]);
    }
    for (int i = draft->frozen_purchases;
         i < draft->design.purchases.count && advance->excess > 0 && !advance->is_in_metres; i++) {
        struct purchase purchase = draft->design.purchases.at[i], one = purchase;
        if (purchase.stage != stage || (purchase.kind == CABLE && draft->plan[purchase.place] >= stage))
            continue;
        one.count = 1;
        if (purchase.count > 1 && purchase_cost(task->model, &purchase) > advance->excess) {
            one.count = (int)fmax(1, fmin(advance->excess / purchase_cost(task->model, &one), purchase.count - 1));
            purchase.count -= one.count;

            PUSH(draft->arena, draft->design.purchases, purchase);
            draft->design.purchases.at[i] = one;
        }
        consider(advance, NONE, i);
    }
}

static double excess_at(const struct draft *draft, int stage, bool is_in_metres)
{
    const struct task *task = draft->layout->plant->task;
    long double used = 0;
    for (int link = 0; link < task->model->link_count; link++)
        used += draft->plan[link] == stage ? (is_in_metres ? task->work : task->cost)[link] : 0;
    FOR_EACH_ITEM (purchase, draft->design.purchases.at, is_in_metres ? 0 : draft->design.purchases.count)
        used += purchase->stage == stage ? purchase_cost(task->model, purchase) : 0;
    return (double)used - (is_in_metres ? task->most[TRENCH_CREW] : task->spend)[stage];
}

/* From the last stage back, a stage that spends or digs too much hands as little as it can to the one before. */
static bool build_ahead(struct draft *draft)
{
    const struct plant *plant = draft->layout->plant;
    struct lists order = lists_group(draft->arena, draft->layout->level, plant->node_count, plant->node_count);
    int *joined = NEW(draft->arena, int, plant->node_count);
    for (int stage = plant->stage_count - 1; stage >= 0; stage--) {
        for (;;) {
            bool is_in_metres = plant->task->most[TRENCH_CREW] && excess_at(draft, stage, true) > 0;
            double excess = excess_at(draft, stage, is_in_metres);
            if (excess <= 0)
                break;
            if (stage <= plant->model->first_open)
                return false;
            struct advance advance = {draft, stage, excess, NONE, NONE, INFINITY, is_in_metres};
            advance_what_fits(&advance, &order, joined);
            if (advance.excess < excess)
                continue;
            if (isinf(advance.smallest_cost))
                return false;
            --*(advance.smallest_link != NONE ? &draft->plan[advance.smallest_link]
                                              : &draft->design.purchases.at[advance.smallest_purchase].stage);
        }
    }
    return true;
}

bool offer_layout(struct worker *worker, struct task *task, struct layout *layout)
{
    const struct plant *plant = layout->plant;
    if (layout->faults > 0.5)
        return true;
    struct arena *arena = arena_new(worker->arena);
    struct draft draft = {arena, layout, NEW(arena, int, plant->link_count)};
    design_add(arena, &draft.design, plant->model->frozen, NEVER);
    draft.frozen_purchases = draft.design.purchases.count;
    for (int link = 0; link < plant->link_count; link++)
        draft.plan[link] = task->fixed[link] != NEVER ? task->fixed[link] : layout->dug[link];
    for (int tier = 0; tier < plant->tier_count; tier++) {
        int *count = NEW(arena, int, plant->model->tiers[tier].cable_count);
        for (int node = 0; node < plant->node_count; node++)
            add_hubs(&draft, tier, node);
        for (int link = 0; link < plant->link_count; link++) {
            if (layout->dug[link] != NEVER)
                add_cables(&draft, tier, link, count);
        }
    }
    bool is_within_spend = !task->spend || build_ahead(&draft);
    if (is_within_spend)
        task_offer_designs(worker, task, draft.plan, &draft.design);
    worker->work += 30 * (int64_t)plant->tier_count * plant->stage_count * (plant->node_count + plant->link_count);
    arena_free(arena);
    return is_within_spend;
}
