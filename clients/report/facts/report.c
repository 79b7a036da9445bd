/* Joins a schedule to its instance. */
#include "report/facts/report.h"

#include "base/space.h"
#include "import/networks/ids.h"
#include "instance_json.h"
#include "report/facts/plant.h"
#include "schedule_json.h"
#include "settings/findings.h"
#include "terrain/survey.h"

rollout_node node_of(const rollout_instance *instance, const char *id)
{
    rollout_node node = {id};
    rollout_demand demand = {0};
    rollout_find_node(instance, id, &node);
    rollout_find_demand(instance, id, &demand);
    return (rollout_node){id, node.name ? node.name : demand.name, node.place.metric ? node.place : demand.place};
}

rollout_metric map_metric(const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    rollout_metric metric = ROLLOUT_NO_METRIC;
    for (size_t i = 0; !metric && i < counts.sites; i++)
        metric = rollout_get_site(instance, i).place.metric;
    for (size_t i = 0; !metric && i < counts.nodes; i++)
        metric = rollout_get_node(instance, i).place.metric;
    rollout_demand demand;
    for (size_t i = 0; forecast_at(instance, i); i++) {
        for (size_t cursor = 0; !metric && rollout_next_demand(forecast_at(instance, i), &cursor, &demand);)
            metric = demand.place.metric;
    }
    return metric;
}

double link_length(const rollout_instance *instance, const rollout_link *link, rollout_place from, rollout_place to)
{
    if (link->length.is_given)
        return link->length.value;
    rollout_network network = rollout_get_network(instance);
    bool is_in_metres =
        from.metric == ROLLOUT_GEO || network.tier_count > 0 || network.max_route.is_given ||
        rollout_get_level(forecast_at(instance, rollout_get_counts(instance).levels == 0), 0).max_metres.is_given;
    return is_in_metres && from.metric && from.metric == to.metric ? place_distance(from, to) : NAN;
}

/* By its ends. Those that the import made up, whose ids begin with @, mean nothing to a reader. */
static void name_link(struct arena *arena, struct build *build)
{
    const char *from = build->from.name ? build->from.name : build->from.id,
               *to = build->to.name ? build->to.name : build->to.id;
    build->is_street = *from == '@' && *to == '@';
    build->is_drop = (*from == '@') != (*to == '@');
    if (*from != '@' && *to != '@')
        build->name = arena_printf(arena, "%s–%s", from, to);
    else
        build->name = build->is_street ? "street" : arena_printf(arena, "drop to %s", *from == '@' ? to : from);
}

static void add_build(struct report *report, const char *id, int level)
{
    const rollout_instance *instance = report->instance;
    rollout_network network = rollout_get_network(instance);
    struct build build = {id, .level = level, ROLLOUT_NO_LEVEL, .radius = NAN, .length = NAN, .capacity = NAN};
    rollout_site site = rollout_default_site(id);
    rollout_link link;
    build.is_site = !report->builds_links || (report->builds_sites && !rollout_find_link(instance, id, &link));
    if (build.is_site) {
        rollout_find_site(instance, id, &site);
        build.from = site.place.metric ? (rollout_node){.place = site.place} : node_of(instance, id);
        build.name = site.name ? site.name : build.from.name;
        build.cost = site.terms.cost;
        build.opex = site.terms.built && !site.removal.is_given ? 0 : site.terms.opex;
        build.fee = site.removal.value;
        build.base = site.base;
        build.capacity = site.capacity.is_given ? site.capacity.value : NAN;
        if (network.metric == ROLLOUT_GEO || network.metric == ROLLOUT_PLANE)
            build.radius = isnan(site.radius) ? network.radius : site.radius;
    } else if (rollout_find_link(instance, id, &link)) {
        build.from = node_of(instance, link.from);
        build.to = node_of(instance, link.to);
        build.cost = link.terms.cost;
        build.opex = link.terms.built ? 0 : link.terms.opex;
        build.street = link.name;
        build.class = link.street_class;
        build.length = link_length(instance, &link, build.from.place, build.to.place);
        build.is_hop = build.class && strcmp(build.class, HOP_CLASS) == 0 && build.length == 0;
        if (build.is_hop && build.from.place.metric && build.from.place.metric == build.to.place.metric)
            build.length = place_distance(build.from.place, build.to.place);
        name_link(report->arena, &build);
    }
    PUSH(report->arena, report->builds, build);
}

/* Their removals and loads. */
static void follow_sites(struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    struct id_table ids = {0};
    for (size_t i = 0; i < schedule->level_count; i++) {
        report->has_removals |= schedule->levels[i].remove_count > 0;
        report->has_loads |= schedule->levels[i].load_count > 0;
    }
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count) {
        report->has_upgrades |= build->base != NULL;
        build->load = report->has_loads ? new_doubles(report->arena, schedule->level_count, NAN) : NULL;
        if (report->has_loads || report->has_removals)
            id_intern(report->arena, &ids, build->id);
    }
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        for (size_t i = 0; i < step->remove_count + step->load_count; i++) {
            const rollout_load *load = i < step->load_count ? &step->loads[i] : NULL;
            int found = id_find(&ids, load ? load->id : step->remove[i - step->load_count]);
            if (found != NONE && load)
                report->builds.at[found].load[step - schedule->levels] = load->load;
            else if (found != NONE)
                report->builds.at[found].removed = step->level;
        }
    }
}

static struct report join(struct arena *arena, const struct settings *settings, const rollout_instance *instance,
                          const rollout_schedule *schedule)
{
    struct report report = {arena, instance, schedule, rollout_get_network(instance).metric != ROLLOUT_NO_METRIC};
    rollout_counts counts = rollout_get_counts(instance);
    report.metric = map_metric(instance);
    report.settings = settings;
    report.survey = settings->findings->survey;
    report.topics = report.survey && report.survey->stations ? ABOUT_SIGNALS : 0;
    report.builds_links = !report.builds_sites || strcmp(rollout_get_network(instance).problem, "backhaul") == 0;
    for (size_t i = 0; i < counts.sites; i++) {
        if (rollout_get_site(instance, i).terms.built)
            add_build(&report, rollout_get_site(instance, i).id, ROLLOUT_NO_LEVEL);
    }
    for (size_t i = 0; i < counts.links && report.builds_links; i++) {
        if (rollout_get_link(instance, i).terms.built)
            add_build(&report, rollout_get_link(instance, i).id, ROLLOUT_NO_LEVEL);
    }
    for (size_t i = 0; i < schedule->level_count; i++) {
        for (size_t j = 0; j < schedule->levels[i].build_count; j++)
            add_build(&report, schedule->levels[i].build[j], schedule->levels[i].level);
    }
    for (size_t i = 0; i < schedule->left_out_count; i++)
        id_intern(arena, &report.left_out, schedule->left_out[i].id);
    follow_sites(&report);
    keep_accounts(&report);
    if (rollout_get_network(instance).tier_count > 0 && has_plan(schedule)) {
        report.plant = survey_plant(&report);
        report.topics |= ABOUT_PLANT;
    }
    return report;
}

static void mark_certain(struct report *futures, size_t count)
{
    struct arena *arena = arena_new(futures->arena);
    struct id_table ids = {0};
    int *times = NEW(arena, int, futures->builds.count);
    for (int i = 0; i < futures->builds.count; i++)
        id_intern(arena, &ids, futures->builds.at[i].id);
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH_ITEM (future, futures, count) {
            FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
                int known = id_find(&ids, build->id);
                if (known != NONE && pass == 0)
                    times[known]++;
                build->is_certain = known != NONE && (size_t)times[known] == count;
            }
        }
    }
    arena_free(arena);
}

/* A stored plan may be older than the instance's scenarios. */
static const rollout_instance *instance_for(const struct report *report, const char *scenario)
{
    for (size_t i = 0; i < rollout_get_counts(report->instance).scenarios; i++) {
        if (strcmp(rollout_get_scenario(report->instance, i).name, scenario) == 0)
            return instance_future(report->arena, report->instance, i);
    }
    return report->instance;
}

static void add_futures(struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    report->futures = report;
    report->future_count = MAX(schedule->scenario_count, 1);
    if (schedule->scenario_count == 0)
        return;
    struct report *futures = NEW(report->arena, struct report, report->future_count);
    for (size_t i = 0; i < report->future_count; i++) {
        futures[i] = join(report->arena, report->settings, instance_for(report, schedule->scenarios[i].name),
                          schedule_future(report->arena, schedule, i));
        futures[i].outcome = &schedule->scenarios[i];
        futures[i].first_own = schedule->level_count;
        report->has_removals |= futures[i].has_removals;
        report->has_upgrades |= futures[i].has_upgrades;
        report->has_loads |= futures[i].has_loads;
    }
    mark_certain(futures, report->future_count);
    report->futures = futures;
}

static unsigned topics_of(const struct report *future)
{
    const rollout_schedule *schedule = future->schedule;
    unsigned topics = future->topics | (schedule->objective == ROLLOUT_PROFIT && has_plan(schedule) ? ABOUT_PROFIT : 0);
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count)
        topics |= (step->sales ? ABOUT_SALES : 0) | (step->region_count > 0 ? ABOUT_REGIONS : 0);
    FOR_EACH_ITEM (point, schedule->left_out, schedule->left_out_count)
        topics |= point->served_from == ROLLOUT_NO_LEVEL ? ABOUT_LEFT_OUT : 0;
    rollout_demand demand;
    for (size_t cursor = 0; rollout_next_demand(future->instance, &cursor, &demand);)
        topics |= demand.area ? ABOUT_AREAS : 0;
    return topics;
}

struct report *report_new(struct arena *arena, const struct settings *settings, const rollout_instance *instance,
                          const rollout_schedule *schedule)
{
    struct report *report = CLONE(arena, (struct report[]){join(arena, settings, instance, schedule)}, 1);
    add_futures(report);
    FOR_EACH_FUTURE (future, report)
        report->topics |= topics_of(future);
    return report;
}

bool is_common(const struct report *future, const struct build *build)
{
    int last = future->first_own > 0 ? future->schedule->levels[future->first_own - 1].level : ROLLOUT_NO_LEVEL;
    return MAX(build->level, build->removed) <= last;
}

bool is_listed(const struct report *report, const struct report *future, const struct build *build)
{
    return (build->level != ROLLOUT_NO_LEVEL || build->removed != ROLLOUT_NO_LEVEL) &&
           (future == report->futures || !is_common(future, build));
}

bool next_served(const struct report *report, size_t *cursor, rollout_demand *demand, int *served_from)
{
    for (rollout_demand first; rollout_next_demand(report->instance, cursor, demand);) {
        if (!rollout_find_demand(report->instance, demand->id, &first) || first.level != demand->level)
            continue;
        int late = id_find(&report->left_out, demand->id);
        *served_from = late == NONE ? demand->level : report->schedule->left_out[late].served_from;
        rollout_node node = {0};
        if (!report->builds_sites || !demand->place.metric)
            node = node_of(report->instance, demand->id);
        demand->name = demand->name ? demand->name : node.name;
        demand->place = demand->place.metric ? demand->place : node.place;
        return true;
    }
    return false;
}

text_vec roots_of(const struct report *report)
{
    rollout_network network = rollout_get_network(report->instance);
    text_vec roots = {0};
    rollout_demand first;
    size_t cursor = 0;
    APPEND(report->arena, roots, network.roots, network.root_count);
    if (network.root)
        PUSH(report->arena, roots, network.root);
    for (size_t i = 0;
         roots.count == 0 && strcmp(network.problem, "steiner") == 0 && i < rollout_get_counts(report->instance).levels;
         i++) {
        for (cursor = 0; roots.count == 0 && rollout_next_demand(report->instance, &cursor, &first);) {
            if (first.level == rollout_get_level(report->instance, i).level)
                PUSH(report->arena, roots, first.id);
        }
    }
    return roots;
}
