/* Runs help each other. A plan that also suits a neighbour becomes that one's, so more money never does worse. */
#include "schedule_json.h"
#include "sweep/sweep.h"

static bool is_better(double loss, double other)
{
    return loss < other - 1e-9 * fabs(other);
}

/* Where only a limit differs, a plan is worth the same to both. So it helps only if it is better, and it can suit only
 * if it is within the bound. */
static bool may_help(const struct axis *axis, const rollout_schedule *offered, const rollout_schedule *own)
{
    enum option_id option = axis->option;
    if (own->status != ROLLOUT_FEASIBLE)
        return own->status == ROLLOUT_UNKNOWN;
    if (option != OPTION_SPEND && option != OPTION_BUDGET && option != OPTION_COVERAGE &&
        option_group(option) != FOR_EFFORT)
        return true;
    double bound = rollout_is_maximised(own->objective) ? -own->upper_bound : own->lower_bound;
    return is_better(schedule_loss(offered), schedule_loss(own)) && !is_better(schedule_loss(offered), bound);
}

/* The new plan, with the better of two proofs. What a start freezes is not the run's own, and nor is a bound with it.
 */
static const rollout_schedule *with_proof(struct arena *arena, const rollout_schedule *found,
                                          const rollout_schedule *own, bool is_frozen)
{
    if (!has_plan(own))
        return found;
    rollout_schedule *merged = CLONE(arena, found, 1);
    bool is_maximised = rollout_is_maximised(own->objective);
    if (is_maximised)
        merged->upper_bound =
            fmax(found->value, is_frozen ? own->upper_bound : fmin(own->upper_bound, found->upper_bound));
    else
        merged->lower_bound =
            fmin(found->value, is_frozen ? own->lower_bound : fmax(own->lower_bound, found->lower_bound));
    double bound = is_maximised ? merged->upper_bound : merged->lower_bound, room = fabs(bound - found->value);
    merged->gap = room > 0 ? room / fmax(fabs(bound), fabs(found->value)) : 0;
    merged->status = room <= 1e-6 * fabs(found->value) ? ROLLOUT_OPTIMAL : ROLLOUT_FEASIBLE;
    merged->seconds += own->seconds;
    return merged;
}

static void offer(struct sweep *sweep, const rollout_schedule *offered, int index)
{
    struct run *run = run_prepare(sweep, index);
    rollout_options options = run->options;
    bool is_frozen = options.freeze_through != ROLLOUT_NO_LEVEL;
    options.start = offered;
    options.time_limit = 0;
    options.work_limit = NAN;
    rollout_schedule *found = NULL;
    rollout_error error;
    if ((options.algorithm == ROLLOUT_AUTO || options.algorithm == ROLLOUT_EXACT) &&
        (!is_frozen || has_plan(run->schedule)))
        rollout_solve(run->instance, &options, &found, &error);
    if (found && has_plan(found) &&
        (!has_plan(run->schedule) || is_better(schedule_loss(found), schedule_loss(run->schedule)))) {
        struct arena *arena = sweep->settings->arena;
        run->schedule = with_proof(arena, owned_schedule(arena, found), run->schedule, is_frozen);
        run->has_news = true;
    } else {
        rollout_schedule_free(found);
    }
    run_rest(sweep, index);
}

/* The run with the nearest value on that side that has a result, or NONE. */
static int neighbour_of(const struct sweep *sweep, const struct axis *axis, int index, int side)
{
    int own = position_on(axis, index), nearest = NONE;
    double least = INFINITY;
    for (int position = 0; position < axis->sizes.count; position++) {
        int other = index + (position - own) * axis->stride;
        double distance = side * (axis->sizes.at[position] - axis->sizes.at[own]);
        if (distance > 0 && distance < least && sweep->runs[other].schedule) {
            least = distance;
            nearest = other;
        }
    }
    return nearest;
}

void exchange_plans(struct sweep *sweep)
{
    for (bool has_news = true; has_news;) {
        has_news = false;
        for (int index = 0; index < sweep->run_count; index++) {
            struct run *run = &sweep->runs[index];
            if (!run->has_news)
                continue;
            run->has_news = false;
            has_news = true;
            for (int way = 0; way < 2 * sweep->axes.count; way++) {
                const struct axis *axis = &sweep->axes.at[way / 2];
                int other = neighbour_of(sweep, axis, index, way % 2 ? -1 : 1);
                if (other != NONE && may_help(axis, run->schedule, sweep->runs[other].schedule))
                    offer(sweep, run->schedule, other);
            }
        }
    }
}
