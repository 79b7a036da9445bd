/* Simulated annealing of a siting (Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing", 1983),
 * with every constraint soft. Its energy is
 *
 *     price + losses + sum over caps of max(0, multiplier + stiffness * excess)^2 / (2 stiffness)
 *                    + the violation prices of what is unmet.
 *
 * A cap is an augmented Lagrangian term whose multiplier follows the excess, and whose stiffness rises as the search
 * cools. A required zone or a cut has a violation price that rises while it is unmet. The last steps keep to the
 * caps, and use up what is left of them. */
#include "problems/towers/siting/completion.h"
#include "problems/towers/siting/heat_bath.h"

/* Temperatures, as shares of a typical site's price. */
#define FIRST_HEAT 0.1
#define LAST_HEAT 0.003
/* A stiffness of k lets spending stray by about a site's cost over the root of k. */
#define FIRST_STIFFNESS 1.0
#define LAST_STIFFNESS 30.0
/* The share of the stiffness by which a multiplier follows its excess in each step. */
#define FOLLOWING 0.01
#define SOFT_SHARE 0.96
/* A share's multiplier moves by this factor in each sweep, times the share's relative shortfall if that is less. */
#define SHARE_STEP 0.05
/* The stake of a required zone, and its rise when it is found uncovered, as shares of a typical site's price. */
#define FIRST_VIOLATION_PRICE 0.12
#define VIOLATION_PRICE_STEP 0.004
/* What is left of it after a sweep, until the search settles. */
#define VIOLATION_PRICE_KEPT 0.999
#define LEAST_VIOLATION_PRICE 0.01
#define VIOLATION_PRICE_OF_A_LONE_ZONE 2.5
/* From this share of the time, violation prices only rise, and ever faster. */
#define LAST_URGENCY 10
#define SETTLING_FROM 0.85
/* The same for a cut. One that is barely short rises faster. */
#define CUT_VIOLATION_PRICE 0.35
#define LEAST_SHORTFALL 0.02
#define CUT_STEP 0.0002
/* The same for a region's share, for the price of its sites. It rises by a share of itself, and eases this much faster.
 */
#define SHORTFALL_PRICE 0.2
#define REGION_STEP 0.1
#define REGION_EASING 40
/* Without a plan, each round takes this share of the time left, so that the multipliers get many tries at the caps. */
#define SHARE_OF_A_TRY 0.15
#define LEAST_SECONDS_OF_A_TRY 0.03
/* The search takes this many times as long as the flows that check it. */
#define SEARCH_PER_CHECK 2
enum {
    BATCHES_PER_EARLY_CHECK = 4,
    STEPS_PER_BATCH = 32,
    INSERTIONS_PER_STEP = 6,
    TRIES_FOR_A_REGION = 20,
    STEPS_PER_SWEEP_AND_SITE = 3,
    LEAST_STEPS_PER_SITE = 30
};

struct annealing {
    struct bath bath; /* first, so that its callback finds the rest */
    struct siting *siting;
    struct task *task;
    double scale, typical_cost;
    double urgency;     /* multiplies each rise in violation price */
    int64_t next_check; /* of the capacities */

    int *plan;
    double value; /* of that plan */
    bool has_news;
    const struct zones *zones; /* with the true caps, where the siting's are pooled */
};

static void keep(struct annealing *search)
{
    struct siting *siting = search->siting;
    siting_write(siting, search->plan);
    if (siting->backhaul_tree)
        siting->backhaul_tree->keep(siting->backhaul_tree);
    siting->worker->work += siting->zones->site_count;
    search->has_news = true;
}

/* Until there is a feasible state, one that only spends too late is kept, for the task to mend by building ahead. */
static void keep_if_best(struct annealing *search)
{
    struct siting *siting = search->siting;
    struct backhaul_tree *backhaul_tree = siting->backhaul_tree;
    if (backhaul_tree && siting->unmet.count == 0)
        backhaul_tree->account(backhaul_tree);
    double value = siting->value + (backhaul_tree ? backhaul_tree->value : 0);
    if (value < search->value * (1 - 1e-10) && usage_is_within_caps(search->zones, siting->usage) &&
        siting_does_duties(siting)) {
        search->value = value;
        keep(search);
    } else if (isinf(search->value) && !search->has_news && siting_does_duties(siting) &&
               usage_fits_in_total(search->zones, siting->usage)) {
        keep(search);
    }
}

static void keep_change_if_best(struct bath *bath)
{
    keep_if_best((struct annealing *)bath);
}

static void follow_excess(struct annealing *search)
{
    struct siting *siting = search->siting;
    const struct zones *zones = siting->zones;
    double rate = FOLLOWING * search->bath.stiffness;
    FOR_EACH_CAP (cap, zones) {
        double used = 0, *multiplier = siting->multipliers.cap + cap_row(zones, cap, 0);
        for (int stage = 0; stage < zones->stage_count && isfinite(rate); stage++) {
            used = cap_used(cap, siting->usage, stage, used);
            multiplier[stage] =
                fmax(0, multiplier[stage] + rate * (used - cap->limit[stage] + bath_slack(&search->bath, cap)));
        }
    }
}

/* Raises the prices of a few rows that are short, and tries a site for each. */
static void raise_shortfall_prices(struct annealing *search)
{
    struct siting *siting = search->siting;
    const struct zones *zones = siting->zones;
    struct random *random = &siting->worker->random;
    int row = zones->stage_count + random_below(random, share_row_count(zones->task) - zones->stage_count);
    if (siting->missed[row] <= zones->task->allowance[row])
        return;
    siting->shortfall_price[row] =
        fmin(siting->shortfall_price[row] * (1 + REGION_STEP * search->urgency), 1e9 * search->scale);
    for (int tries = 0; tries < TRIES_FOR_A_REGION; tries++) {
        int zone = random_member(random, &zones->in_region, row / zones->stage_count);
        if (siting->cover[zone_slot(zones, row % zones->stage_count, zone)] < zones->need[zone] &&
            list_length(&zones->sites_of, zone) > 0)
            bath_redraw(&search->bath, random_member(random, &zones->sites_of, zone));
    }
}

static void step(struct annealing *search)
{
    struct siting *siting = search->siting;
    const struct zones *zones = siting->zones;
    struct district everywhere = {.count = zones->site_count,
                                  .insertions = siting->backhaul_tree ? 1 : INSERTIONS_PER_STEP};
    bath_step(&search->bath, everywhere, VIOLATION_PRICE_STEP * search->urgency * search->scale);
    FOR_EACH_ITEM (cut, siting->cuts.all.at, siting->cuts.all.count) {
        if (cut->have < cut->need) {
            cut->violation_price +=
                CUT_STEP * search->urgency * search->scale / MIN(1, LEAST_SHORTFALL + cut->need - cut->have);
            cut->last_short = siting->worker->work;
        }
    }
    for (int i = 0; siting->open && i < zones->stage_count; i++)
        raise_shortfall_prices(search);
    follow_excess(search);
}

/* Moves each share's multiplier the way that meets the share. */
static void steer_shares(struct annealing *search)
{
    struct siting *siting = search->siting;
    const struct zones *zones = siting->zones;
    for (int row = 0; row < zones->stage_count; row++) {
        double whole = zones->whole[row], *multiplier = &siting->multipliers.share[row];
        if (whole == 0 || isinf(zones->task->allowance[row]))
            continue;
        double per_site = whole / (siting->active.count + 1),
               shortfall = siting->missed[row] - zones->task->allowance[row];
        *multiplier = fmax(*multiplier, 0.01 * search->scale / per_site) *
                      exp(SHARE_STEP * fmax(-1, fmin(2, 0.2 + 4 * shortfall / per_site)));
    }
}

static void end_sweep(struct annealing *search, double progress)
{
    struct siting *siting = search->siting;
    const struct zones *zones = siting->zones;
    if (zones->weight)
        steer_shares(search);
    double warmth = search->bath.temperature / (FIRST_HEAT * search->scale),
           kept = progress < SETTLING_FROM ? 1 - warmth * (1 - VIOLATION_PRICE_KEPT) : 1;
    search->urgency = urgency_at(progress, warmth, SETTLING_FROM, LAST_URGENCY);
    for (size_t slot = 0; slot < zone_slot(zones, zones->stage_count, 0); slot++)
        siting->violation_price[slot] =
            (float)fmax(siting->violation_price[slot] * kept, LEAST_VIOLATION_PRICE * search->scale);
    for (int i = 0; i < siting->cuts.all.count; i++)
        siting->cuts.all.at[i].violation_price *= kept;
    for (int row = zones->stage_count; row < share_row_count(zones->task); row++)
        siting->shortfall_price[row] =
            fmax(siting->shortfall_price[row] * pow(kept, REGION_EASING), LEAST_VIOLATION_PRICE * search->scale);
    siting_refresh(siting);
}

/* Capacities are checked by a flow, once the known cuts hold or have had their time. */
static void check_capacities(struct annealing *search)
{
    struct siting *siting = search->siting;
    int64_t began = siting->worker->work;
    bool holds = true;
    for (int i = 0; i < siting->cuts.all.count; i++)
        holds &= siting->cuts.all.at[i].have >= siting->cuts.all.at[i].need;
    if (began < search->next_check || (!holds && random_below(&siting->worker->random, BATCHES_PER_EARLY_CHECK) > 0))
        return;
    if (siting_separate(siting, CUT_VIOLATION_PRICE * search->scale))
        keep_if_best(search);
    search->next_check = siting->worker->work + (int64_t)(SEARCH_PER_CHECK * (double)(siting->worker->work - began));
}

/* The state is seldom feasible as a whole on a large map, but it is never far from that. */
static void offer_completed(const struct annealing *search)
{
    struct worker *worker = search->siting->worker;
    struct arena *arena = arena_new(worker->arena);
    int *plan = NEW(arena, int, search->task->model->plan_length);
    siting_write(search->siting, plan);
    complete_plan(worker, search->siting->zones, plan, 0);
    task_offer(worker, search->task, plan);
    arena_free(arena);
}

static void follow_cooling_schedule(struct annealing *search, double heat, double progress)
{
    double cost = search->typical_cost,
           stiffness = FIRST_STIFFNESS * pow(LAST_STIFFNESS / FIRST_STIFFNESS, progress * progress);
    search->bath.temperature = search->scale * LAST_HEAT * pow(fmax(1, heat * FIRST_HEAT / LAST_HEAT), 1 - progress);
    search->bath.stiffness = stiffness * search->bath.temperature / (cost * cost);
    search->bath.slack = progress / 2 * cost / sqrt(fmax(stiffness, 1));
}

static void report(struct annealing *search)
{
    if (search->has_news && search->siting->backhaul_tree)
        search->siting->backhaul_tree->offer(search->siting->backhaul_tree, search->plan);
    else if (search->has_news)
        task_offer(search->siting->worker, search->task, search->plan);
    search->has_news = false;
}

/* Takes at least this many steps, however late it is. */
static void run(struct annealing *search, double heat, int64_t least_steps)
{
    struct siting *siting = search->siting;
    struct worker *worker = siting->worker;
    bool has_duties = task_has_duties(search->task);
    double began = worker_now(worker), length = worker->deadline - began;
    for (int64_t steps = 0, next_sweep = 0; !worker->control->cancelled; steps += STEPS_PER_BATCH) {
        double progress = worker_poll(worker) ? 1 : (worker_now(worker) - began) / length;
        if ((progress = steps < least_steps ? fmin(progress, (double)steps / (double)least_steps) : progress) >= 1)
            return;
        if (heat > 0)
            follow_cooling_schedule(search, heat, progress);
        for (int i = 0; i < STEPS_PER_BATCH; i++)
            step(search);
        if (siting->backhaul_tree && search->task->is_capped)
            siting->backhaul_tree->account(siting->backhaul_tree);
        if (siting->zones->load)
            check_capacities(search);
        else if (siting->backhaul_tree)
            keep_if_best(search);
        if (steps >= next_sweep && has_duties && heat > 0) {
            end_sweep(search, progress);
            next_sweep = steps + STEPS_PER_SWEEP_AND_SITE * (int64_t)siting->active.count;
        }
        if (search->has_news && task_wants_report(worker, search->task))
            report(search);
        if (task_is_solved(search->task))
            return;
    }
}

/* Of a site, with its share of what the backhaul tree spends. */
static double typical_cost(const struct siting *siting)
{
    double sum = 0;
    for (int i = 0; i < siting->active.count; i++)
        sum += zones_outlay(siting->zones, siting->active.member[i]);
    for (int stage = 0; siting->backhaul_tree && stage < siting->zones->stage_count; stage++)
        sum += siting->backhaul_tree->spent[stage];
    for (int site = 0; sum == 0 && site < siting->zones->site_count; site++)
        sum = zones_outlay(siting->zones, site);
    return sum > 0 ? sum / MAX(siting->active.count, 1) : 1;
}

/* What the backhaul tree adds to the price of a typical site, with that of its money. */
static double backhaul_scale(const struct siting *siting)
{
    const struct backhaul_tree *backhaul_tree = siting->backhaul_tree;
    int stages = siting->zones->stage_count;
    if (!backhaul_tree)
        return 0;
    double price = backhaul_tree->value;
    for (int stage = 0; stage < stages; stage++)
        price += backhaul_tree->spent[stage] * price_of_resource(siting->zones, siting->multipliers.cap, MONEY, stage);
    return BACKHAUL_SCALE * price / (siting->active.count + 1);
}

/* A zone that has few others to share its sites with needs more. */
void set_first_violation_prices(const struct siting *siting, double scale)
{
    const struct zones *zones = siting->zones;

    for (int row = zones->stage_count; row < share_row_count(zones->task); row++)
        siting->shortfall_price[row] =
            SHORTFALL_PRICE * scale * (1 + (double)siting->active.count / zones->task->model->region_count);
    for (int zone = 0; zone < zones->count; zone++) {
        int most = 1;
        FOR_EACH (site, zones->sites_of, zone)
            most = MAX(most, list_length(&zones->zones_of, site));
        for (int stage = 0; stage < zones->stage_count; stage++)
            siting->violation_price[zone_slot(zones, stage, zone)] =
                (float)(scale * (FIRST_VIOLATION_PRICE + VIOLATION_PRICE_OF_A_LONE_ZONE / most));
    }
}

static void anneal(struct siting *siting, struct task *task, double heat, bool pools_caps)
{
    const struct zones *zones = siting->zones;
    struct worker *worker = siting->worker;
    struct arena *arena = arena_new(worker->arena);
    struct annealing search = {bath_new(arena, siting),
                               siting,
                               task,
                               siting_scale(siting) + backhaul_scale(siting),
                               typical_cost(siting),
                               1,
                               0,
                               NEW(arena, int, task->model->plan_length),
                               INFINITY,
                               .zones = zones};
    double end = worker->deadline;
    /* Capacities and links take long to check, so those are looked at after each batch of steps. */
    search.bath.on_change = zones->load || siting->backhaul_tree ? NULL : keep_change_if_best;
    set_first_violation_prices(siting, search.scale);
    siting_refresh(siting);
    if (!zones->load || siting_separate(siting, CUT_VIOLATION_PRICE * search.scale))
        keep_if_best(&search);
    worker_set_deadline(worker, worker_share(worker, end, task->is_capped ? SOFT_SHARE : 0.99));
    struct zones pooled = pools_caps ? pool_caps(arena, zones, siting->multipliers) : *zones;
    siting->zones = &pooled;
    run(&search, heat, isfinite(search.value) ? 0 : LEAST_STEPS_PER_SITE * (int64_t)(siting->active.count + 30));
    siting->zones = zones;
    if (pools_caps)
        unpool_multipliers(zones, siting->multipliers);
    worker_set_deadline(worker, end);
    if (!siting->backhaul_tree && (task->model->radio_key || task->model->region) && siting->value < search.value &&
        !worker->control->cancelled)
        offer_completed(&search);
    if (isfinite(search.value) && !worker->stopped && task->is_capped && !siting->backhaul_tree) {
        siting_load(siting, search.plan);
        search.bath.temperature = search.scale * LAST_HEAT / 10;
        search.bath.stiffness = INFINITY;
        run(&search, 0, 0);
    }
    report(&search);
    arena_free(arena);
}

void siting_anneal(struct siting *siting, struct task *task, double heat)
{
    anneal(siting, task, heat, false);
}

bool siting_round_restarts(const struct rounds *rounds)
{
    return rounds->number == 0 || isfinite(task_best_price(rounds->task));
}

void siting_anneal_round(struct siting *siting, struct rounds *rounds, double heat)
{
    struct worker *worker = siting->worker;
    bool is_cool = rounds->task->close_to, pools_caps = false;
    if (siting_round_restarts(rounds)) {
        rounds_start_clock(rounds);
    } else {
        double end =
            fmax(worker_share(worker, rounds->end, SHARE_OF_A_TRY), worker_now(worker) + LEAST_SECONDS_OF_A_TRY);
        worker_set_deadline(worker, fmin(end, rounds->end));
        rounds->length = worker->deadline - worker_now(worker);
        /* By turns, a hot search for totals that fit, and a cool one that spreads them over the stages. */
        pools_caps = rounds->number % 2 == 1;
        is_cool |= !pools_caps;
    }
    anneal(siting, rounds->task, is_cool ? LOW_HEAT : heat, pools_caps);
    worker_set_deadline(worker, rounds->end);
}
