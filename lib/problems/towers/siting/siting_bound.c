/* The linear relaxation of a siting, by the primal-dual hybrid gradient with Halpern restarts (Lu and Yang). Each
 * site's options form a simplex, onto which it is projected. The rows are the zones at each stage, the caps, and the
 * cuts. A zone's loss is a ceiling on its dual.
 *
 * Steps are diagonal (Pock and Chambolle), with each row's pace kept near the size of its dual, as weights and losses
 * span many orders. The bound is the Lagrangian, in doubles, and holds whatever the duals are. */
#include <float.h>

#include "problems/towers/siting/siting.h"

/* How much of the step length goes to the zones' duals, and to the caps'. */
#define ZONE_PACE 8
#define CAP_PACE 0.3
#define CUT_PACE 4
#define LEAST_CUT_DUAL 0.01
/* A site takes part in the search for cuts once it stands this far. */
#define LEAST_STANDING 0.003
enum { MOST_NEW_CUTS = 4000, NEWTON_STEPS = 3 };
enum { FIRST_RUN = 20, LONGEST_RUN = 400, MOST_IDLE_RUNS = 4 };
#define RUN_GROWTH 1.25
/* A run is idle if it closes less than this share of the gap. */
#define LEAST_GAIN 0.002
/* A step that changes a share's price by less than this part of it is the last. */
#define NEWTON_TOLERANCE 3e-3
#define SHARE_STEP 0.3

/* One side's iterate, its last step, and the anchor that it is drawn to. */
struct side {
    size_t count;
    float *point, *stepped, *anchor, *rate;
};

struct relaxation {
    struct worker *worker;
    const struct zones *zones;
    double unit;                      /* of value, so that floats suit any scale */
    struct side options, duals, caps; /* the caps are each stage's spend, then budget, then limit on sites */
    float *pace, *usual, *ceiling;    /* beside the duals */
    float *cap_pace;
    float *by_site, *by_zone, *trial;            /* scratch */
    double *share, *share_step, *spent, *missed; /* by row of the shares, but for the third, which is by stage */
    float anchor_share;
    struct cuts cuts;
    struct side cut_duals; /* with room for more */
    float *cut_pace;
    double *fees, *worked; /* by stage */
    float *covered;        /* beside the duals, where there are shares */
};

static struct side side_new(struct arena *arena, size_t count)
{
    return (struct side){count, NEW(arena, float, count), NEW(arena, float, count), NEW(arena, float, count),
                         NEW(arena, float, count)};
}

/* Returns the reflection of the point in its step. */
static inline float advance(const struct side *side, size_t at, float stepped, float anchor_share)
{
    float reflected = 2 * stepped - side->point[at];
    side->stepped[at] = stepped;
    side->point[at] = reflected + anchor_share * (side->anchor[at] - reflected);
    return reflected;
}

enum { CAPS_A_STAGE = 3 };

static double cap_of(const struct zones *zones, int row)
{
    const double *const caps[CAPS_A_STAGE] = {zones->caps.spend, zones->caps.budget, zones->crew_cap[SITE_CREW]};
    return caps[row / zones->stage_count][row % zones->stage_count];
}

/* By stage, and one more for never: the sum of the caps' values that a unit spent then meets. */
static void add_up_caps(const struct zones *zones, const float *values, double *sums)
{
    double later = sums[zones->stage_count] = 0;
    for (int stage = zones->stage_count - 1; stage >= 0; stage--)
        sums[stage] = values[stage] + (later += values[zones->stage_count + stage]);
}

/* What the caps' values add to an option, beside the price of its outlay. */
static double other_price(const struct zones *zones, const float *caps, int site, const struct option *option)
{
    double price = option->fee > 0 ? option->fee * caps[option->to] : 0;
    return price + (zones->task->work && option->from < zones->stage_count
                        ? zones_work(zones, site) * caps[2 * zones->stage_count + option->from]
                        : 0);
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

static double sum_of_cut(const struct relaxation *lp, const struct cut *cut, bool is_absolute)
{
    double sum = 0;
    for (const struct term *term = lp->cuts.terms.at + cut->first; term != lp->cuts.terms.at + cut->end; term++)
        sum +=
            lp->by_site[site_slot(lp->zones, cut->stage, term->site)] * (is_absolute ? fabs(term->share) : term->share);
    return sum;
}

static void sum_by_stage(const struct relaxation *lp, const struct lists *lists, const float *values, size_t stride,
                         float *sums)
{
    for (size_t stage = 0; stage < (size_t)lp->zones->stage_count; stage++)
        lp->worker->control->kernels->sum_lists(lists, values + stage * stride, sums + stage * (size_t)lists->count);
    lp->worker->work += lp->zones->stage_count * (lists_size(lists) / 2 + 8 * (int64_t)lists->count);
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
static void step_site(struct relaxation *lp, int site, const double *money)
{
    const struct zones *zones = lp->zones;
    const struct option *options = zones->options + zones->first_option[site];
    size_t first = (size_t)zones->first_option[site];
    int count = zones->first_option[site + 1] - (int)first;
    double outlay = zones_outlay(zones, site), work = zones_work(zones, site);
    float *column = lp->by_site + site, most = -INFINITY;
    for (int i = 0; i < count; i++) {
        double reduced = options[i].price / lp->unit + money[options[i].from] * outlay +
                         other_price(zones, lp->caps.point, site, &options[i]);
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
        float reflected = advance(&lp->options, first + (size_t)i, MAX(0, lp->trial[i] - shift), lp->anchor_share);
        lp->spent[options[i].from] += reflected * outlay;
        lp->fees[options[i].to] += reflected * options[i].fee;
        lp->worked[options[i].from] += reflected * work;
        for (int stage = options[i].from; reflected != 0 && stage < options[i].to; stage++)
            column[site_slot(zones, stage, 0)] += reflected;
    }
}

static inline double true_ceiling(const struct relaxation *lp, int stage, size_t slot)
{
    const struct zones *zones = lp->zones;
    size_t zone = slot - zone_slot(zones, stage, 0);
    double share =
        zones->weight ? sum_of_shares(zones->task, lp->share, zones->region[zone], stage) * zones->weight[slot] : 0;
    return zones->is_required[slot] ? INFINITY : (zones->loss[slot] + share) / zones->need[zone];
}

static inline float scaled_ceiling(const struct relaxation *lp, int stage, size_t slot)
{
    double ceiling = true_ceiling(lp, stage, slot) / lp->unit;
    return (float)MIN(ceiling, 1e20);
}

/* A zone's dual may rise to its loss and its weight at the share's price. The step on a row's duals is therefore a
 * projection, whose one unknown is that price. Newton's method finds it, from the last one. */
static void price_share(struct relaxation *lp, int region, int stage, const int *members, int count)
{
    const struct zones *zones = lp->zones;
    int row = share_row(zones->task, region, stage);
    double *price = &lp->share[row], other = region > 0 ? lp->share[stage] : 0;
    for (int pass = 0; pass < NEWTON_STEPS && isfinite(zones->task->allowance[row]); pass++) {
        double missed = 0, slope = 0;
        for (int i = 0; i < count; i++) {
            int zone = members ? members[i] : i;
            size_t slot = zone_slot(zones, stage, zone);
            if (lp->by_zone[slot] <= 0)
                continue;
            double weight = zones->weight[slot] / zones->need[zone],
                   over =
                       lp->by_zone[slot] * lp->unit - zones->loss[slot] / zones->need[zone] - (other + *price) * weight;
            if (over > 0 && !zones->is_required[slot] && lp->duals.rate[slot] > 0) {
                missed += weight * over / lp->duals.rate[slot];
                slope += weight * weight / lp->duals.rate[slot];
            }
        }
        double last = *price;
        *price = slope > 0 ? fmax(0, last + (missed - zones->task->allowance[row] * lp->unit) / slope) : last / 2;
        if (fabs(*price - last) < NEWTON_TOLERANCE * last)
            break;
    }
    for (int i = 0; i < count; i++) {
        size_t slot = zone_slot(zones, stage, members ? members[i] : i);
        lp->ceiling[slot] = scaled_ceiling(lp, stage, slot);
    }
    lp->worker->work += 8 * (int64_t)NEWTON_STEPS * count;
}

static void step_duals(struct relaxation *lp, int stage)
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
        advance(&lp->duals, slot, MAX(0, MIN(lp->by_zone[slot], lp->ceiling[slot])), lp->anchor_share);
}

static void iterate(struct relaxation *lp, double *money)
{
    const struct zones *zones = lp->zones;
    int stages = zones->stage_count;
    sum_by_stage(lp, &zones->zones_of, lp->duals.point, (size_t)zones->count, lp->by_site);
    spread_cuts(lp, lp->cut_duals.point, false, lp->by_site);
    add_up_caps(zones, lp->caps.point, money);
    FILL(lp->fees, stages + 1, 0);
    FILL(lp->spent, stages + 1, 0);
    FILL(lp->worked, stages + 1, 0);
    for (int site = 0; site < zones->site_count; site++)
        step_site(lp, site, money);
    sum_by_stage(lp, &zones->sites_of, lp->by_site, (size_t)zones->site_count, lp->by_zone);
    for (int stage = 0; stage < stages; stage++)
        step_duals(lp, stage);
    for (int i = 0; i < lp->cuts.all.count; i++) {
        double shortfall = lp->cuts.all.at[i].need - sum_of_cut(lp, &lp->cuts.all.at[i], false);
        advance(&lp->cut_duals, (size_t)i, (float)fmax(0, lp->cut_duals.point[i] + lp->cut_duals.rate[i] * shortfall),
                lp->anchor_share);
    }
    double total = 0;
    for (int row = 0; row < CAPS_A_STAGE * stages; row++) {
        double used = row < stages       ? lp->spent[row] + lp->fees[row]
                      : row < 2 * stages ? (total += lp->spent[row - stages])
                                         : lp->worked[row - 2 * stages];
        if (isfinite(cap_of(zones, row)))
            advance(&lp->caps, (size_t)row,
                    (float)fmax(0, lp->caps.point[row] + lp->caps.rate[row] * (used - cap_of(zones, row))),
                    lp->anchor_share);
    }
    worker_spend(lp->worker, 15 * (int64_t)lp->options.count + 3 * (int64_t)lp->duals.count + 100);
}

static double least_reduced_price(const struct relaxation *lp, int site, const double *gain, const double *money,
                                  struct residual *residual)
{
    const struct zones *zones = lp->zones;
    double least = INFINITY;
    FOR_EACH_OPTION (option, zones, site) {
        double reduced = option->price + lp->unit * (money[option->from] * zones_outlay(zones, site) +
                                                     other_price(zones, lp->caps.stepped, site, option));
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

static double lagrangian(const struct relaxation *lp, double *money, struct residual *residual)
{
    const struct zones *zones = lp->zones;
    struct arena *arena = arena_new(lp->worker->arena);
    double *gain = NEW(arena, double, site_slot(zones, zones->stage_count, 0)), gained = 0, lost = 0;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int zone = 0; zone < zones->count; zone++) {
            size_t slot = zone_slot(zones, stage, zone);
            double dual = fmin(lp->unit * lp->duals.stepped[slot], true_ceiling(lp, stage, slot));
            if (residual)
                residual->loss[slot] = (true_ceiling(lp, stage, slot) - dual) * zones->need[zone];
            gained += dual * zones->need[zone];
            for (int at = zones->sites_of.start[zone]; dual > 0 && at < zones->sites_of.start[zone + 1]; at++)
                gain[site_slot(zones, stage, zones->sites_of.item[at])] += dual;
        }
    }
    for (int row = 0; row < share_row_count(zones->task); row++)
        lost += lp->share[row] > 0 ? lp->share[row] * zones->task->allowance[row] : 0;
    for (int i = 0; i < lp->cuts.all.count; i++) {
        const struct cut *cut = &lp->cuts.all.at[i];
        gained += lp->unit * lp->cut_duals.stepped[i] * cut->need;
        for (const struct term *term = lp->cuts.terms.at + cut->first; term != lp->cuts.terms.at + cut->end; term++)
            gain[site_slot(zones, cut->stage, term->site)] += lp->unit * lp->cut_duals.stepped[i] * term->share;
    }
    add_up_caps(zones, lp->caps.stepped, money);
    for (int row = 0; row < CAPS_A_STAGE * zones->stage_count; row++)
        lost += lp->caps.stepped[row] > 0 ? lp->unit * lp->caps.stepped[row] * cap_of(zones, row) : 0;
    for (int site = 0; site < zones->site_count; site++)
        lost -= least_reduced_price(lp, site, gain, money, residual);
    arena_free(arena);
    return gained - lost - 1e-12 * (fabs(gained) + fabs(lost));
}

static void set_rates(struct relaxation *lp, double *money)
{
    const struct zones *zones = lp->zones;
    double outlay = DBL_MIN, work = DBL_MIN, crew_pace = 0;
    for (int stage = 0; stage < zones->stage_count; stage++)
        crew_pace = fmax(crew_pace, lp->cap_pace[2 * zones->stage_count + stage]);
    sum_by_stage(lp, &zones->zones_of, lp->pace, (size_t)zones->count, lp->by_site);
    spread_cuts(lp, lp->cut_pace, true, lp->by_site);
    add_up_caps(zones, lp->cap_pace, money);
    for (int site = 0; site < zones->site_count; site++) {
        double load = money[0] * zones_outlay(zones, site) + crew_pace * zones_work(zones, site) + 1e-12;
        work += zones->first_option[site + 1] - zones->first_option[site] > 1 ? zones_work(zones, site) : 0;
        for (int stage = 0; stage < zones->stage_count; stage++) {
            load += lp->by_site[site_slot(zones, stage, site)];
            lp->by_site[site_slot(zones, stage, site)] = 0;
        }
        lp->options.rate[zones->first_option[site]] = (float)(0.99 / load);
        outlay += zones->first_option[site + 1] - zones->first_option[site] > 1 ? zones_outlay(zones, site) : 0;
        FOR_EACH_OPTION (option, zones, site) {
            for (int stage = option->from; stage < option->to; stage++)
                lp->by_site[site_slot(zones, stage, site)]++;
        }
    }
    sum_by_stage(lp, &zones->sites_of, lp->by_site, (size_t)zones->site_count, lp->by_zone);
    for (size_t slot = 0; slot < lp->duals.count; slot++)
        lp->duals.rate[slot] = lp->pace[slot] / MAX(lp->by_zone[slot], 1);
    for (int i = 0; i < lp->cuts.all.count; i++)
        lp->cut_duals.rate[i] = lp->cut_pace[i] / (float)fmax(sum_of_cut(lp, &lp->cuts.all.at[i], true), 1);
    for (int row = 0; row < 2 * zones->stage_count; row++)
        lp->caps.rate[row] = (float)fmin(FLT_MAX, lp->cap_pace[row] / outlay /
                                                      (row < zones->stage_count ? 1 : row - zones->stage_count + 1));
    for (int row = 2 * zones->stage_count; row < CAPS_A_STAGE * zones->stage_count; row++)
        lp->caps.rate[row] = (float)fmin(FLT_MAX, lp->cap_pace[row] / work);
}

/* Beside those of the regions, the share of all demand is priced outside the iteration, from the weight that is not
 * covered. */
static void steer_shares(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        double missed = 0, last = lp->share_step[stage];
        for (size_t slot = zone_slot(zones, stage, 0); slot < zone_slot(zones, stage + 1, 0); slot++)
            missed += zones->weight[slot] * fmax(0, 1 - lp->covered[slot]);
        double direction = missed > zones->task->allowance[stage] ? 1 : -1;
        lp->share_step[stage] =
            direction *
            (last == 0 ? SHARE_STEP : fmin(2 * SHARE_STEP, fabs(last) * (last * direction > 0 ? 1.2 : 0.5)));
        lp->share[stage] *= exp(lp->share_step[stage]);
    }
}

static void restart(struct relaxation *lp, double *money)
{
    const struct zones *zones = lp->zones;
    const struct side sides[] = {lp->options, lp->duals, lp->caps, lp->cut_duals};
    for (int i = 0; i < LENGTH(sides); i++) {
        COPY(sides[i].anchor, sides[i].stepped, sides[i].count);
        COPY(sides[i].point, sides[i].stepped, sides[i].count);
    }
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (size_t slot = zone_slot(zones, stage, 0); slot < zone_slot(zones, stage + 1, 0); slot++) {
            lp->ceiling[slot] = scaled_ceiling(lp, stage, slot);
            lp->pace[slot] = (float)(ZONE_PACE * ((lp->usual[slot] + 3 * lp->duals.stepped[slot]) / 4));
        }
    }
    for (int i = 0; i < lp->cuts.all.count; i++)
        lp->cut_pace[i] = (float)(CUT_PACE * (LEAST_CUT_DUAL + lp->cut_duals.stepped[i]));
    set_rates(lp, money);
}

/* Each zone begins with its share, by stake, of the price of the site that charges least for it. */
static void guess_duals(struct relaxation *lp, const struct siting *siting)
{
    const struct zones *zones = lp->zones;
    for (size_t slot = 0; slot < lp->duals.count; slot++) {
        int stage = (int)(slot / (size_t)zones->count),
            row = share_row(zones->task, zones->region[slot % (size_t)zones->count], stage);
        double part = zones->weight && isfinite(zones->task->allowance[row]) && zones->whole[row] > 0
                          ? zones->weight[slot] / zones->whole[row]
                          : 0;
        part *= 1 + (double)siting->active.count / MAX(zones->task->model->region_count, 1);
        lp->usual[slot] = zones->is_required[slot] ? 1 : (float)fmin(siting->stake[slot] / lp->unit + part, 1);
    }
    sum_by_stage(lp, &zones->zones_of, lp->usual, (size_t)zones->count, lp->by_site);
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

/* Adds the cuts that the relaxation's own capacities break. */
static void separate(struct relaxation *lp)
{
    const struct zones *zones = lp->zones;
    struct arena *arena = arena_new(lp->worker->arena);
    struct cuts found = cuts_new(arena, zones->site_count);
    double *capacity = NEW(arena, double, zones->site_count);
    for (int stage = 0; stage < zones->stage_count && !worker_poll(lp->worker); stage++) {
        for (int site = 0; site < zones->site_count; site++) {
            double standing = 0;
            FOR_EACH_OPTION (option, zones, site)
                standing +=
                    stage >= option->from && stage < option->to ? lp->options.stepped[option - zones->options] : 0;
            capacity[site] = standing > LEAST_STANDING ? standing * model_capacity(zones->task->model, site) : NAN;
        }
        separate_hall_cuts(lp->worker, zones, stage, capacity, &found);
    }
    for (int i = 0; i < found.all.count && (size_t)lp->cuts.all.count + 2 <= lp->cut_duals.count; i++)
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
        for (int site = 0; site < zones->site_count; site++) {
            standing[site] = 0;
            FOR_EACH_OPTION (option, zones, site)
                standing[site] +=
                    stage >= option->from && stage < option->to ? lp->options.stepped[option - zones->options] : 0;
        }
        separate_share_cuts(lp->worker, zones, stage, standing, &lp->cuts, (int)lp->cut_duals.count);
    }
    arena_free(arena);
}

static struct relaxation relaxation_begin(struct arena *arena, const struct siting *siting)
{
    const struct zones *zones = siting->zones;
    int stages = zones->stage_count, rows = share_row_count(zones->task);
    size_t slots = zone_slot(zones, stages, 0), option_count = (size_t)zones->first_option[zones->site_count];
    struct relaxation lp = {siting->worker,
                            zones,
                            siting_scale(siting),
                            side_new(arena, option_count),
                            side_new(arena, slots),
                            side_new(arena, CAPS_A_STAGE * (size_t)stages),
                            NEW(arena, float, slots),
                            NEW(arena, float, slots),
                            NEW(arena, float, slots),
                            NEW(arena, float, CAPS_A_STAGE *stages),
                            NEW(arena, float, site_slot(zones, stages, 0)),
                            NEW(arena, float, slots),
                            NEW(arena, float, option_count),
                            CLONE(arena, siting->multipliers.share, rows),
                            NEW(arena, double, rows),
                            NEW(arena, double, stages + 1),
                            NEW(arena, double, rows)};
    double cost = 0;
    for (int stage = 0; stage < stages; stage++)
        cost += siting->spent[stage] / MAX(siting->active.count, 1);
    const double *const multipliers[CAPS_A_STAGE] = {siting->multipliers.spend, siting->multipliers.budget,
                                                     siting->multipliers.crew[SITE_CREW]};
    for (int row = 0; row < CAPS_A_STAGE * stages; row++) {
        double multiplier = multipliers[row / stages][row % stages];
        if (isinf(cap_of(zones, row)))
            continue;
        lp.caps.stepped[row] = (float)(multiplier / lp.unit);
        lp.cap_pace[row] = (float)(CAP_PACE * fmax(multiplier / lp.unit, cost > 0 ? 0.1 / cost / stages : 0));
    }
    lp.covered = NEW(arena, float, zones->weight ? slots : 0);
    lp.fees = NEW(arena, double, stages + 1);
    lp.worked = NEW(arena, double, stages + 1);
    lp.cuts = cuts_new(arena, zones->site_count);
    add_ties(&lp.cuts, zones);
    for (int i = 0; i < siting->cuts.all.count; i++)
        add_rounded(&lp.cuts, &siting->cuts, i);
    lp.cut_duals = side_new(arena, (size_t)lp.cuts.all.count + (zones->load || zones->reach_at ? MOST_NEW_CUTS : 0));
    lp.cut_pace = NEW(arena, float, lp.cut_duals.count);
    guess_duals(&lp, siting);
    return lp;
}

static void relax(const struct siting *siting, struct task *task, struct residual *residual, bool keeps_only_cuts)
{
    struct worker *worker = siting->worker;
    struct arena *arena = arena_new(worker->arena);
    struct relaxation lp = relaxation_begin(arena, siting);
    double *money = NEW(arena, double, siting->zones->stage_count + 1), best = lagrangian(&lp, money, NULL),
           length = FIRST_RUN;
    task_raise_price_bound(task, safe_bound(best, siting->zones->step));
    for (int idle = 0; idle < MOST_IDLE_RUNS && !worker_poll(worker) && !task_is_solved(task);) {
        restart(&lp, money);
        for (int i = 0; i < length && !worker->stopped; i++) {
            lp.anchor_share = 1 / (float)(i + 2);
            iterate(&lp, money);
        }
        double bound = lagrangian(&lp, money, NULL);
        task_raise_price_bound(task, safe_bound(bound, siting->zones->step));
        idle = bound - best < LEAST_GAIN * fmin(task_best_price(task) - best, fabs(best)) && length >= LONGEST_RUN
                   ? idle + 1
                   : 0;
        best = fmax(best, bound);
        length = fmin(length * RUN_GROWTH, LONGEST_RUN);
        if (siting->zones->reach_at) {
            steer_shares(&lp);
            if (length > FIRST_RUN * RUN_GROWTH)
                separate_shares(&lp);
        }
        if (siting->zones->load)
            separate(&lp);
    }
    FILL(lp.duals.stepped, keeps_only_cuts ? lp.duals.count : 0, 0);
    FILL(lp.caps.stepped, keeps_only_cuts ? lp.caps.count : 0, 0);
    if (residual)
        residual->bound = lagrangian(&lp, money, residual);
    for (int stage = 0; residual && stage < siting->zones->stage_count; stage++)
        residual->money[stage] = lp.unit * money[stage];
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
                             NEW(arena, double, zones->stage_count)};
}
