/* A schedule counts cables link by link. This joins them into runs, along the routes of the longest connections. */
#include "base/lists.h"
#include "report/facts/plant.h"

/* Cables of one kind and year in one link, that no run has yet. */
struct stock {
    const rollout_cable *cable;
    int tier, level, left;
};

struct joining {
    struct arena *arena;
    const struct report *future;
    VEC(struct stock) stocks;
    int_vec build_of; /* beside the stocks */
    struct lists in_build;
    run_vec runs;
};

static void take_stock(struct joining *joining)
{
    const struct plant *plant = joining->future->plant;
    const rollout_schedule *schedule = joining->future->schedule;
    RESERVE(joining->arena, joining->stocks, 1);
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        FOR_EACH_ITEM (laid, step->cables, step->cable_count) {
            int build = id_find(&plant->forest.links, laid->link);
            if (build == NONE || !cable_of(plant, laid) || !joining->future->builds.at[build].is_used)
                continue;
            PUSH(joining->arena, joining->stocks,
                 (struct stock){cable_of(plant, laid), tier_of(plant, laid->tier), step->level, laid->count});
            PUSH(joining->arena, joining->build_of, build);
        }
    }
    joining->in_build =
        lists_group(joining->arena, joining->build_of.at, joining->stocks.count, joining->future->builds.count);
}

static bool continues(const struct stock *stock, const struct run *run)
{
    return run && stock->cable == run->cable && stock->level == run->level;
}

/* What goes on with the run, or else what was laid for this level, or else any; NULL where the tier has none left. */
static struct stock *choose_stock(const struct joining *joining, int build, const struct drop *drop,
                                  const struct run *run)
{
    struct stock *chosen = NULL;
    FOR_EACH (index, joining->in_build, build) {
        struct stock *stock = &joining->stocks.at[index];
        if (stock->left > 0 && stock->tier == drop->tier &&
            (!chosen || (!continues(chosen, run) && (continues(stock, run) || stock->level == drop->level))))
            chosen = stock;
    }
    return chosen;
}

/* Lays one cable of the stock from this node, as a new run unless it goes on with `run`. Returns the run. */
static struct run *lay(struct joining *joining, struct run *run, struct stock *stock, rollout_node from,
                       rollout_node to)
{
    int build = joining->build_of.at[stock - joining->stocks.at];
    if (!continues(stock, run)) {
        PUSH(joining->arena, joining->runs,
             (struct run){stock->cable, stock->tier, stock->level, from.id,
                          .cabinet = cabinet_at(joining->future->plant, build, stock->tier)});
        run = &joining->runs.at[joining->runs.count - 1];
        PUSH(joining->arena, run->path, from.place);
    }
    stock->left--;
    run->to = to.id;
    run->metres += joining->future->builds.at[build].length;
    PUSH(joining->arena, run->path, to.place);
    return run;
}

/* From the hub down. False where no cable was left on the route. */
static bool follow(struct joining *joining, const struct drop *drop, int_vec *path)
{
    const struct forest *forest = &joining->future->plant->forest;
    int before = joining->runs.count;
    struct run *run = NULL;
    trace_drop(joining->arena, joining->future->plant, drop, path);
    for (int i = path->count - 1; i > 0; i--) {
        int index = build_between(forest, path->at[i], path->at[i - 1]);
        const struct build *build = &joining->future->builds.at[index];
        struct stock *stock = choose_stock(joining, index, drop, run);
        bool is_forward = id_find(&forest->nodes, build->from.id) == path->at[i];
        run = stock
                  ? lay(joining, run, stock, is_forward ? build->from : build->to, is_forward ? build->to : build->from)
                  : NULL;
    }
    return joining->runs.count > before;
}

/* By level, and within one from the exchange down. */
static run_vec in_order(struct arena *arena, run_vec runs)
{
    int *order = new_range(arena, runs.count);
    double *key = NEW(arena, double, runs.count);
    for (int i = 0; i < runs.count; i++)
        key[i] = (double)runs.at[i].level * ROLLOUT_MAX_TIERS - runs.at[i].tier;
    sort_by_key(order, runs.count, key);
    run_vec sorted = {0};
    FOR_EACH_ITEM (index, order, runs.count) {
        struct run run = runs.at[*index];
        for (int i = 0; i < run.path.count; i++)
            run.path.count = run.path.at[i].metric ? run.path.count : 0;
        PUSH(arena, sorted, run);
    }
    return sorted;
}

run_vec list_runs(struct arena *arena, const struct report *future)
{
    const struct plant *plant = future->plant;
    struct joining joining = {arena, future};
    take_stock(&joining);
    int *order = new_range(arena, plant->drops.count);
    double *shortness = NEW(arena, double, plant->drops.count);
    for (int i = 0; i < plant->drops.count; i++)
        shortness[i] = -plant->drops.at[i].metres;
    sort_by_key(order, plant->drops.count, shortness);
    int_vec path = {0};
    FOR_EACH_ITEM (index, order, plant->drops.count) {
        const struct drop *drop = &plant->drops.at[*index];
        for (int laid = 0; laid < drop->fibres && follow(&joining, drop, &path);)
            laid++;
    }
    FOR_EACH_ITEM (stock, joining.stocks.at, joining.stocks.count) {
        const struct build *build = &future->builds.at[joining.build_of.at[stock - joining.stocks.at]];
        while (stock->left > 0)
            lay(&joining, NULL, stock, build->from, build->to);
    }
    return in_order(arena, joining.runs);
}
