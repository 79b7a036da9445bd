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
    return sample->kind == STEINER ? reached_from(sample, 0, standing) : served;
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
    }
    return true;
}

/* INFINITY where these objects may not be all that stands at the stage. */
static double penalties(const struct sample *sample, unsigned standing, int stage)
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
            sum += !isnan(penalty) ? penalty : isnan(coverage) ? INFINITY : 0;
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
        least = isinf(penalties(sample, standing, stage)) ? least : fmin(least, cost_of(sample, standing, false));
    return least;
}

static double discount(const struct sample *sample, int year)
{
    return pow(1 + sample->rate, sample->levels[0].level - year);
}

static double present_cost(const struct sample *sample, unsigned added, int stage)
{
    double cost = cost_of(sample, added, false) * discount(sample, sample->levels[stage].level);
    for (int year = sample->levels[stage].level; year <= sample->levels[sample->size.stages - 1].level; year++)
        cost += cost_of(sample, added, true) * discount(sample, year);
    return cost;
}

/* best[set] is the least value of any nested sequence that has exactly this set standing at the current stage. */
double oracle_optimum(const struct sample *sample, rollout_objective objective)
{
    unsigned sets = 1U << sample->size.objects;
    double best[1 << MOST_TINY_OBJECTS], least = INFINITY;
    for (unsigned set = 0; set < LENGTH(best); set++)
        best[set] = set == 0 ? 0 : INFINITY;
    for (int stage = 0; stage < sample->size.stages; stage++) {
        const rollout_level *level = &sample->levels[stage];
        double alone = oracle_standalone(sample, stage);
        least = INFINITY;
        for (unsigned set = sets; set-- > 0;) {
            double penalty = penalties(sample, set, stage), total = cost_of(sample, set, false), before = INFINITY;
            for (unsigned earlier = 0; earlier <= set; earlier++) {
                if ((earlier & set) == earlier)
                    before =
                        fmin(before, best[earlier] +
                                         (objective == ROLLOUT_NPV ? present_cost(sample, set ^ earlier, stage) : 0));
            }
            if (isinf(penalty) || (objective == ROLLOUT_BUDGET && total > level->budget + 1e-9))
                best[set] = INFINITY;
            else if (objective == ROLLOUT_RATIO)
                best[set] = fmax(before, total == 0 ? 1 : total / alone);
            else
                best[set] = before + (objective == ROLLOUT_NPV ? penalty * discount(sample, level->level)
                                                               : (total + penalty) * level->weight);
            least = fmin(least, best[set]);
        }
    }
    return least;
}
