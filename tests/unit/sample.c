#include "sample.h"

#include <stdio.h>

#include "suites.h"

static double random_cost(struct random *random, bool is_whole)
{
    if (random_below(random, 8) == 0)
        return 0;
    return is_whole ? 1 + random_below(random, 9) : 0.1 + 9 * random_unit(random);
}

struct sample sample_new(struct random *random, enum kind kind, struct size size, bool is_served)
{
    struct sample sample = {kind, size, kind == TOWERS ? ROLLOUT_EXPLICIT : ROLLOUT_NO_METRIC,
                            kind == CUT && random_below(random, 2)};
    bool is_whole = random_below(random, 2), is_weighted = random_below(random, 2);
    for (int stage = 0, year = 2026; stage < size.stages; stage++) {
        sample.levels[stage] = rollout_default_level(year += 1 + random_below(random, 2));
        sample.levels[stage].weight = is_weighted ? random_cost(random, is_whole) : 1;
    }
    for (int node = 0; node < size.nodes; node++) {
        sample.nodes[node].due = random_below(random, size.stages + (kind == TOWERS ? 0 : 1 + size.nodes / 8));
        sample.nodes[node].due = MIN(sample.nodes[node].due, size.stages);
        sample.nodes[node].weight = 1;
        sample.nodes[node].penalty = NAN;
    }
    for (int i = 0; i < size.objects; i++) {
        bool is_spine = is_served && i + 1 < size.nodes;
        sample.objects[i].from = is_spine ? i + 1 : random_below(random, size.nodes);
        sample.objects[i].to = random_below(random, is_spine ? i + 1 : size.nodes);
        sample.objects[i].appears = random_below(random, size.stages);
        sample.objects[i].terms = rollout_default_site("").terms;
        sample.objects[i].terms.cost = random_cost(random, is_whole);
        for (int node = 0; node < size.nodes; node++) {
            bool covers = random_below(random, size.nodes + 6) < 5 || (is_served && node % size.objects == i);
            sample.objects[i].covers |= (uint64_t)covers << node;
        }
    }
    return sample;
}

struct sample tiny_sample(struct random *random, enum kind kind)
{
    int nodes = 2 + random_below(random, 4), stages = 1 + random_below(random, 3);
    int objects = nodes - 1 + random_below(random, MOST_TINY_OBJECTS + 2 - nodes);
    return sample_new(random, kind, (struct size){objects, nodes, stages}, random_below(random, 5) > 0);
}

static void constrain(struct random *random, struct sample *sample, bool may_leave_out)
{
    bool has_coverage = may_leave_out && random_below(random, 2),
         has_penalties = may_leave_out && random_below(random, 2);
    sample->rate = random_below(random, 3) * 0.08;
    for (int i = 0; i < sample->size.objects; i++) {
        rollout_terms *terms = &sample->objects[i].terms;
        int year = sample->levels[random_below(random, sample->size.stages)].level, kind = random_below(random, 10);
        terms->opex = random_below(random, 3) * 0.7;
        terms->built = kind == 0;
        terms->committed = kind == 1 ? year : ROLLOUT_NO_LEVEL;
        terms->earliest = kind == 2 || kind == 3 ? year + kind - 2 : ROLLOUT_NO_LEVEL;
    }
    for (int stage = 0; has_coverage && stage < sample->size.stages; stage++)
        sample->levels[stage].coverage = random_below(random, 4) > 0 ? 0.1 * random_below(random, 11) : NAN;
    for (int node = 0; node < sample->size.nodes; node++) {
        sample->nodes[node].weight = random_below(random, 5);
        sample->nodes[node].penalty = has_penalties && random_below(random, 2) ? random_cost(random, false) : NAN;
    }
}

void sample_constrain(struct random *random, struct sample *sample)
{
    constrain(random, sample, sample->kind == TOWERS);
}

void sample_add_money(struct random *random, struct sample *sample)
{
    constrain(random, sample, true);
    sample->extra_years = random_below(random, 6);
    sample->has_two_roots = sample->kind == STEINER && random_below(random, 3) == 0;
    bool has_caps = random_below(random, 4) > 0, has_duties = random_below(random, 2);
    double usual = 3 + 1.5 * sample->size.objects / sample->size.stages;
    for (int stage = 0; stage < sample->size.stages; stage++) {
        rollout_level *level = &sample->levels[stage];
        level->spend =
            (rollout_optional){has_caps && random_below(random, 5) > 0, round(usual * (0.4 + 2 * random_unit(random)))};
        level->budget = random_below(random, 5) == 0 ? usual * (stage + 1) : NAN;
        level->coverage = has_duties ? level->coverage : NAN;
    }
    for (int node = 0; node < sample->size.nodes; node++) {
        sample->nodes[node].revenue = random_below(random, 4) * 0.9;
        sample->nodes[node].required = has_duties && random_below(random, 6) == 0;
    }
}

static void add_objects(const struct sample *sample, rollout_instance *instance, char names[][12])
{
    rollout_error error;
    for (int i = 0; i < sample->size.objects; i++) {
        const char *covered[MOST_NODES];
        rollout_site site = {names[i], .radius = NAN, sample->objects[i].terms, covered};
        rollout_link link = {names[i], names[sample->objects[i].from], names[sample->objects[i].to], site.terms};
        for (int node = 0; node < sample->size.nodes; node++) {
            if (sample->objects[i].covers >> node & 1)
                covered[site.cover_count++] = names[node];
        }
        ASSERT_OK(sample->kind == TOWERS ? rollout_add_site(instance, &site, &error)
                                         : rollout_add_link(instance, &link, &error));
    }
    for (int node = 0; sample->kind != TOWERS && node < sample->size.nodes; node++)
        ASSERT_OK(rollout_add_node(instance, &(rollout_node){names[node]}, &error));
}

rollout_instance *sample_instance(const struct sample *sample)
{
    static const char *const problems[] = {"r-domination", "steiner", "edge-cover", "cut"}, *const roots[] = {"0", "1"};
    char names[MOST_OBJECTS][12];
    for (int i = 0; i < MOST_OBJECTS; i++)
        snprintf(names[i], sizeof names[i], "%d", i);
    rollout_network network = {problems[sample->kind], sample->metric, NAN, .directed = sample->directed, sample->rate};
    network.root = sample->kind == STEINER ? "0" : NULL;
    if (sample->has_two_roots) {
        network.root = NULL;
        network.roots = roots;
        network.root_count = LENGTH(roots);
    }
    network.horizon = (rollout_optional){sample->extra_years > 0,
                                         sample->levels[sample->size.stages - 1].level + sample->extra_years};
    network.source = sample->kind == CUT ? "1" : NULL;
    network.sink = sample->kind == CUT ? "0" : NULL;
    rollout_instance *instance = NULL;
    rollout_error error;
    ASSERT_OK(rollout_instance_new(&network, &instance, &error));
    add_objects(sample, instance, names);
    for (int stage = 0; stage < sample->size.stages; stage++)
        ASSERT_OK(rollout_set_level(instance, &sample->levels[stage], &error));
    for (int i = 0; i < (sample->kind == CUT ? sample->size.objects : sample->size.nodes); i++) {
        int stage = sample->kind == CUT ? sample->objects[i].appears : sample->nodes[i].due;
        if (stage == sample->size.stages)
            continue;
        rollout_demand demand = rollout_default_demand(names[i], sample->levels[stage].level);
        demand.weight = sample->kind == CUT ? 1 : sample->nodes[i].weight;
        demand.penalty = sample->kind == CUT ? NAN : sample->nodes[i].penalty;
        demand.revenue = sample->nodes[i % MOST_NODES].revenue;
        demand.required = sample->nodes[i % MOST_NODES].required;
        ASSERT_OK(rollout_add_demand(instance, &demand, &error));
    }
    return instance;
}

rollout_options repeatable_options(rollout_objective objective, rollout_algorithm algorithm)
{
    rollout_options options = rollout_default_options();
    options.objective = objective;
    options.algorithm = algorithm;
    options.threads = 1;
    options.work_limit = 10;
    return options;
}

rollout_schedule *solve_sample(const struct sample *sample, const rollout_options *options)
{
    rollout_instance *instance = sample_instance(sample);
    rollout_schedule *schedule = NULL;
    rollout_error error;
    ASSERT_OK(rollout_solve(instance, options, &schedule, &error));
    rollout_instance_free(instance);
    return schedule;
}
