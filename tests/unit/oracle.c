/* Brute force, straight from the definitions. Sets of objects and of nodes are bit masks. */
#include "sample.h"

static uint64_t reached_from(const struct sample *sample, int start, unsigned links)
{
    uint64_t reached = (uint64_t)1 << start;
    for (int round = 0; round < sample->size.nodes; round++) {
        for (int i = 0; i < sample->size.objects; i++) {
            uint64_t from = (uint64_t)1 << sample->objects[i].from, to = (uint64_t)1 << sample->objects[i].to;
            if ((links >> i & 1) && (reached & (sample->directed ? from : from | to)))
                reached |= from | to;
        }
    }
    return reached;
}

static uint64_t served_by(const struct sample *sample, unsigned standing)
{
    uint64_t served = 0;
    for (int i = 0; i < sample->size.objects; i++) {
        uint64_t ends = (uint64_t)1 << sample->objects[i].from | (uint64_t)1 << sample->objects[i].to;
        if (standing >> i & 1)
            served |= sample->kind == TOWERS ? sample->objects[i].covers : ends;
    }
    return sample->kind == STEINER
               ? reached_from(sample, 0, standing) | reached_from(sample, sample->has_two_roots, standing)
               : served;
}

static bool has_spend(const struct sample *sample)
{
    bool has_any = false;
    for (int stage = 0; stage < sample->size.stages; stage++)
        has_any |= sample->levels[stage].spend.is_given;
    return has_any;
}

static bool is_permitted(const struct sample *sample, unsigned standing, int stage)
{
    int year = sample->levels[stage].level;
    for (int i = 0; i < sample->size.objects; i++) {
        rollout_terms terms = sample->objects[i].terms;
        bool stands = standing >> i & 1;
        if ((terms.built && !stands) || (stands && year < terms.earliest) ||
            (terms.committed != ROLLOUT_NO_LEVEL && stands != (year >= terms.committed)))
            return false;
        bool is_chosen = stands && !terms.built && terms.committed == ROLLOUT_NO_LEVEL;
        if (is_chosen && sample->kind == STEINER && has_spend(sample) &&
            !(served_by(sample, standing) >> sample->objects[i].from & 1))
            return false;
    }
    return true;
}

/* INFINITY where these objects may not be all that stands at the stage. */
static double penalties(const struct sample *sample, unsigned standing, int stage, bool is_maximised)
{
    if (sample->kind == CUT) {
        unsigned present = 0;
        for (int i = 0; i < sample->size.objects; i++)
            present |= (unsigned)(sample->objects[i].appears <= stage) << i;
        return (standing & ~present) || (reached_from(sample, 1, present & ~standing) & 1) ? INFINITY : 0;
    }
    uint64_t served = served_by(sample, standing);
    double coverage = sample->levels[stage].coverage, whole = 0, reached = 0, sum = 0;
    for (int node = 0; node < sample->size.nodes; node++) {
        double penalty = sample->nodes[node].penalty;
        if (sample->nodes[node].due > stage)
            continue;
        whole += sample->nodes[node].weight;
        if (served >> node & 1)
            reached += sample->nodes[node].weight;
        else
            sum += sample->nodes[node].required       ? INFINITY
                   : !isnan(penalty)                  ? penalty
                   : isnan(coverage) && !is_maximised ? INFINITY
                                                      : 0;
    }
    return reached < coverage * whole - 1e-9 || !is_permitted(sample, standing, stage) ? INFINITY : sum;
}

static double cost_of(const struct sample *sample, unsigned objects, bool is_opex)
{
    double sum = 0;
    for (int i = 0; i < sample->size.objects; i++) {
        if ((objects >> i & 1) && !sample->objects[i].terms.built)
            sum += is_opex ? sample->objects[i].terms.opex : sample->objects[i].terms.cost;
    }
    return sum;
}

double oracle_standalone(const struct sample *sample, int stage)
{
    double least = INFINITY;
    for (unsigned standing = 0; standing < 1U << sample->size.objects; standing++)
        least =
            isinf(penalties(sample, standing, stage, false)) ? least : fmin(least, cost_of(sample, standing, false));
    return least;
}

static double discount(const struct sample *sample, int year)
{
    return pow(1 + sample->rate, sample->levels[0].level - year);
}

/* What having this set stand, from the stage until the next, adds to a value that is minimised. */
static double stage_value(const struct sample *sample, rollout_objective objective, unsigned set, int stage)
{
    const rollout_level *level = &sample->levels[stage];
    double penalty = penalties(sample, set, stage, rollout_is_maximised(objective)),
           total = cost_of(sample, set, false);
    if (isinf(penalty) ||
        ((objective == ROLLOUT_BUDGET || rollout_is_maximised(objective)) && total > level->budget + 1e-9))
        return INFINITY;
    if (objective == ROLLOUT_RATIO)
        return total == 0 ? 1 : total / oracle_standalone(sample, stage);
    if (objective == ROLLOUT_SUM || objective == ROLLOUT_BUDGET)
        return (total + penalty) * level->weight;
    double weight = 0, revenue = 0, value = penalty * discount(sample, level->level);
    for (int node = 0; node < sample->size.nodes; node++) {
        bool is_served = sample->nodes[node].due <= stage && served_by(sample, set) >> node & 1;
        weight += is_served ? sample->nodes[node].weight : 0;
        revenue += is_served && objective == ROLLOUT_PROFIT ? sample->nodes[node].revenue : 0;
    }
    int end = stage + 1 < sample->size.stages ? level[1].level : level->level + sample->extra_years + 1;
    for (int year = level->level; year < end; year++)
        value += (cost_of(sample, set, true) - revenue) * discount(sample, year);
    return objective == ROLLOUT_SERVED ? -weight * level->weight : value;
}

static double step_value(const struct sample *sample, rollout_objective objective, unsigned added, int stage)
{
    const rollout_level *level = &sample->levels[stage];
    double cost = cost_of(sample, added, false);
    if (level->spend.is_given && cost > level->spend.value + 1e-9)
        return INFINITY;
    return objective == ROLLOUT_NPV || objective == ROLLOUT_PROFIT ? cost * discount(sample, level->level) : 0;
}

/* best[set] is the least value of any nested sequence that has exactly this set standing at the current stage. */
double oracle_optimum(const struct sample *sample, rollout_objective objective)
{
    unsigned sets = 1U << sample->size.objects;
    double best[1 << MOST_TINY_OBJECTS], least = INFINITY;
    for (unsigned set = 0; set < LENGTH(best); set++)
        best[set] = set == 0 ? 0 : INFINITY;
    for (int stage = 0; stage < sample->size.stages; stage++) {
        least = INFINITY;
        for (unsigned set = sets; set-- > 0;) {
            double own = stage_value(sample, objective, set, stage), before = INFINITY;
            for (unsigned earlier = 0; earlier <= set; earlier++) {
                if ((earlier & set) == earlier)
                    before = fmin(before, best[earlier] + step_value(sample, objective, set ^ earlier, stage));
            }
            best[set] = objective == ROLLOUT_RATIO ? fmax(before, own) : before + own;
            least = fmin(least, best[set]);
        }
    }
    return rollout_is_maximised(objective) && isfinite(least) ? -least : least;
}
