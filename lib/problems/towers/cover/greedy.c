/* A first plan and a first bound, in time and memory proportional to the reach lists: the greedy rule of Chvátal ("A
 * greedy heuristic for the set-covering problem", 1979) with lazy updates, where bringing a site forward costs the
 * difference in price. */
#include "base/heap.h"
#include "problems/towers/cover/cover.h"

struct greedy {
    struct worker *worker;
    struct arena *arena;
    const struct task *task;
    const struct reach *reach;
    int *plan, *served;
    double *gain, *penalty; /* scratch, by stage */
};

/* Each demand item by its stage in `need`; or, by weight, only until `shortfall` is made up. */
struct goal {
    const int *need;
    bool by_weight;
    double shortfall;
};

static struct greedy greedy_begin(struct worker *worker, const struct task *task, int *plan)
{
    const struct model *model = task->model;
    struct arena *arena = arena_new(worker->arena);
    struct greedy greedy = {worker, arena, task, model->prepared, plan, new_ints(arena, model->demand_count, NEVER)};
    greedy.gain = NEW(arena, double, share_row_count(task));
    greedy.penalty = NEW(arena, double, task->stage_count);
    for (int site = 0; site < model->object_count; site++)
        plan[site] = MIN(MAX(plan[site], task->opens[site]), task->fixed[site]);
    cover_find_served(arena, model, plan, greedy.served);
    return greedy;
}

static double price_of(const struct greedy *greedy, int site, int stage)
{
    return stage == NEVER ? 0 : task_biased_price(greedy->task, site, stage);
}

static double worth(const struct greedy *greedy, const struct goal *goal, int demand)
{
    return goal->by_weight ? greedy->task->model->demand[demand].weight : 1;
}

/* The site's least price for a unit of gain, and the stage that gives it. */
static double best_offer(const struct greedy *greedy, const struct goal *goal, int site, int *best_stage)
{
    const struct task *task = greedy->task;
    FILL(greedy->gain, task->stage_count, 0);
    FOR_EACH (demand, greedy->reach->demand_of, site) {
        if (greedy->served[demand] > goal->need[demand])
            greedy->gain[goal->need[demand]] += worth(greedy, goal, demand);
    }
    worker_persist(greedy->worker, 60 + 3 * (int64_t)list_length(&greedy->reach->demand_of, site));
    double best = INFINITY, gain = 0, paid = price_of(greedy, site, greedy->plan[site]);
    for (int stage = task->stage_count - 1; stage >= task->opens[site]; stage--) {
        gain += greedy->gain[stage];
        double ratio = (price_of(greedy, site, stage) - paid) / MIN(gain, goal->shortfall);
        if (greedy->gain[stage] > 0 && ratio < best) {
            best = ratio;
            *best_stage = stage;
        }
    }
    return best;
}

static void build(struct greedy *greedy, struct goal *goal, int site, int stage)
{
    greedy->plan[site] = stage;
    FOR_EACH (demand, greedy->reach->demand_of, site) {
        if (greedy->served[demand] > goal->need[demand] && stage <= goal->need[demand])
            goal->shortfall -= worth(greedy, goal, demand);
        greedy->served[demand] = MIN(greedy->served[demand], stage);
    }
}

/* Returns the last price paid for a unit. */
static double pursue(struct greedy *greedy, struct goal goal)
{
    struct heap offers = {greedy->arena};
    int stage = NEVER;
    double last = 0;
    for (int site = 0; site < greedy->task->model->object_count; site++) {
        double ratio = best_offer(greedy, &goal, site, &stage);
        if (isfinite(ratio))
            heap_push(&offers, ratio, site);
    }
    while (offers.count > 0 && goal.shortfall > 0) {
        struct heap_entry offer = heap_pop(&offers);
        double ratio = best_offer(greedy, &goal, offer.item, &stage);
        if (isinf(ratio))
            continue;
        if (ratio <= heap_least(&offers)) {
            build(greedy, &goal, offer.item, stage);
            last = offer.key;
        }
        heap_push(&offers, ratio, offer.item);
    }
    return last;
}

/* By row of the shares: the weight that could still be left out. */
static double *spare_weights(const struct greedy *greedy)
{
    const struct task *task = greedy->task;
    double *spare = CLONE(greedy->arena, task->allowance, share_row_count(task));
    for (int demand = 0, count = task_has_shares(task) ? task->model->demand_count : 0; demand < count; demand++) {
        for (int stage = task->due[demand]; stage < MIN(greedy->served[demand], task->stage_count); stage++)
            add_to_shares(task, spare, model_region(task->model, demand), stage, -task->model->demand[demand].weight);
    }
    return spare;
}

/* Writes the last price that each row has paid for a unit, where `marginal` is not NULL. */
static void meet_shares_at(struct greedy *greedy, int stage, double *marginal)
{
    const struct task *task = greedy->task;
    const struct model *model = task->model;
    int *need = NEW(greedy->arena, int, model->demand_count);
    for (int region = model->region_count; region >= 0; region--) {
        double excess = -task->allowance[share_row(task, region, stage)];
        for (int demand = 0; isfinite(excess) && demand < model->demand_count; demand++) {
            need[demand] =
                task->due[demand] <= stage && (region == 0 || model->region[demand] == region) ? stage : NEVER;
            excess += greedy->served[demand] > need[demand] ? model->demand[demand].weight : 0;
        }
        double last = excess > 0 ? pursue(greedy, (struct goal){need, true, excess}) : 0;
        if (marginal)
            marginal[share_row(task, region, stage)] = last;
    }
}

/* Tallies, by stage, the weight and the penalties that depend on this site alone. Returns the first stage at which
 * required demand does. */
static int tally_dependants(const struct greedy *greedy, int site)
{
    const struct task *task = greedy->task;
    int latest = NEVER;
    FILL(greedy->gain, share_row_count(task), 0);
    FILL(greedy->penalty, task->stage_count, 0);
    FOR_EACH (demand, greedy->reach->demand_of, site) {
        int first = MAX(greedy->plan[site], task->due[demand]), otherwise = NEVER;
        FOR_EACH (other, greedy->reach->sites_of, demand) {
            otherwise = other == site ? otherwise : MIN(otherwise, greedy->plan[other]);
            if (otherwise <= first)
                break;
        }
        if (otherwise > task->required[demand])
            latest = MIN(latest, task->required[demand]);
        if (latest == greedy->plan[site])
            break;
        for (int stage = first; stage < MIN(otherwise, task->stage_count); stage++) {
            add_to_shares(task, greedy->gain, model_region(task->model, demand), stage,
                          task->model->demand[demand].weight);
            greedy->penalty[stage] += task_loss(task, demand, stage);
        }
    }
    worker_persist(greedy->worker, 20 * (int64_t)list_length(&greedy->reach->demand_of, site));
    return latest;
}

static bool can_spare(const struct greedy *greedy, const double *spare, int stage)
{
    for (int row = stage; row < share_row_count(greedy->task); row += greedy->task->stage_count) {
        if (greedy->gain[row] > spare[row])
            return false;
    }
    return true;
}

static void put_off(struct greedy *greedy, int site, double *spare)
{
    int count = greedy->task->stage_count, first = greedy->plan[site], best_stage = first;
    int latest = MIN(tally_dependants(greedy, site), count);
    double least = price_of(greedy, site, first), penalties = 0;
    for (int stage = first; stage < latest && can_spare(greedy, spare, stage); stage++) {
        int next = stage + 1 < count ? stage + 1 : NEVER;
        penalties += greedy->penalty[stage];
        if (price_of(greedy, site, next) + penalties <= least) {
            least = price_of(greedy, site, next) + penalties;
            best_stage = next;
        }
    }
    for (int row = 0; row < share_row_count(greedy->task); row++)
        spare[row] -= row % count >= first && row % count < best_stage ? greedy->gain[row] : 0;
    greedy->plan[site] = best_stage;
}

/* Sites that cost most for what depends on them go first. */
static void put_off_all(struct greedy *greedy)
{
    const struct task *task = greedy->task;
    double *spare = spare_weights(greedy);
    double *value_for_money = NEW(greedy->arena, double, task->model->object_count);
    int_vec sites = {0};
    for (int row = 0; row < share_row_count(task); row++)
        spare[row] = fmax(0, spare[row]) * (1 - 1e-12);
    for (int site = 0; site < task->model->object_count; site++) {
        int stage = greedy->plan[site];
        if (stage == NEVER || task->fixed[site] != NEVER)
            continue;
        if (task->has_optional_demand)
            tally_dependants(greedy, site);
        value_for_money[site] =
            (task->has_optional_demand ? greedy->gain[stage] + 1e-9 : 1) / price_of(greedy, site, stage);
        PUSH(greedy->arena, sites, site);
    }
    sort_by_key(sites.at, sites.count, value_for_money);
    for (int i = 0; i < sites.count; i++)
        put_off(greedy, sites.at[i], spare);
}

void greedy_repair(struct worker *worker, const struct task *task, int *plan, double *marginal)
{
    struct greedy greedy = greedy_begin(worker, task, plan);
    pursue(&greedy, (struct goal){task->required, false, INFINITY});
    for (int stage = 0; stage < task->stage_count && task_has_shares(task); stage++)
        meet_shares_at(&greedy, stage, marginal);
    put_off_all(&greedy);
    arena_free(greedy.arena);
}

void greedy_avoid_penalties(struct worker *worker, const struct task *task, int *plan)
{
    struct greedy greedy = greedy_begin(worker, task, plan);
    int *need = CLONE(greedy.arena, task->required, task->model->demand_count);
    for (int demand = 0; demand < task->model->demand_count; demand++) {
        if (task->due[demand] != NEVER && task_loss(task, demand, task->due[demand]) > 0)
            need[demand] = task->due[demand];
    }
    pursue(&greedy, (struct goal){need, false, INFINITY});
    arena_free(greedy.arena);
}

/* Each required item is charged all that the prices of its sites still leave, those with the fewest sites first. */
double greedy_bound(struct worker *worker, const struct task *task)
{
    const struct model *model = task->model;
    const struct reach *reach = model->prepared;
    struct arena *arena = arena_new(worker->arena);
    size_t stages = (size_t)task->stage_count;
    double *slack = NEW(arena, double, (size_t)model->object_count *stages), bound = 0;
    for (size_t site = 0; site < (size_t)model->object_count; site++) {
        for (size_t stage = 0; stage < stages; stage++)
            slack[site * stages + stage] = task_price(task, (int)site, (int)stage);
    }
    int *choices = NEW(arena, int, model->demand_count);
    for (int demand = 0; demand < model->demand_count; demand++)
        choices[demand] = task->required[demand] == NEVER ? NONE : list_length(&reach->sites_of, demand);
    struct lists by_choices = lists_group(arena, choices, model->demand_count, model->object_count + 1);

    for (int i = 0; i < lists_size(&by_choices); i++) {
        int demand = by_choices.item[i];
        double charge = INFINITY;
        FOR_EACH (site, reach->sites_of, demand) {
            for (int stage = 0; stage <= task->required[demand]; stage++)
                charge = MIN(charge, slack[(size_t)site * stages + (size_t)stage]);
            if (charge <= 0)
                break;
        }
        worker_persist(worker, 100);
        if (charge <= 0)
            continue;
        bound += charge;
        FOR_EACH (site, reach->sites_of, demand) {
            for (int stage = 0; stage <= task->required[demand]; stage++)
                slack[(size_t)site * stages + (size_t)stage] -= charge;
        }
    }
    arena_free(arena);
    return safe_bound(bound, 0);
}
