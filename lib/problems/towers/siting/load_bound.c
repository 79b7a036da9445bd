#include "problems/towers/siting/load_bound.h"

#include "lp/first_order.h"

/* It stops sooner than the bound of a siting does, as a dive waits for the thread. */
static const struct stopping_rule STOPPING = {.longest_run = 200, .least_gain = 0.01, .most_stalled_runs = 2};
/* For each pair of a zone and a site at a stage: the bytes, and the ticks until the bound says something. */
enum { BYTES_A_PAIR = 150, TICKS_A_PAIR = 2000 };
#define MOST_BYTES 2e9

struct assignment {
    const struct siting *siting;
    const struct zones *zones;
    struct milp milp;
    double_vec usual, start; /* beside its rows, and its columns */
    VEC(bool)
    is_radio;      /* by row: it is about load, ties or several masts, of which the flows of backhaul know nothing */
    double scale;  /* the price of a site for a stage */
    int *stands;   /* by stage and site: a column, or NONE */
    int *left_out; /* by stage and zone: likewise */
    int *first_option; /* by site: the column of its first option, which the others follow */
    struct lists on_mast;
};

static int add_column(struct assignment *lp, double price, double start)
{
    PUSH(lp->milp.arena, lp->start, start);
    return milp_column(&lp->milp, price, 1);
}

static void close_row(struct assignment *lp, double least, double usual)
{
    milp_close_row(&lp->milp, least, INFINITY);
    PUSH(lp->milp.arena, lp->usual, fmax(usual, 1e-4 * lp->scale));
    PUSH(lp->milp.arena, lp->is_radio, false);
}

static void close_radio_row(struct assignment *lp, double least, double usual)
{
    close_row(lp, least, usual);
    lp->is_radio.at[lp->is_radio.count - 1] = true;
}

static bool option_stands(const struct option *option, int stage)
{
    return option->from <= stage && stage < option->to;
}

/* A site takes exactly one of its options. */
static void add_site(struct assignment *lp, int site)
{
    const struct zones *zones = lp->zones;
    const struct option *options = zones->options + zones->first_option[site], *chosen = lp->siting->choice[site];
    int first = lp->first_option[site] = lp->milp.objective.count;
    FOR_EACH_OPTION (option, zones, site)
        add_column(lp, option->price, option == chosen);
    /* Where the first is to do nothing for nothing, at most one of the others will do. */
    bool may_skip = options->from == zones->stage_count && options->price == 0;
    for (int sign = -1; sign <= (may_skip ? -1 : 1); sign += 2) {
        FOR_EACH_OPTION (option, zones, site)
            milp_term(&lp->milp, may_skip && option == options ? NONE : first + (int)(option - options), sign);
        close_row(lp, sign, lp->scale);
    }
    for (int stage = 0; stage < zones->stage_count; stage++) {
        FOR_EACH_OPTION (option, zones, site)
            milp_term(&lp->milp, option_stands(option, stage) ? first + (int)(option - options) : NONE, 1);
        bool may_stand = lists_open_length(&lp->milp.rows) > 0;
        int column = lp->stands[site_slot(zones, stage, site)] =
            may_stand ? add_column(lp, 0, option_stands(chosen, stage)) : NONE;
        milp_term(&lp->milp, column, -1);
        if (may_stand)
            close_row(lp, 0, lp->scale);
    }
}

static void tie_sites(struct assignment *lp, int stage)
{
    const struct zones *zones = lp->zones;
    const int *stands = lp->stands + site_slot(zones, stage, 0), *base = zones->task->model->base;
    for (int site = 0; site < zones->site_count; site++) {
        if (base[site] == NONE || stands[site] == NONE)
            continue;
        milp_term(&lp->milp, stands[base[site]], 1);
        milp_term(&lp->milp, stands[site], -1);
        close_radio_row(lp, 0, lp->scale / 4);
    }
    for (int location = 0; location < zones->at_location.count; location++) {
        FOR_EACH (site, zones->at_location, location)
            milp_term(&lp->milp, stands[site], -1);
        close_radio_row(lp, -1, lp->scale / 4);
    }
}

/* By mast: the load that any of its parts reaches, and how much of that it can carry without upgrades. */
struct offer {
    double load, carried;
};

static struct offer *list_offers(struct arena *arena, const struct zones *zones, int stage)
{
    const struct model *model = zones->task->model;
    struct offer *offers = NEW(arena, struct offer, zones->site_count);
    int *last_zone = new_ints(arena, zones->site_count, NONE);
    for (int zone = 0; zone < zones->count; zone++) {
        double load = zones->load[zone_slot(zones, stage, zone)];
        FOR_EACH (site, zones->carriers_of, zone) {
            int mast = model->mast[site];
            offers[mast].load += last_zone[mast] != zone ? load : 0;
            last_zone[mast] = zone;
            if (site == mast)
                offers[mast].carried = fmin(offers[mast].carried + load, model_capacity(model, mast));
        }
    }
    return offers;
}

struct carrying {
    int_vec mast, column;
    double_vec load;
};

static void add_zone(struct assignment *lp, int stage, int zone, const struct offer *offers, struct carrying *carrying)
{
    const struct zones *zones = lp->zones;
    const struct model *model = zones->task->model;
    size_t slot = zone_slot(zones, stage, zone);
    const int *stands = lp->stands + site_slot(zones, stage, 0);
    double load = zones->load[slot],
           stake = zones->is_required[slot] ? INFINITY : fmax(zones->loss[slot], lp->siting->stake[slot]);
    if (!zones->is_required[slot] && zones->loss[slot] == 0 && !(zones->weight && zones->weight[slot] > 0))
        return;
    int left_out = lp->left_out[slot] =
            zones->is_required[slot] ? NONE : add_column(lp, zones->loss[slot], lp->siting->cover[slot] == 0),
        first = carrying->mast.count;
    FOR_EACH (site, zones->sites_of, zone)
        milp_term(&lp->milp, stands[site], 1);
    milp_term(&lp->milp, left_out, zones->need[zone]);
    (zones->need[zone] > 1 ? close_radio_row : close_row)(lp, zones->need[zone], fmin(stake, lp->scale) / 4);
    double most = 0;
    FOR_EACH (site, zones->sites_of, zone) {
        int mast = model->mast[site], known = first;
        while (known < carrying->mast.count && carrying->mast.at[known] != mast)
            known++;
        if (load == 0 || offers[mast].load <= offers[mast].carried || stands[site] == NONE) {
            milp_term(&lp->milp, stands[site], 1);
        } else if (known == carrying->mast.count) {
            PUSH(lp->milp.arena, carrying->mast, mast);
            PUSH(lp->milp.arena, carrying->load, load);
            PUSH(lp->milp.arena, carrying->column, add_column(lp, 0, 0));
            milp_term(&lp->milp, carrying->column.at[known], 1);
            most = fmax(most, offers[mast].carried);
        }
    }
    if (carrying->mast.count == first) {
        lp->milp.coefficients.count = lp->milp.rows.item.count = lp->milp.rows.start.at[lp->milp.rows.start.count - 1];
        return;
    }
    milp_term(&lp->milp, left_out, 1);
    close_radio_row(lp, 1, fmin(stake, most > 0 ? lp->scale * load / most : lp->scale));
}

/* Divided by the mast's own capacity. An upgrade counts only for the load that the mast could not carry without. */
static void limit_load(struct assignment *lp, int stage, int mast, struct offer offer, const struct carrying *carrying,
                       const struct lists *carried)
{
    const struct model *model = lp->zones->task->model;
    double own = offer.carried, unit = own > 0 ? own : offer.load;
    FOR_EACH (site, lp->on_mast, mast)
        milp_term(&lp->milp, lp->stands[site_slot(lp->zones, stage, site)],
                  (site == mast ? own : fmin(model_capacity(model, site), offer.load - own)) / unit * (1 + 1e-9));
    FOR_EACH (i, *carried, mast)
        milp_term(&lp->milp, carrying->column.at[i], -carrying->load.at[i] / unit);
    close_radio_row(lp, 0, lp->scale / 2);
}

static void add_stage(struct assignment *lp, int stage)
{
    const struct zones *zones = lp->zones;
    struct arena *arena = arena_new(lp->milp.arena);
    const struct offer *offers = list_offers(arena, zones, stage);
    struct carrying carrying = {0};
    tie_sites(lp, stage);
    for (int zone = 0; zone < zones->count; zone++)
        add_zone(lp, stage, zone, offers, &carrying);
    struct lists carried = lists_group(arena, carrying.mast.at, carrying.mast.count, zones->site_count);
    for (int mast = 0; mast < zones->site_count && carrying.mast.count > 0; mast++) {
        if (list_length(&carried, mast) > 0)
            limit_load(lp, stage, mast, offers[mast], &carrying, &carried);
    }
    arena_free(arena);
}

/* The row is scaled to count in sites. It leaves out the fees for removals, which only relaxes it. */
static void add_cap(struct assignment *lp, const struct cap *kind, int last)
{
    const struct zones *zones = lp->zones;
    double (*size_of)(const struct zones *, int) = kind->resource == MONEY ? zones_outlay : zones_work;
    double cap = kind->resource == TRENCH_WORK ? INFINITY : kind->limit[last];
    int first = kind->is_cumulative ? 0 : last;
    double unit = 0;
    for (int site = 0; site < zones->site_count; site++)
        unit += size_of(zones, site) / zones->site_count;
    if (isinf(cap) || unit == 0)
        return;
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH_OPTION (option, zones, site)
            milp_term(&lp->milp,
                      option->from >= first && option->from <= last
                          ? lp->first_option[site] + (int)(option - zones->options) - zones->first_option[site]
                          : NONE,
                      -size_of(zones, site) / unit);
    }
    close_row(lp, -cap / unit, lp->scale);
}

static void add_share(struct assignment *lp, int row)
{
    const struct zones *zones = lp->zones;
    int region = row / zones->stage_count, stage = row % zones->stage_count;
    double unit = zones->whole[row] / (lp->siting->active.count + 1);
    if (!zones->weight || isinf(zones->task->allowance[row]) || unit == 0)
        return;
    for (int zone = 0; zone < zones->count; zone++) {
        if (region == 0 || zones->region[zone] == region)
            milp_term(&lp->milp, lp->left_out[zone_slot(zones, stage, zone)],
                      -zones->weight[zone_slot(zones, stage, zone)] / unit);
    }
    close_row(lp, -zones->task->allowance[row] / unit, lp->scale);
}

static struct assignment formulate(struct arena *arena, const struct siting *siting)
{
    const struct zones *zones = siting->zones;
    int stages = zones->stage_count;
    struct assignment lp = {siting,
                            zones,
                            milp_new(arena),
                            .scale = siting_scale(siting) / stages,
                            NEW(arena, int, site_slot(zones, stages, 0)),
                            new_ints(arena, zones->count * stages, NONE),
                            NEW(arena, int, zones->site_count),
                            lists_group(arena, zones->task->model->mast, zones->site_count, zones->site_count)};
    for (int site = 0; site < zones->site_count; site++)
        add_site(&lp, site);
    for (int stage = 0; stage < stages; stage++) {
        add_stage(&lp, stage);
        FOR_EACH_CAP (cap, zones)
            add_cap(&lp, cap, stage);
    }
    for (int row = 0; row < share_row_count(zones->task); row++)
        add_share(&lp, row);
    worker_spend(siting->worker, 40 * (int64_t)lp.milp.coefficients.count);
    return lp;
}

struct load_relaxation *load_relaxation_new(struct arena *arena, const struct siting *siting)
{
    struct worker *worker = siting->worker;
    double pairs = (double)lists_size(&siting->zones->sites_of) * siting->zones->stage_count;
    if (pairs * BYTES_A_PAIR > fmin(arena_room(arena) / 2, MOST_BYTES) ||
        pairs * TICKS_A_PAIR > (worker->deadline - worker_now(worker)) * TICKS_PER_SECOND)
        return NULL;
    struct assignment *lp = CLONE(arena, (struct assignment[]){formulate(arena, siting)}, 1);
    return CLONE(
        arena,
        (&(struct load_relaxation){siting->zones, worker, first_order_new(arena, &lp->milp, lp->usual.at, lp->start.at),
                                   lp->stands, lp}),
        1);
}

void load_bound(const struct load_relaxation *relaxation, struct task *task)
{
    halpern_raise_bound(relaxation->worker, task, first_order_run, relaxation->lp, STOPPING, 0);
}

/* Writes the reduced prices of the site's options, less the least, and returns that. Clears its columns. */
static double take_site(const struct assignment *lp, int site, double *reduced, struct residual *residual)
{
    const struct zones *zones = lp->zones;
    double least = INFINITY;
    FOR_EACH_OPTION (option, zones, site) {
        double *price = &residual->option[option - zones->options];
        *price = option->price;
        for (int stage = option->from; stage < option->to; stage++)
            *price += reduced[lp->stands[site_slot(zones, stage, site)]];
        least = fmin(least, *price);
    }
    FOR_EACH_OPTION (option, zones, site)
        residual->option[option - zones->options] -= least;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        if (lp->stands[site_slot(zones, stage, site)] != NONE)
            reduced[lp->stands[site_slot(zones, stage, site)]] = 0;
    }
    return least;
}

void load_residual(struct arena *arena, const struct load_relaxation *relaxation, struct residual *residual)
{
    const struct assignment *lp = relaxation->assignment;
    const struct zones *zones = lp->zones;
    double *reduced = NEW(arena, double, lp->milp.objective.count);
    residual->bound = first_order_price_rows(relaxation->lp, lp->is_radio.at, reduced);
    for (int site = 0; site < zones->site_count; site++)
        residual->bound += take_site(lp, site, reduced, residual);
    for (size_t slot = 0; slot < zone_slot(zones, zones->stage_count, 0); slot++) {
        if (lp->left_out[slot] != NONE) {
            residual->taken[slot] = zones->loss[slot] - reduced[lp->left_out[slot]];
            reduced[lp->left_out[slot]] = 0;
        }
    }
    /* The columns that are left below 0 assign load to masts. */
    FOR_EACH_ITEM (price, reduced, lp->milp.objective.count)
        residual->bound += fmin(*price, 0);
}
