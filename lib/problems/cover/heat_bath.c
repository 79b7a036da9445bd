/* Simulated annealing by heat bath: a site is lifted out, and its successor is drawn by Boltzmann's weights from all
 * its own options and all the sites that overlap it. The tables of gains make that cost about as much as one move.
 *
 * The caps are soft. Each is an augmented Lagrangian term whose multiplier follows the excess, and whose stiffness
 * rises as the search cools. The last steps keep to the caps, and use up what is left of them. */
#include "problems/cover/siting.h"

/* Temperatures, as shares of a typical site's price. */
#define FIRST_HEAT 0.1
#define LAST_HEAT 0.003
/* A stiffness of k lets spending stray by about a site's cost over the root of k. */
#define FIRST_STIFFNESS 1.0
#define LAST_STIFFNESS 30.0
/* The share of the stiffness by which a multiplier follows its excess in each step. */
#define FOLLOWING 0.01
#define SOFT_SHARE 0.96
/* Successors this many temperatures worse than the best are never drawn. */
#define REACH_OF_HEAT 12
/* A share's multiplier moves by this factor in each sweep, times the share's relative shortfall if that is less. */
#define SHARE_STEP 0.05
/* The stake of a required zone, and its rise when it is found uncovered, as shares of a typical site's price. */
#define FIRST_PRESSURE 2
#define PRESSURE_STEP 0.2
enum { STEPS_PER_BATCH = 32, INSERTIONS_PER_STEP = 6, STEPS_PER_SWEEP_AND_SITE = 3, LEAST_STEPS_PER_SITE = 30 };

struct successor {
    int site;
    const struct option *option;
    double score;
};

struct bath {
    struct siting *siting;
    struct task *task;
    double scale, typical_cost;
    double temperature, stiffness; /* the stiffness is INFINITY where the caps are hard */
    double slack;                  /* that the multipliers aim to leave of each cap */

    double *freed; /* by stage and site: what it would gain of the zones that only the lifted site covers */
    bool *is_neighbour;
    int *neighbours, neighbour_count;
    struct successor best;
    double least; /* of the successors' energies so far */

    int *plan;
    double value; /* of that plan */
    bool has_news;
};

static double cap_energy(const struct bath *bath, double multiplier, double excess, double more)
{
    if (isinf(excess))
        return 0;
    if (isinf(bath->stiffness))
        return excess + more > 0 && more > 0 ? INFINITY : 0;
    double before = MAX(0, multiplier + bath->stiffness * (excess + bath->slack));
    double after = MAX(0, multiplier + bath->stiffness * (excess + bath->slack + more));
    return (after - before) * (after + before) / (2 * bath->stiffness);
}

static double money_energy(const struct bath *bath, int stage, double outlay)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    if (stage == zones->stage_count)
        return 0;
    double energy = cap_energy(bath, siting->multipliers.spend[stage], siting->spent[stage] - zones->caps.spend[stage],
                               outlay),
           total = 0;
    for (int other = 0; other < zones->stage_count && isfinite(zones->caps.budget[other]); other++) {
        total += siting->spent[other];
        if (other >= stage)
            energy += cap_energy(bath, siting->multipliers.budget[other], total - zones->caps.budget[other], outlay);
    }
    return energy;
}

/* Draws by adding Gumbel noise, and keeping the least. */
static void consider(struct bath *bath, int site, const struct option *option)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    double energy = option->price;
    for (int stage = option->from; stage < option->to; stage++)
        energy -= siting->gain[site_slot(zones, stage, site)] + bath->freed[site_slot(zones, stage, site)];
    double limit = bath->least + REACH_OF_HEAT * bath->temperature;
    if (energy > limit || (energy += money_energy(bath, option->from, zones_outlay(zones, site))) > limit)
        return;
    bath->least = MIN(bath->least, energy);
    double score =
        energy + bath->temperature * logf(-logf((float)(1e-7 + 0.9999998 * random_unit(&siting->worker->random))));
    if (score < bath->best.score)
        bath->best = (struct successor){site, option, score};
}

static void lift(struct bath *bath, int site)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *option = siting->choice[site];
    int count = 0;
    int64_t work = 0;
    FOR_EACH (zone, zones->zones_of, site) {
        bool is_freed = false;
        for (int stage = option->from; stage < option->to; stage++) {
            size_t slot = zone_slot(zones, stage, zone);
            double stake = siting->stake[slot], *freed = bath->freed + site_slot(zones, stage, 0);
            if (siting->cover[slot] > 1 || stake == 0)
                continue;
            FOR_EACH (other, zones->sites_of, zone)
                freed[other] += stake;
            work += list_length(&zones->sites_of, zone);
            is_freed = true;
        }
        work += 10;
        if (!is_freed)
            continue;
        FOR_EACH (other, zones->sites_of, zone) {
            bath->neighbours[count] = other;
            count += !bath->is_neighbour[other];
            bath->is_neighbour[other] = true;
        }
    }
    bath->neighbour_count = count;
    siting->worker->work += work + 30 * (int64_t)count;
}

static void keep_if_best(struct bath *bath)
{
    if (bath->siting->value >= bath->value * (1 - 1e-10) || !siting_is_feasible(bath->siting))
        return;
    bath->value = bath->siting->value;
    siting_write(bath->siting, bath->plan);
    bath->siting->worker->work += bath->siting->zones->site_count;
    bath->has_news = true;
}

static void consider_neighbours(struct bath *bath, int site)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *now = siting->choice[site];
    for (int i = 0; i < bath->neighbour_count; i++) {
        int other = bath->neighbours[i];
        if (siting->choice[other]->from == zones->stage_count && zones->task->fixed[site] == NEVER) {
            FOR_EACH_OPTION (option, zones, other) {
                if (option->from == now->from && option->to == now->to)
                    consider(bath, other, option);
            }
        }
        bath->is_neighbour[other] = false;
        for (int stage = now->from; stage < now->to; stage++)
            bath->freed[site_slot(zones, stage, other)] = 0;
    }
}

static void redraw(struct bath *bath, int site)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *now = siting->choice[site];
    double spent = siting->spent[now->from];
    bath->neighbour_count = 0;
    if (now->from < now->to)
        lift(bath, site);
    siting->spent[now->from] -= zones_outlay(zones, site);
    bath->best = (struct successor){site, now, INFINITY};
    bath->least = INFINITY;
    consider(bath, site, now);
    FOR_EACH_OPTION (option, zones, site) {
        if (option != now)
            consider(bath, site, option);
    }
    consider_neighbours(bath, site);
    siting->spent[now->from] = spent;
    siting->worker->work += 100;
    if (bath->best.option == now)
        return;
    siting_choose(siting, bath->best.site, bath->best.option);
    if (bath->best.site != site)
        siting_choose(siting, site, &zones->options[zones->first_option[site]]);
    keep_if_best(bath);
}

static void follow_excess(struct bath *bath)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    double total = 0, rate = FOLLOWING * bath->stiffness;
    for (int stage = 0; stage < zones->stage_count && isfinite(rate); stage++) {
        double *spend = &siting->multipliers.spend[stage], *budget = &siting->multipliers.budget[stage];
        total += siting->spent[stage];
        *spend = fmax(0, *spend + rate * (siting->spent[stage] + bath->slack - zones->caps.spend[stage]));
        *budget = fmax(0, *budget + rate * (total + bath->slack - zones->caps.budget[stage]));
    }
}

static void step(struct bath *bath)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    struct random *random = &siting->worker->random;
    if (siting->active.count > 0)
        redraw(bath, siting->active.member[random_below(random, siting->active.count)]);
    for (int i = 0; i < INSERTIONS_PER_STEP; i++) {
        int site = random_below(random, zones->site_count);
        if (!subset_has(&siting->active, site))
            redraw(bath, site);
    }
    if (siting->unmet.count > 0) {
        int slot = siting->unmet.member[random_below(random, siting->unmet.count)], zone = slot % zones->count;
        siting_press(siting, slot, (float)(PRESSURE_STEP * bath->scale));
        if (list_length(&zones->sites_of, zone) > 0)
            redraw(bath,
                   zones->sites_of
                       .item[zones->sites_of.start[zone] + random_below(random, list_length(&zones->sites_of, zone))]);
    }
    follow_excess(bath);
}

/* Moves each share's multiplier the way that meets the share. */
static void steer_shares(struct bath *bath)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        double whole = 0, *multiplier = &siting->multipliers.share[stage];
        for (int zone = 0; zone < zones->count && isfinite(zones->task->allowance[stage]); zone++)
            whole += zones->weight[zone_slot(zones, stage, zone)];
        if (whole == 0)
            continue;
        double per_site = whole / (siting->active.count + 1),
               shortfall = siting->missed[stage] - zones->task->allowance[stage];
        *multiplier = fmax(*multiplier, 0.01 * bath->scale / per_site) *
                      exp(SHARE_STEP * fmax(-1, fmin(2, 0.2 + 4 * shortfall / per_site)));
    }
    siting_refresh(siting);
}

static void set_climate(struct bath *bath, double heat, double progress)
{
    double cost = bath->typical_cost,
           stiffness = FIRST_STIFFNESS * pow(LAST_STIFFNESS / FIRST_STIFFNESS, progress * progress);
    bath->temperature = bath->scale * LAST_HEAT * pow(fmax(1, heat * FIRST_HEAT / LAST_HEAT), 1 - progress);
    bath->stiffness = stiffness * bath->temperature / (cost * cost);
    bath->slack = progress / 2 * cost / sqrt(fmax(stiffness, 1));
}

static void report(struct bath *bath)
{
    if (bath->has_news)
        task_offer(bath->siting->worker, bath->task, bath->plan);
    bath->has_news = false;
}

/* Takes at least this many steps, however late it is. */
static void run(struct bath *bath, double heat, int64_t least_steps)
{
    struct siting *siting = bath->siting;
    struct worker *worker = siting->worker;
    double began = worker_now(worker), length = worker->deadline - began;
    for (int64_t steps = 0, next_sweep = 0; !worker->control->cancelled; steps += STEPS_PER_BATCH) {
        double progress = worker_poll(worker) ? 1 : (worker_now(worker) - began) / length;
        if ((progress = steps < least_steps ? fmin(progress, (double)steps / (double)least_steps) : progress) >= 1)
            return;
        if (heat > 0)
            set_climate(bath, heat, progress);
        for (int i = 0; i < STEPS_PER_BATCH; i++)
            step(bath);
        if (steps >= next_sweep && siting->zones->weight && heat > 0) {
            steer_shares(bath);
            next_sweep = steps + STEPS_PER_SWEEP_AND_SITE * (int64_t)siting->active.count;
        }
        if (bath->has_news && task_wants_report(worker, bath->task))
            report(bath);
        if (task_is_solved(bath->task))
            return;
    }
}

static double typical_cost(const struct siting *siting)
{
    double sum = 0;
    for (int i = 0; i < siting->active.count; i++)
        sum += zones_outlay(siting->zones, siting->active.member[i]);
    for (int site = 0; sum == 0 && site < siting->zones->site_count; site++)
        sum = zones_outlay(siting->zones, site);
    return sum > 0 ? sum / MAX(siting->active.count, 1) : 1;
}

void siting_anneal(struct siting *siting, struct task *task, double heat)
{
    const struct zones *zones = siting->zones;
    struct worker *worker = siting->worker;
    struct arena *arena = arena_new(worker->arena);
    struct bath bath = {siting,
                        task,
                        siting_scale(siting),
                        typical_cost(siting),
                        .freed = NEW(arena, double, site_slot(zones, zones->stage_count, 0)),
                        NEW(arena, bool, zones->site_count),
                        NEW(arena, int, zones->site_count + 1),
                        .plan = NEW(arena, int, zones->site_count),
                        INFINITY};
    double end = worker->deadline;
    FILL(siting->pressure, zone_slot(zones, zones->stage_count, 0), (float)(FIRST_PRESSURE * bath.scale));
    siting_refresh(siting);
    keep_if_best(&bath);
    worker_set_deadline(worker, worker_share(worker, end, SOFT_SHARE));
    run(&bath, heat, isfinite(bath.value) ? 0 : LEAST_STEPS_PER_SITE * (int64_t)(siting->active.count + 30));
    worker_set_deadline(worker, end);
    if (isfinite(bath.value) && !worker->stopped) {
        siting_load(siting, bath.plan);
        bath.temperature = bath.scale * LAST_HEAT / 10;
        bath.stiffness = INFINITY;
        run(&bath, 0, 0);
    }
    report(&bath);
    arena_free(arena);
}
