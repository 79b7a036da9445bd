#include "problems/fibre/design_bound/equipment_bound.h"

#include "problems/fibre/design_bound/distribution_bound.h"
#include "problems/fibre/design_bound/facility_bound.h"
#include "problems/fibre/design_bound/trenches.h"
#include "runtime/team.h"

/* Its jobs are the tree, and then a facility location for each tier but the last, and each stage. */
struct equipment_bound {
    const struct plant *plant;
    const struct layout *layout;
    struct facilities *facilities; /* by tier */
    double *cost;                  /* by tier and stage */
    double distribution;
    atomic_int next_job;
};

static double stage_weight(const struct task *task, int stage)
{
    return task->capital[stage] - task->capital[stage + 1];
}

static double *count_boxes(struct arena *arena, const struct plant *plant)
{
    double *cost = NEW(arena, double, plant->tier_count * plant->stage_count);
    int *ports = NEW(arena, int, plant->stage_count);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count) {
        for (int stage = plant->task->due[plant->demand[*home]]; stage < plant->stage_count; stage++)
            ports[stage] += model_fibres(plant->model, plant->demand[*home]);
    }
    for (int tier = 0; tier < plant->tier_count; tier++) {
        const struct tier *kind = &plant->model->tiers[tier];
        double built = 0;
        FOR_EACH_ITEM (symbol, plant->symbol, plant->node_count)
            built += kind->built[*symbol];
        for (int stage = 0; stage < plant->stage_count; stage++) {
            double boxes = fmax(0, divide_up(ports[stage], kind->ports) - built);
            ports[stage] = divide_up(ports[stage], kind->split);
            cost[tier * plant->stage_count + stage] = boxes * kind->cost + ports[stage] * kind->splitter_cost;
        }
    }
    return cost;
}

static double weigh(const struct plant *plant, const double *cost)
{
    double sum = 0;
    for (int i = 0; i < plant->tier_count * plant->stage_count; i++)
        sum += cost[i] * stage_weight(plant->task, i % plant->stage_count);
    return sum;
}

double bound_by_counting(struct arena *arena, const struct plant *plant)
{
    return weigh(plant, count_boxes(arena, plant));
}

static struct facilities *describe_tiers(struct arena *arena, const struct plant *plant)
{
    struct facilities *facilities = NEW(arena, struct facilities, plant->tier_count);
    double fibres_each = 1, reach = 0, rate = INFINITY;
    for (int tier = 0; tier < plant->tier_count; tier++) {
        const struct tier *kind = &plant->model->tiers[tier];
        double base = base_price_from(plant, MIN(tier, 1));
        rate =
            fmin(rate, least_fibre_price(&plant->cables[tier], tier == 0 ? least_base_price(&plant->cables[0]) : base) /
                           fibres_each);
        reach += kind->reach;
        facilities[tier] = (struct facilities){
            plant, tier, fibres_each * kind->ports, fibres_each * kind->split, fmax(rate, 0), reach};
        if (tier > 0)
            facilities[tier - 1].rate -= facilities[tier].rate;
        fibres_each *= kind->split;
    }
    return facilities;
}

/* The last tier's hubs are the roots. */
static double price_ways_to_roots(struct arena *arena, const struct plant *plant, double rate)
{
    struct nearest nearest = nearest_new(arena, plant);
    nearest_begin(&nearest);
    for (int root = 0; root < plant->root_count; root++)
        nearest_add(&nearest, root, 0);
    double price = 0;
    for (int node = NONE; (node = nearest_next(&nearest, INFINITY)) != NONE;) {
        int demand = plant->demand[node];
        if (demand != NONE)
            price += rate * model_fibres(plant->model, demand) * nearest.metres[plant_street_node(plant, node)] *
                     plant->task->capital[plant->task->due[demand]];
    }
    return price;
}

static void run_jobs(struct worker *worker, void *context)
{
    struct equipment_bound *bound = context;
    const struct plant *plant = bound->plant;
    for (int job = 0; (job = bound->next_job++) <= (plant->tier_count - 1) * plant->stage_count;) {
        if (job == 0) {
            bound->distribution = bound_distribution(worker, plant, bound->layout);
            continue;
        }
        int tier = (job - 1) / plant->stage_count, stage = plant->stage_count - 1 - (job - 1) % plant->stage_count;
        double *cost = &bound->cost[tier * plant->stage_count + stage];
        if (stage_weight(plant->task, stage) > 0)
            *cost = fmax(*cost, bound_facilities(worker, &bound->facilities[tier], stage));
    }
}

double bound_equipment(struct worker *worker, const struct plant *plant, const struct layout *layout)
{
    struct arena *arena = arena_new(worker->arena);
    struct equipment_bound bound = {plant, layout, describe_tiers(arena, plant), count_boxes(arena, plant)};
    team_run(worker, run_jobs, &bound);
    double price = weigh(plant, bound.cost) + bound.distribution +
                   price_ways_to_roots(arena, plant, bound.facilities[plant->tier_count - 1].rate);
    arena_free(arena);
    return price;
}
