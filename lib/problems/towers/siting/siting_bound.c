/* The linear relaxation of a siting, by lp/halpern.h. With x for the options and u for what a zone goes without,
 *
 *     min  price'x + loss'u
 *     with the options of each site adding up to 1,
 *          (what stands in reach of a zone) + need * u >= need   for each zone and stage,
 *          and the rows of the caps, the shares and the cuts.
 *
 * Each site's options are projected onto their simplex. The variables u are not kept: a zone's loss is a ceiling on its
 * dual. Each row's weight in the rates is kept near the size of its dual, as losses span many orders. The bound is the
 * Lagrangian, in doubles, and holds whatever the duals are. */
#include <float.h>

#include "lp/halpern.h"
#include "lp/step_rule.h"
#include "problems/towers/siting/siting.h"

/* How much of the step length goes to the zones' duals, and to the caps'. */
#define ZONE_WEIGHT 8
#define CAP_WEIGHT 0.3
#define CUT_WEIGHT 4
#define LEAST_CUT_DUAL 0.01
/* Stands for infinity, and leaves floats room to add and multiply. */
#define GREATEST_CEILING 1e20
/* A site takes part in the search for cuts once it stands this far. */
#define LEAST_STANDING 0.003
enum { MOST_NEW_CUTS = 4000, NEWTON_STEPS = 3 };
static const struct stopping_rule STOPPING = {.longest_run = 400, .least_gain = 0.002, .most_stalled_runs = 4};
/* A step that changes a share's price by less than this part of it is the last. */
#define NEWTON_TOLERANCE 3e-3
static const struct step_rule SHARE_STEPS = {.first = 0.3, .most = 0.6, .growth = 1.2, .cut = 0.5};

struct relaxation {
    struct worker *worker;
    const struct zones *zones;
    double unit;                                         /* of value, so that floats suit any scale */
    struct halpern_side options, duals, caps, cut_duals; /* the last with room for more */
    float *weight, *usual, *ceiling;                     /* beside the duals */
    /* Likewise, for each mast that a zone needs: its loss, and its part of its stage's weight. And 1 / rate, or 0. */
    float *loss, *part, *slowness;
    float *cut_weight;
    double *cap_weight;
    struct multipliers multipliers; /* of the shares; and those of the caps, as price_resources() last took them */
    double *share_step;
    struct cuts cuts;
    int runs;

    /* Scratch. */
    float *by_site, *by_zone, *trial, *columns;
    float *covered; /* beside the duals, where there are shares */
    struct usage usage, prices;
};

/* From these duals of the caps, times the unit. */
static void price_resources(struct relaxation *lp, const float *duals, double unit)
{
    for (int row = 0; row < lp->caps.count; row++)
        lp->multipliers.cap[row] = unit * duals[row];
    write_resource_prices(lp->zones, lp->multipliers.cap, lp->prices);
}

/* Adds each cut's value, times its terms, to a table by stage and site. */
static void spread_cuts(const struct relaxation *lp, const float *values, bool is_absolute, float *by_site)
{
    for (int i = 0; i < lp->cuts.all.count; i++) {
        const struct cut *cut = &lp->cuts.all.at[i];
        for (const struct term *term = lp->cuts.terms.at + cut->first;
             values[i] != 0 && term != lp->cuts.terms.at + cut->end; term++)
            by_site[site_slot(lp->zones, cut->stage, term->site)] +=
                values[i] * (float)(is_absolute ? fabs(term->share) : term->share);
    }
    lp->worker->work += 2 * (int64_t)lp->cuts.terms.count;
}

static inline double sum_of_cut(const struct relaxation *lp, const struct cut *cut, bool is_absolute)
{
    const float *of_site = lp->by_site + site_slot(lp->zones, cut->stage, 0);
    const struct term *terms = lp->cuts.terms.at;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = cut->first; i < cut->end; i++)
        sum += of_site[terms[i].site] * (is_absolute ? fabs(terms[i].share) : terms[i].share);
    return sum;
}

/* `values` is by stage, with this many in each. */
static void sum_by_stage(const struct relaxation *lp, const struct lists *lists, const float *values, int width,
                         float *sums)
{
    int stages = lp->zones->stage_count, passes = (stages + ROWS_AT_ONCE - 1) / ROWS_AT_ONCE;
    sum_lists_in_rows(lists, values, stages, width, lp->columns, sums);
    lp->worker->work += passes * (int64_t)lists_size(lists) + stages * 8 * (int64_t)lists->count;
}

/* Michelot's algorithm: the shift that leaves the positive values a sum of 1. */
static float simplex_shift(const float *values, int count)
{
    float shift = -INFINITY;
    for (int kept = count + 1;;) {
        float sum = 0;
        int above = 0;
        for (int i = 0; i < count; i++) {
            sum += values[i] > shift ? values[i] : 0;
            above += values[i] > shift;
        }
        if (above >= kept || above == 0)
            return shift;
        kept = above;
        shift = (sum - 1) / (float)above;
    }
}

/* Turns the site's column of `by_site` from the sums of its duals into how far it stands. */
static void step_site(struct relaxation *lp, int site, float anchor_weight)
{
    const struct zones *zones = lp->zones;
    const struct option *options = zones->options + zones->first_option[site];
    size_t first = (size_t)zones->first_option[site];
    int count = zones->first_option[site + 1] - (int)first;

    float *column = lp->by_site + site, most = -INFINITY;
    for (int i = 0; i < count; i++) {
        double reduced = options[i].price / lp->unit + price_of_usage(zones, lp->prices, site, &options[i]);
        for (int stage = options[i].from; stage < options[i].to; stage++)
            reduced -= column[site_slot(zones, stage, 0)];
        lp->trial[i] = lp->options.point[first + (size_t)i] - (float)fmin(lp->options.rate[first] * reduced, 1e30);
        most = MAX(most, lp->trial[i]);
    }
    for (int i = 0; i < count; i++)
        lp->trial[i] = MAX(lp->trial[i] - most, -1);
    float shift = simplex_shift(lp->trial, count);
    for (int stage = 0; stage < zones->stage_count; stage++)
        column[site_slot(zones, stage, 0)] = 0;
    for (int i = 0; i < count; i++) {
        float reflected = halpern_reflect(&lp->options, first + (size_t)i, MAX(0, lp->trial[i] - shift), anchor_weight);
        usage_add_option(zones, lp->usage, site, &options[i], reflected);
        for (int stage = options[i].from; reflected != 0 && stage < options[i].to; stage++)
            column[site_slot(zones, stage, 0)] += reflected;
    }
}

static inline double true_ceiling(const struct relaxation *lp, int stage, size_t slot)
{
    const struct zones *zones = lp->zones;
    size_t zone = slot - zone_slot(zones, stage, 0);
    double share = zones->weight ? sum_of_shares(zones->task, lp->multipliers.share, zones->region[zone], stage) *
                                       zones->weight[slot]
                                 : 0;
    return zones->is_required[slot] ? INFINITY : (zones->loss[slot] + share) / zones->need[zone];
}

/* A share's price, as the iteration has it: in its unit, and for all the stage's weight. */
static inline float scaled_price(const struct relaxation *lp, int stage, double price)
{
    return (float)fmin(price * lp->zones->whole[stage] / lp->unit, GREATEST_CEILING);
}

/* Of the zones that `members` lists, or with NULL of the first so many. */
static inline void set_ceilings(struct relaxation *lp, int region, int stage, const int *members, int count)
{
    size_t first = zone_slot(lp->zones, stage, 0);
    float price = scaled_price(lp, stage, sum_of_shares(lp->zones->task, lp->multipliers.share, region, stage));
    for (int i = 0; i < count; i++) {
        size_t slot = first + (size_t)(members ? members[i] : i);
        lp->ceiling[slot] = lp->loss[slot] + price * lp->part[slot];
    }
}

/* A zone's dual may rise to its loss and its weight at the share's price. The step on a row's duals is therefore a
 * projection, whose one unknown is that price. Newton's method finds it, from the last one. */
static inline void price_share(struct relaxation *lp, int region, int stage, const int *members, int count)
{
    const struct zones *zones = lp->zones;
    int row = share_row(zones->task, region, stage);
    size_t first = zone_slot(zones, stage, 0);
    const float *dual = lp->by_zone + first, *loss = lp->loss + first, *part = lp->part + first,
                *slowness = lp->slowness + first;
    double *price = &lp->multipliers.share[row], whole = zones->whole[stage];
    for (int pass = 0; pass < NEWTON_STEPS && isfinite(zones->task->allowance[row]) && whole > 0; pass++) {
        float all = scaled_price(lp, stage, sum_of_shares(zones->task, lp->multipliers.share, region, stage)),
              missed = 0, slope = 0;
#pragma omp simd reduction(+ : missed, slope)
        for (int i = 0; i < count; i++) {
            int zone = members ? members[i] : i;
            float over = dual[zone] - loss[zone] - all * part[zone], pull = part[zone] * slowness[zone];
            pull = over > 0 ? pull : 0;
            missed += pull * over;
            slope += pull * part[zone];
        }
        double last = *price, excess = missed - zones->task->allowance[row] / whole;
        *price = slope > 0 ? fmax(0, last + excess / slope * lp->unit / whole) : last / 2;
        if (fabs(*price - last) < NEWTON_TOLERANCE * last)
            break;
    }
    set_ceilings(lp, region, stage, members, count);
    lp->worker->work += 3 * (int64_t)NEWTON_STEPS * count;
}

static void step_duals(struct relaxation *lp, int stage, float anchor_weight)
{
    const struct zones *zones = lp->zones;
    size_t first = zone_slot(zones, stage, 0);
    COPY(lp->covered + first, lp->by_zone + first, zones->weight ? zones->count : 0);
    for (size_t slot = first; slot < first + (size_t)zones->count; slot++)
        lp->by_zone[slot] =
            lp->duals.point[slot] + lp->duals.rate[slot] * ((float)zones->need[slot - first] - lp->by_zone[slot]);
    if (zones->weight && !zones->reach_at)
        price_share(lp, 0, stage, NULL, zones->count);
    for (int region = 1; zones->reach_at && region < zones->in_region.count; region++)
        price_share(lp, region, stage, zones->in_region.item + zones->in_region.start[region],
                    list_length(&zones->in_region, region));
    for (size_t slot = first; slot < first + (size_t)zones->count; slot++)
        halpern_reflect(&lp->duals, slot, MAX(0, MIN(lp->by_zone[slot], lp->ceiling[slot])), anchor_weight);
}

static void step_caps(struct relaxation *lp, float anchor_weight)
{
    const struct zones *zones = lp->zones;
    FOR_EACH_CAP (cap, zones) {
        double used = 0;
        for (int stage = 0, row = cap_row(zones, cap, 0); stage < zones->stage_count; stage++, row++) {
            used = cap_used(cap, lp->usage, stage, used);
            if (lp->cap_weight[row] > 0)
                halpern_reflect(&lp->caps, (size_t)row,
                                (float)fmax(0, lp->caps.point[row] + lp->caps.rate[row] * (used - cap->limit[stage])),
                                anchor_weight);
        }
    }
}

static void iterate(struct worker *worker, void *model, struct halpern_step step)
{
    struct relaxation *lp = model;
    float anchor_weight = step.anchor_weight;
    const struct zones *zones = lp->zones;
    int stages = zones->stage_count;
    sum_by_stage(lp, &zones->zones_of, lp->duals.point, zones->count, lp->by_site);
    spread_cuts(lp, lp->cut_duals.point, false, lp->by_site);
    price_resources(lp, lp->caps.point, 1);
    usage_clear(zones, lp->usage);
    for (int site = 0; site < zones->site_count; site++)
        step_site(lp, site, anchor_weight);
    sum_by_stage(lp, &zones->sites_of, lp->by_site, zones->site_count, lp->by_zone);
    for (int stage = 0; stage < stages; stage++)
        step_duals(lp, stage, anchor_weight);
    for (int i = 0; i < lp->cuts.all.count; i++) {
        double shortfall = lp->cuts.all.at[i].need - sum_of_cut(lp, &lp->cuts.all.at[i], false);
        halpern_reflect(&lp->cut_duals, (size_t)i,
                        (float)fmax(0, lp->cut_duals.point[i] + lp->cut_duals.rate[i] * shortfall), anchor_weight);
    }
    step_caps(lp, anchor_weight);
    worker_spend(worker, 15 * (int64_t)lp->options.count + 3 * (int64_t)lp->duals.count + 100);
}

static double least_reduced_price(const struct relaxation *lp, int site, const double *gain, struct residual *residual)
{
    const struct zones *zones = lp->zones;
    double least = INFINITY;
    FOR_EACH_OPTION (option, zones, site) {
        double reduced = option->price + price_of_usage(zones, lp->prices, site, option);
        for (int stage = option->from; stage < option->to; stage++)
            reduced -= gain[site_slot(zones, stage, site)];
        least = fmin(least, reduced);
        if (residual)
            residual->option[option - zones->options] = reduced;
    }
    for (int i = zones->first_option[site]; residual && i < zones->first_option[site + 1]; i++)
        residual->option[i] -= least;
    return least;
}

static double lagrangian(struct relaxation *lp, struct residual *residual)
{
    const struct zones *zones = lp->zones;
    struct arena *arena = arena_new(lp->worker->arena);
    double *gain = NEW(arena, double, site_slot(zones, zones->stage_count, 0)), gained = 0, lost = 0;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int zone = 0; zone < zones->count; zone++) {
            size_t slot = zone_slot(zones, stage, zone);
            double dual = fmin(lp->unit * lp->duals.stepped[slot], true_ceiling(lp, stage, slot));
            if (residual) {
                residual->loss[slot] = (true_ceiling(lp, stage, slot) - dual) * zones->need[zone];
                residual->taken[slot] = dual * zones->need[zone];
            }
            gained += dual * zones->need[zone];
            for (int at = zones->sites_of.start[zone]; dual > 0 && at < zones->sites_of.start[zone + 1]; at++)
                gain[site_slot(zones, stage, zones->sites_of.item[at])] += dual;
        }
    }

    for (int i = 0; i < lp->cuts.all.count; i++) {
        const struct cut *cut = &lp->cuts.all.at[i];
        gained += lp->unit * lp->cut_duals.stepped[i] * cut->need;
        for (const struct term *term = lp->cuts.terms.at + cut->first; term != lp->cuts.terms.at + cut->end; term++)
            gain[site_slot(zones, cut->stage, term->site)] += lp->unit * lp->cut_duals.stepped[i] * term->share;
    }
    price_resources(lp, lp->caps.stepped, lp->unit);
    lost += worth_of_limits(zones, lp->multipliers);
    for (int site = 0; site < zones->site_count; site++)
        lost -= least_reduced_price(lp, site, gain, residual);
    arena_free(arena);
    return gained - lost - 1e-12 * (fabs(gained) + fabs(lost));
}

static double greatest(const double *values, int count)
{
    double most = 0;
    FOR_EACH_ITEM (value, values, count)
        most = fmax(most, *value);
    return most;
}

static void set_rates(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    sum_by_stage(lp, &zones->zones_of, lp->weight, zones->count, lp->by_site);
    spread_cuts(lp, lp->cut_weight, true, lp->by_site);
    write_resource_prices(zones, lp->cap_weight, lp->prices);
    double money = greatest(lp->prices.of[MONEY], zones->stage_count),
           work = greatest(lp->prices.of[SITE_WORK], zones->stage_count);
    usage_clear(zones, lp->usage);
    for (int site = 0; site < zones->site_count; site++) {
        double load = money * zones_outlay(zones, site) + work * zones_work(zones, site) + 1e-12;
        usage_add(zones, lp->usage, site, 0, zones->first_option[site + 1] - zones->first_option[site] > 1);
        for (int stage = 0; stage < zones->stage_count; stage++) {
            load += lp->by_site[site_slot(zones, stage, site)];
            lp->by_site[site_slot(zones, stage, site)] = 0;
        }
        lp->options.rate[zones->first_option[site]] = (float)(0.99 / load);

        FOR_EACH_OPTION (option, zones, site) {
            for (int stage = option->from; stage < option->to; stage++)
                lp->by_site[site_slot(zones, stage, site)]++;
        }
    }
    sum_by_stage(lp, &zones->sites_of, lp->by_site, zones->site_count, lp->by_zone);
    for (int slot = 0; slot < lp->duals.count; slot++)
        lp->duals.rate[slot] = lp->weight[slot] / MAX(lp->by_zone[slot], 1);
    for (int slot = 0; zones->weight && slot < lp->duals.count; slot++)
        lp->slowness[slot] = lp->duals.rate[slot] > 1 / GREATEST_CEILING ? 1 / lp->duals.rate[slot] : 0;
    for (int i = 0; i < lp->cuts.all.count; i++)
        lp->cut_duals.rate[i] = lp->cut_weight[i] / (float)fmax(sum_of_cut(lp, &lp->cuts.all.at[i], true), 1);
    FOR_EACH_CAP (cap, zones) {
        double all = fmax(lp->usage.of[cap->resource][0], DBL_MIN);
        for (int stage = 0, row = cap_row(zones, cap, 0); stage < zones->stage_count; stage++, row++)
            lp->caps.rate[row] = (float)fmin(FLT_MAX, lp->cap_weight[row] / all / (cap->is_cumulative ? stage + 1 : 1));
    }
}

/* Beside those of the regions, the share of all demand is priced outside the iteration, from the weight that is not
 * covered. */
static void steer_shares(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        double missed = 0;
        for (size_t slot = zone_slot(zones, stage, 0); slot < zone_slot(zones, stage + 1, 0); slot++)
            missed += zones->weight[slot] * fmax(0, 1 - lp->covered[slot]);
        scale_multiplier(SHARE_STEPS, &lp->multipliers.share[stage], &lp->share_step[stage],
                         missed > zones->task->allowance[stage]);
    }
}

static void restart(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    halpern_restart(&lp->options);
    halpern_restart(&lp->duals);
    halpern_restart(&lp->caps);
    halpern_restart(&lp->cut_duals);
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (size_t slot = zone_slot(zones, stage, 0); slot < zone_slot(zones, stage + 1, 0); slot++) {
            lp->ceiling[slot] = (float)fmin(true_ceiling(lp, stage, slot) / lp->unit, GREATEST_CEILING);
            lp->weight[slot] = (float)(ZONE_WEIGHT * ((lp->usual[slot] + 3 * lp->duals.stepped[slot]) / 4));
        }
    }
    for (int i = 0; i < lp->cuts.all.count; i++)
        lp->cut_weight[i] = (float)(CUT_WEIGHT * (LEAST_CUT_DUAL + lp->cut_duals.stepped[i]));
    set_rates(lp);
}

/* Each zone begins with its share, by stake, of the price of the site that charges least for it. */
static void guess_duals(struct relaxation *lp, const struct siting *siting)
{
    const struct zones *zones = lp->zones;
    for (size_t slot = 0; slot < (size_t)lp->duals.count; slot++) {
        int stage = (int)(slot / (size_t)zones->count),
            row = share_row(zones->task, zones->region[slot % (size_t)zones->count], stage);
        double part = zones->weight && isfinite(zones->task->allowance[row]) && zones->whole[row] > 0
                          ? zones->weight[slot] / zones->whole[row]
                          : 0;
        part *= 1 + (double)siting->active.count / MAX(zones->task->model->region_count, 1);
        lp->usual[slot] = zones->is_required[slot] ? 1 : (float)fmin(siting->stake[slot] / lp->unit + part, 1);
    }
    sum_by_stage(lp, &zones->zones_of, lp->usual, zones->count, lp->by_site);
    for (int site = 0; site < zones->site_count; site++) {
        double least = 1;
        FOR_EACH_OPTION (option, zones, site) {
            double stakes = DBL_MIN;
            for (int stage = option->from; stage < option->to; stage++)
                stakes += lp->by_site[site_slot(zones, stage, site)];
            least = option->from < option->to
                        ? fmin(least, (option->price + price_of_limits(siting, site, option->from)) / lp->unit / stakes)
                        : least;
        }
        lp->by_site[site] = (float)least;
        lp->options.stepped[siting->choice[site] - zones->options] = 1;
    }
    for (int zone = 0; zone < zones->count; zone++) {
        float least = 1;
        FOR_EACH (site, zones->sites_of, zone)
            least = MIN(least, lp->by_site[site]);
        for (int stage = 0; stage < zones->stage_count; stage++)
            lp->duals.stepped[zone_slot(zones, stage, zone)] = lp->usual[zone_slot(zones, stage, zone)] *=
                MAX(least, 1e-3F);
    }
}

static double standing_of(const struct relaxation *lp, int site, int stage)
{
    double standing = 0;
    FOR_EACH_OPTION (option, lp->zones, site)
        standing += stage >= option->from && stage < option->to ? lp->options.stepped[option - lp->zones->options] : 0;
    return standing;
}

/* Adds the cuts that the relaxation's own capacities break. */
static void separate(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    struct arena *arena = arena_new(lp->worker->arena);
    struct cuts found = cuts_new(arena, zones->site_count);
    double *capacity = NEW(arena, double, zones->site_count);
    for (int stage = 0; stage < zones->stage_count && !worker_poll(lp->worker); stage++) {
        for (int site = 0; site < zones->site_count; site++) {
            double standing = standing_of(lp, site, stage);
            capacity[site] = standing > LEAST_STANDING ? standing * model_capacity(zones->task->model, site) : NAN;
        }
        separate_hall_cuts(lp->worker, zones, stage, capacity, &found);
    }
    for (int i = 0; i < found.all.count && lp->cuts.all.count + 2 <= lp->cut_duals.count; i++)
        add_rounded(&lp->cuts, &found, i);
    arena_free(arena);
}

/* Adds the cuts that the regions' shares imply, and the relaxation breaks. */
static void separate_shares(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    struct arena *arena = arena_new(lp->worker->arena);
    double *standing = NEW(arena, double, zones->site_count);
    for (int stage = 0; stage < zones->stage_count && !worker_poll(lp->worker); stage++) {
        for (int site = 0; site < zones->site_count; site++)
            standing[site] = standing_of(lp, site, stage);
        separate_share_cuts(lp->worker, zones, stage, standing, &lp->cuts, lp->cut_duals.count);
    }
    arena_free(arena);
}

/* The caps begin at the search's multipliers. One on trenches gets no weight, as the sites dig none. */
static void take_caps(struct relaxation *lp, const struct siting *siting)
{
    const struct zones *zones = lp->zones;
    double cost = 0;
    for (int stage = 0; stage < zones->stage_count; stage++)
        cost += siting->usage.of[MONEY][stage] / MAX(siting->active.count, 1);
    FOR_EACH_CAP (cap, zones) {
        for (int stage = 0, row = cap_row(zones, cap, 0); stage < zones->stage_count; stage++, row++) {
            if (isinf(cap->limit[stage]) || cap->resource == TRENCH_WORK)
                continue;
            lp->caps.stepped[row] = (float)(siting->multipliers.cap[row] / lp->unit);
            lp->cap_weight[row] =
                CAP_WEIGHT * fmax(lp->caps.stepped[row], cost > 0 ? 0.1 / cost / zones->stage_count : 0);
        }
    }
}

/* What price_share() needs of each zone, in floats and without divisions, as it runs in every iteration. */
static void weigh_zones(struct arena *arena, struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    lp->loss = NEW(arena, float, lp->duals.count);
    lp->part = NEW(arena, float, lp->duals.count);
    lp->slowness = NEW(arena, float, lp->duals.count);
    for (int slot = 0; slot < lp->duals.count; slot++) {
        double need = zones->need[slot % zones->count], whole = zones->whole[slot / zones->count],
               loss = zones->is_required[slot] ? INFINITY : zones->loss[slot];
        lp->loss[slot] = (float)fmin(loss / need / lp->unit, GREATEST_CEILING);
        lp->part[slot] = whole > 0 ? (float)(zones->weight[slot] / need / whole) : 0;
    }
}

static struct relaxation relaxation_begin(struct arena *arena, const struct siting *siting)
{
    const struct zones *zones = siting->zones;
    int slots = zones->count * zones->stage_count, option_count = zones->first_option[zones->site_count];
    struct relaxation lp = {.worker = siting->worker,
                            .zones = zones,
                            .unit = siting_scale(siting),
                            .options = halpern_side_new(arena, option_count, 1),
                            .duals = halpern_side_new(arena, slots, INFINITY),
                            .caps = halpern_side_new(arena, cap_row_count(zones), INFINITY),
                            .weight = NEW(arena, float, slots),
                            .usual = NEW(arena, float, slots),
                            .ceiling = NEW(arena, float, slots),
                            .cap_weight = NEW(arena, double, cap_row_count(zones)),
                            .multipliers = multipliers_copy(arena, zones, siting->multipliers),
                            .share_step = NEW(arena, double, zones->stage_count),
                            .cuts = cuts_new(arena, zones->site_count),
                            .by_site = NEW(arena, float, site_slot(zones, zones->stage_count, 0)),
                            .by_zone = NEW(arena, float, slots),
                            .trial = NEW(arena, float, option_count),
                            .columns = NEW(arena, float, (size_t)MAX(zones->count, zones->site_count) * ROWS_AT_ONCE),
                            .covered = NEW(arena, float, zones->weight ? slots : 0),
                            .usage = usage_new(arena, zones),
                            .prices = usage_new(arena, zones)};
    if (zones->weight)
        weigh_zones(arena, &lp);
    take_caps(&lp, siting);
    add_ties(&lp.cuts, zones);
    for (int i = 0; i < siting->cuts.all.count; i++)
        add_rounded(&lp.cuts, &siting->cuts, i);
    lp.cut_duals =
        halpern_side_new(arena, lp.cuts.all.count + (zones->load || zones->reach_at ? MOST_NEW_CUTS : 0), INFINITY);
    lp.cut_weight = NEW(arena, float, lp.cut_duals.count);
    guess_duals(&lp, siting);
    return lp;
}

/* Then adds the cuts that the next run has to meet. */
static double run(struct worker *worker, void *model, int iterations)
{
    struct relaxation *lp = model;
    restart(lp);
    halpern_run(worker, iterate, lp, iterations, INFINITY);
    double bound = lagrangian(lp, NULL);
    if (lp->zones->reach_at)
        steer_shares(lp);
    if (lp->zones->reach_at && lp->runs++ > 0)
        separate_shares(lp);
    if (lp->zones->load)
        separate(lp);
    return bound;
}

static void relax(const struct siting *siting, struct task *task, struct residual *residual, bool keeps_only_radio)
{
    struct arena *arena = arena_new(siting->worker->arena);
    struct relaxation lp = relaxation_begin(arena, siting);
    task_raise_price_bound(task, safe_bound(lagrangian(&lp, NULL), siting->zones->step));
    halpern_raise_bound(siting->worker, task, run, &lp, STOPPING, siting->zones->step);
    for (int slot = 0; keeps_only_radio && slot < lp.duals.count; slot++)
        lp.duals.stepped[slot] = siting->zones->need[slot % siting->zones->count] > 1 ? lp.duals.stepped[slot] : 0;
    FILL(lp.caps.stepped, keeps_only_radio ? lp.caps.count : 0, 0);
    if (residual) {
        residual->bound = lagrangian(&lp, residual);
        residual->bound += keeps_only_radio ? worth_of_limits(siting->zones, lp.multipliers) : 0;
        write_resource_prices(siting->zones, lp.multipliers.cap, residual->prices);
    }
    arena_free(arena);
}

void siting_bound(const struct siting *siting, struct task *task, struct residual *residual)
{
    relax(siting, task, residual, false);
}

void siting_bound_radio(const struct siting *siting, struct task *task, struct residual *residual)
{
    relax(siting, task, residual, true);
}

struct residual residual_new(struct arena *arena, const struct zones *zones)
{
    return (struct residual){0, NEW(arena, double, zones->first_option[zones->site_count]),
                             NEW(arena, double, zone_slot(zones, zones->stage_count, 0)),
                             NEW(arena, double, zone_slot(zones, zones->stage_count, 0)), usage_new(arena, zones)};
}
