/* Diving: the sites that the relaxation has nearest to standing are made to stand, a few at a time and apart from each
 * other, and the relaxation adapts to them. */
#include "engine/building_ahead.h"
#include "lp/first_order.h"
#include "problems/towers/siting/completion.h"
#include "problems/towers/siting/load_bound.h"

/* A site that stands less is taken not to. */
#define LEAST_STANDING 0.2
/* A step takes those that stand at least this share as far as the furthest. */
#define NEAR_SHARE 0.8
/* From here on a site is as good as whole, and is taken whatever its neighbours do. */
#define WHOLE_SHARE 0.95
enum { ITERATIONS_A_STEP = 40 };

struct dive {
    const struct load_relaxation *relaxation;
    const struct zones *zones;
    int *plan;
    struct usage usage;
    bool *is_settled; /* by stage and site */
    int_vec taken;    /* the sites, the most doubtful last */
    struct arena *arena;
    int *busy_in, step; /* by zone: the last step in which a site in its reach was taken */
};

static void settle(struct dive *dive, int site, int stage, bool stands)
{
    size_t slot = site_slot(dive->zones, stage, site);
    dive->is_settled[slot] = true;
    if (dive->relaxation->stands[slot] != NONE)
        first_order_fix(dive->relaxation->lp, dive->relaxation->stands[slot], stands);
}

static void move_build(struct dive *dive, int site, int stage)
{
    int never = dive->zones->stage_count, from = MIN(dive->plan[site], never), to = MIN(stage, never);
    usage_add(dive->zones, dive->usage, site, from, -1);
    usage_add(dive->zones, dive->usage, site, to, 1);
    dive->plan[site] = stage;
}

static bool is_over_caps(const struct dive *dive, int stage)
{
    return usage_room(dive->zones, dive->usage, MONEY, stage) < 0 ||
           usage_room(dive->zones, dive->usage, SITE_WORK, stage) < 0;
}

static bool has_rival(const struct dive *dive, int site)
{
    int location = dive->zones->task->model->location[site];
    bool has_any = false;
    for (int at = 0; location != NONE && at < list_length(&dive->zones->at_location, location); at++) {
        int rival = dive->zones->at_location.item[dive->zones->at_location.start[location] + at];
        has_any |= rival != site && dive->plan[rival] != NEVER && !model_is_removable(dive->zones->task->model, rival);
    }
    return has_any;
}

/* With its bases. Where the caps do not allow that, it does not stand then. */
static bool make_stand(struct dive *dive, int site, int stage)
{
    int before = dive->plan[site], base = dive->zones->task->model->base[site];
    if (dive->is_settled[site_slot(dive->zones, stage, site)] ||
        dive->relaxation->stands[site_slot(dive->zones, stage, site)] == NONE)
        return before <= stage;
    bool stands = (base == NONE || make_stand(dive, base, stage)) && !has_rival(dive, site);
    move_build(dive, site, MIN(before, stage));
    stands = stands && (before <= stage || usage_fits_in_total(dive->zones, dive->usage));
    if (!stands)
        move_build(dive, site, before);
    else if (before > stage)
        PUSH(dive->arena, dive->taken, site);
    settle(dive, site, stage, stands);
    return stands;
}

static bool is_apart(struct dive *dive, int site)
{
    bool is_free = true;
    FOR_EACH (zone, dive->zones->carried_by, site)
        is_free &= dive->busy_in[zone] != dive->step;
    for (int at = dive->zones->carried_by.start[site]; is_free && at < dive->zones->carried_by.start[site + 1]; at++)
        dive->busy_in[dive->zones->carried_by.item[at]] = dive->step;
    return is_free;
}

/* False once nothing is left to round. */
static bool take_step(struct dive *dive, struct arena *arena, bool is_hurried)
{
    const struct zones *zones = dive->zones;
    const float *values = first_order_values(dive->relaxation->lp);
    int slots = (int)site_slot(zones, zones->stage_count, 0);
    double *lack = NEW(arena, double, slots), least = is_hurried ? 0.5 : LEAST_STANDING, furthest = 0;
    int_vec open = {0};
    for (int slot = 0; slot < slots; slot++) {
        int column = dive->relaxation->stands[slot], site = slot % zones->site_count, stage = slot / zones->site_count;
        if (column == NONE || dive->is_settled[slot] || values[column] < least ||
            (dive->plan[site] <= stage && !model_is_removable(zones->task->model, site)))
            continue;
        lack[slot] = 1 - values[column] + 1e-3 * stage;
        PUSH(arena, open, slot);
    }
    sort_by_key(open.at, open.count, lack);
    dive->step++;
    FOR_EACH_ITEM (slot, open.at, open.count) {
        double standing = 1 - lack[*slot];
        int site = *slot % zones->site_count;
        if (!is_hurried && standing < WHOLE_SHARE && (standing < NEAR_SHARE * furthest || !is_apart(dive, site)))
            continue;
        furthest = standing < WHOLE_SHARE ? fmax(furthest, standing) : furthest;
        make_stand(dive, site, *slot / zones->site_count);
    }
    worker_spend(dive->relaxation->worker, 5 * (int64_t)slots + 200 * (int64_t)open.count);
    return open.count > 0 && !is_hurried;
}

/* A year that is over its caps puts off the most doubtful of its builds. */
static void put_off_excess(struct dive *dive)
{
    const struct zones *zones = dive->zones;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int i = dive->taken.count - 1; i >= 0 && is_over_caps(dive, stage); i--) {
            int site = dive->taken.at[i];
            bool is_needed = dive->plan[site] != stage;
            FOR_EACH (upgrade, zones->upgrades_of, site)
                is_needed |= dive->plan[upgrade] <= stage;
            if (!is_needed)
                move_build(dive, site, stage + 1 < zones->stage_count ? stage + 1 : NEVER);
        }
    }
}

static void offer_completed(struct worker *worker, struct task *task, const struct zones *zones, int *plan)
{
    task_offer(worker, task, plan);
    complete_plan(worker, zones, plan, 0);
    task_offer(worker, task, plan);
}

/* After the last stage at which it was made to stand. */
static void remove_idle(const struct dive *dive)
{
    const struct model *model = dive->zones->task->model;
    for (int site = 0; model->has_removal && site < model->site_count; site++) {
        int end = dive->zones->stage_count;
        while (end > 0 && !dive->is_settled[site_slot(dive->zones, end - 1, site)])
            end--;
        if (model_is_removable(model, site) && dive->plan[site] != NEVER && end < dive->zones->stage_count)
            dive->plan[model->object_count + site] = MAX(end, dive->plan[site] + !model->built[site]);
    }
}

void load_dive(const struct load_relaxation *relaxation, struct task *task)
{
    const struct zones *zones = relaxation->zones;
    struct worker *worker = relaxation->worker;
    struct arena *arena = arena_new(worker->arena);
    struct dive dive = {relaxation,
                        zones,
                        CLONE(arena, task->fixed, task->model->plan_length),
                        usage_new(arena, zones),
                        NEW(arena, bool, site_slot(zones, zones->stage_count, 0)),
                        .arena = arena,
                        NEW(arena, int, zones->count)};
    for (bool goes_on = true; goes_on;) {
        struct arena *step = arena_new(arena);
        goes_on = take_step(&dive, step, worker_poll(worker));
        arena_free(step);
        if (goes_on)
            first_order_run(worker, relaxation->lp, ITERATIONS_A_STEP);
    }
    remove_idle(&dive);
    int *early = CLONE(arena, dive.plan, task->model->plan_length);
    build_ahead(arena, task, early);
    offer_completed(worker, task, zones, early);
    put_off_excess(&dive);
    offer_completed(worker, task, zones, dive.plan);
    arena_free(arena);
}
