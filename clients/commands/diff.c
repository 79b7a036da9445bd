/* rollout diff: how one schedule differs from another. */
#include "base/span.h"
#include "cli/destinations.h"
#include "commands/commands.h"
#include "report/page.h"
#include "report/writers.h"
#include "schedule_json.h"
#include "settings/files.h"

enum change { ADDED, DROPPED, BROUGHT_FORWARD, PUT_OFF, KEPT };
static const char *const keys[] = {"added", "dropped", "brought_forward", "put_off", "kept"};

/* Of a build, between two shares of its length. */
struct piece {
    const char *build;
    double from, to;
};

struct comparison {
    struct arena *arena;
    json_t *gazetteer; /* of both plans' builds */
    bool is_for_page;
};

struct builds {
    struct id_table ids;
    int_vec level;
    VEC(struct piece) pieces;
};

struct known_plan {
    const rollout_schedule *schedule;
    json_t *map; /* or NULL */
};

static void *as_known_plan(struct arena *arena, json_t *document, void *unused)
{
    (void)unused;
    json_t *copy = owned(arena, json_deep_copy(document));
    return CLONE(arena, (&(struct known_plan){schedule_from_json(arena, copy, NULL), json_object_get(copy, "map")}), 1);
}

static struct known_plan read_plan(const struct settings *settings, int side)
{
    struct arena *arena = settings->arena;
    const char *path = settings->operands.at[side];
    refuse_other_outputs(arena, path);
    struct known_plan plan = *(struct known_plan *)read_json_file(arena, path, as_known_plan, NULL);
    if (!has_plan(plan.schedule))
        refuse("", "%s holds no plan", path);
    text_vec instances = option_values(settings, OPTION_INSTANCE);
    if (instances.count > 2)
        refuse("--instance", "give one for both plans, or the old one's and the new one's");
    if (instances.count > 0)
        plan.map = gazetteer_of(report_new(
            arena, settings, read_instance(arena, instances.at[MIN(side, instances.count - 1)]), plan.schedule));
    return plan;
}

static struct span_index index_builds(struct arena *arena, const rollout_schedule *schedule)
{
    text_vec ids = {0};
    for (size_t i = 0; i < schedule->level_count; i++)
        APPEND(arena, ids, schedule->levels[i].build, schedule->levels[i].build_count);
    return span_index_new(arena, ids.at, ids.count);
}

/* Lists it in pieces, cut wherever a build of the other plan on the same way ends. */
static void list_build(struct arena *arena, struct builds *builds, const char *id, int level, struct span_index *other)
{
    struct span span = span_of(arena, &other->ways, id);
    for (int from = span.from, to = span.to; from < span.to; from = to, to = span.to) {
        if (span.way < other->on_way.count) {
            FOR_EACH (i, other->on_way, span.way) {
                int end = other->spans[i].from > from ? other->spans[i].from : other->spans[i].to;
                to = end > from ? MIN(to, end) : to;
            }
        }
        const char *piece =
            from == span.from && to == span.to ? id : span_id(arena, id_text(&other->ways, span.way), from, to);
        double length = span.to - span.from;
        if (id_intern(arena, &builds->ids, piece) == builds->level.count) {
            PUSH(arena, builds->level, level);
            PUSH(arena, builds->pieces, (struct piece){id, (from - span.from) / length, (to - span.from) / length});
        }
    }
}

static struct builds list_builds(struct arena *arena, const rollout_schedule *schedule, const rollout_schedule *other)
{
    struct builds builds = {0};
    struct span_index index = index_builds(arena, other);
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        for (size_t i = 0; i < step->build_count; i++)
            list_build(arena, &builds, step->build[i], step->level, &index);
    }
    return builds;
}

static bool is_numbered(const struct builds *builds)
{
    const char *first = id_text(&builds->ids, 0);
    return !first[strspn(first, "0123456789")];
}

static void add_change(const struct comparison *comparison, json_t *list, const struct builds *builds, int index,
                       int from, int to)
{
    struct piece piece = builds->pieces.at[index];
    json_t *entry = push(list, json_object()), *known = json_object_get(comparison->gazetteer, piece.build);
    put_string(entry, "id", id_text(&builds->ids, index));
    put_string(entry, "name", json_string_value(json_array_get(known, 0)));
    put_level(entry, "old_level", from);
    put_level(entry, "new_level", to);
    json_t *places = comparison->is_for_page ? put(entry, "places", json_array()) : NULL;
    size_t count = json_array_size(known) >= 5 ? 4 : json_array_size(known) >= 3 ? 2 : 0;
    for (size_t i = 0; places && i < count; i++) {
        double first = json_number_value(json_array_get(known, 1 + i % 2)),
               last = json_number_value(json_array_get(known, count - 1 + i % 2));
        push(places, json_real(tidy(first + (last - first) * (i < 2 ? piece.from : piece.to))));
    }
}

static void compare_builds(const struct comparison *comparison, json_t *difference, struct builds old,
                           struct builds new)
{
    int kept = 0;
    for (int change = 0; change < KEPT + comparison->is_for_page; change++)
        put(difference, keys[change], json_array());
    for (int i = 0; i < new.level.count; i++) {
        int was = id_find(&old.ids, id_text(&new.ids, i)), from = was == NONE ? ROLLOUT_NO_LEVEL : old.level.at[was],
            to = new.level.at[i];
        enum change change = was == NONE ? ADDED : to < from ? BROUGHT_FORWARD : to > from ? PUT_OFF : KEPT;
        kept += change == KEPT;
        if (change != KEPT || comparison->is_for_page)
            add_change(comparison, json_object_get(difference, keys[change]), &new, i, from, to);
    }
    for (int i = 0; i < old.level.count; i++) {
        if (id_find(&new.ids, id_text(&old.ids, i)) == NONE)
            add_change(comparison, json_object_get(difference, keys[DROPPED]), &old, i, old.level.at[i],
                       ROLLOUT_NO_LEVEL);
    }
    put_number(difference, "unchanged", kept);
}

/* The same schedule, with its removals in the place of its builds. */
static const rollout_schedule *as_removals(struct arena *arena, const rollout_schedule *schedule)
{
    rollout_schedule *copy = CLONE(arena, schedule, 1);
    copy->levels = CLONE(arena, schedule->levels, schedule->level_count);
    FOR_EACH_ITEM (step, copy->levels, copy->level_count) {
        step->build = step->remove;
        step->build_count = step->remove_count;
    }
    return copy;
}

enum part { HUBS, CABLES, CONNECTIONS };
static const char *const part_keys[] = {"hubs", "cables", "connections"};

/* Each box, splitter and cable gets an id of its own, by counting those of its kind and place. */
struct inventory {
    struct arena *arena;
    struct id_table kinds;
    int_vec seen;
    text_vec ids;
};

static void count_in(struct inventory *inventory, const char *kind, int count)
{
    int known = id_intern(inventory->arena, &inventory->kinds, kind);
    if (known == inventory->seen.count)
        PUSH(inventory->arena, inventory->seen, 0);
    for (int i = 0; i < count; i++) {
        int number = ++inventory->seen.at[known];
        PUSH(inventory->arena, inventory->ids,
             number > 1 ? arena_printf(inventory->arena, "%s #%d", kind, number) : kind);
    }
}

static struct builds list_part(struct arena *arena, const rollout_schedule *schedule, enum part part)
{
    struct inventory inventory = {arena};
    struct builds builds = {0};
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        FOR_EACH_ITEM (hub, step->hubs, part == HUBS ? step->hub_count : 0) {
            count_in(&inventory, arena_printf(arena, "%s at %s", hub->tier, hub->node), hub->boxes);
            count_in(&inventory, arena_printf(arena, "splitter in the %s at %s", hub->tier, hub->node), hub->splitters);
        }
        FOR_EACH_ITEM (hub, step->hubs, part == CONNECTIONS ? step->hub_count : 0) {
            FOR_EACH_ITEM (client, hub->serves, hub->serve_count)
                count_in(&inventory, arena_printf(arena, "%s to the %s at %s", *client, hub->tier, hub->node), 1);
        }
        FOR_EACH_ITEM (laid, step->cables, part == CABLES ? step->cable_count : 0)
            count_in(&inventory, arena_printf(arena, "%s of the %s in %s", laid->cable, laid->tier, laid->link),
                     laid->count);
        FOR_EACH_ITEM (id, inventory.ids.at, inventory.ids.count) {
            id_intern(arena, &builds.ids, *id);
            PUSH(arena, builds.level, step->level);
            PUSH(arena, builds.pieces, (struct piece){*id, 0, 1});
        }
        inventory.ids.count = 0;
    }
    return builds;
}

static void put_costs(json_t *object, double old, double new)
{
    put_number(object, "old", old);
    put_number(object, "new", new);
    put_number(object, "change", tidy(new - old));
}

static void compare_costs(json_t *difference, const rollout_schedule *old, const rollout_schedule *new)
{
    json_t *levels = put(difference, "levels", json_array());
    for (size_t i = 0, j = 0; i < old->level_count || j < new->level_count;) {
        int level = MIN(i < old->level_count ? old->levels[i].level : INT_MAX,
                        j < new->level_count ? new->levels[j].level : INT_MAX);
        double before = i < old->level_count && old->levels[i].level == level ? old->levels[i++].build_cost : 0;
        double after = j < new->level_count &&new->levels[j].level == level ? new->levels[j++].build_cost : 0;
        json_t *entry = push(levels, json_object());
        put_level(entry, "level", level);
        put_costs(entry, before, after);
    }
    put_costs(put(difference, "value", json_object()), old->value, new->value);
}

static void compare_plans(const struct comparison *comparison, json_t *difference, const rollout_schedule *old,
                          const rollout_schedule *new)
{
    struct arena *arena = comparison->arena;
    struct builds before = list_builds(arena, old, new), after = list_builds(arena, new, old);
    compare_builds(comparison, difference, before, after);
    if (before.level.count > 0 && after.level.count > 0 && is_numbered(&before) != is_numbered(&after) &&
        json_array_size(json_object_get(difference, keys[ADDED])) == (size_t)after.level.count)
        note("one plan names its builds by row and the other does not, so only their costs compare; to rename them, "
             "start from that plan with --freeze-through its last year");
    before = list_builds(arena, as_removals(arena, old), new);
    after = list_builds(arena, as_removals(arena, new), old);
    if (before.level.count + after.level.count > 0)
        compare_builds(comparison, put(difference, "removals", json_object()), before, after);
    const struct comparison unmapped = {arena, comparison->gazetteer};
    for (enum part part = HUBS; part <= CONNECTIONS; part++) {
        before = list_part(arena, old, part);
        after = list_part(arena, new, part);
        if (before.level.count + after.level.count > 0)
            compare_builds(&unmapped, put(difference, part_keys[part], json_object()), before, after);
    }
    compare_costs(difference, old, new);
}

/* A plan without scenarios is the same in each. NULL where it has only others. */
static const rollout_schedule *in_scenario(struct arena *arena, const rollout_schedule *schedule, const char *name)
{
    for (size_t i = 0; i < schedule->scenario_count; i++) {
        if (strcmp(schedule->scenarios[i].name, name) == 0)
            return schedule_future(arena, schedule, i);
    }
    return schedule->scenario_count == 0 ? schedule : NULL;
}

static void compare_scenarios(const struct comparison *comparison, json_t *list, const rollout_schedule *old,
                              const rollout_schedule *new)
{
    struct arena *arena = comparison->arena;
    for (size_t i = 0; i < new->scenario_count + old->scenario_count; i++) {
        const char *name =
            i < new->scenario_count ? new->scenarios[i].name : old->scenarios[i - new->scenario_count].name;
        const rollout_schedule *before = in_scenario(arena, old, name), *after = in_scenario(arena, new, name);
        if (!before || !after) {
            note("only the %s plan has the scenario \"%s\"", before ? "old" : "new", name);
        } else if (i < new->scenario_count || new->scenario_count == 0) {
            json_t *entry = push(list, json_object());
            put_string(entry, "name", name);
            compare_plans(comparison, entry, before, after);
        }
    }
}

/* Without the levels that the other plan leaves to its scenarios. */
static const rollout_schedule *common_part(struct arena *arena, const rollout_schedule *schedule,
                                           const rollout_schedule *other)
{
    rollout_schedule *part = CLONE(arena, schedule, 1);
    int last = other->level_count > 0 ? other->levels[other->level_count - 1].level : ROLLOUT_NO_LEVEL;
    while (other->scenario_count > 0 && part->level_count > 0 && part->levels[part->level_count - 1].level > last)
        part->level_count--;
    return part;
}

static json_t *compare(const struct comparison *comparison, const rollout_schedule *old, const rollout_schedule *new)
{
    struct arena *arena = comparison->arena;
    json_t *difference = owned(arena, json_object());
    compare_plans(comparison, difference, common_part(arena, old, new), common_part(arena, new, old));
    if (old->scenario_count + new->scenario_count > 0)
        compare_scenarios(comparison, put(difference, "scenarios", json_array()), old, new);
    return difference;
}

static void write_page(FILE *out, const struct settings *settings, json_t *difference, const struct known_plan plans[2])
{
    const char *title = option_text(settings, OPTION_TITLE);
    rollout_metric metric = ROLLOUT_NO_METRIC;
    for (int side = 0; side < 2; side++) {
        const char *space = json_string_value(json_object_get(plans[side].map, "space"));
        metric = !space ? metric : strcmp(space, "geo") == 0 ? ROLLOUT_GEO : ROLLOUT_PLANE;
        if (!space)
            note("%s has no places for the map; give its --instance, which --save-instance writes",
                 settings->operands.at[side]);
    }
    struct page page = page_new(settings->arena, settings, title ? title : "Change of plan", metric);
    put_string(page.data, "files",
               arena_printf(page.arena, "From %s to %s", file_name(settings->operands.at[0]),
                            file_name(settings->operands.at[1])));
    put(page.data, "isFromOsm",
        json_boolean(json_is_true(json_object_get(plans[0].map, "from_osm")) ||
                     json_is_true(json_object_get(plans[1].map, "from_osm"))));
    put(page.data, "difference", json_incref(difference));
    page_write(out, &page);
}

int command_diff(const struct settings *settings)
{
    struct arena *arena = settings->arena;
    const struct known_plan plans[] = {read_plan(settings, 0), read_plan(settings, 1)};
    struct destinations destinations = open_destinations(settings, FORMAT_HTML);
    hush_repeats(arena);
    if (plans[0].schedule->objective != plans[1].schedule->objective)
        note("the two have different objectives, so their values do not compare");
    struct comparison comparison = {arena, owned(arena, json_object())};
    for (int side = 0; side < 2; side++)
        json_object_update(comparison.gazetteer, json_object_get(plans[side].map, "builds"));
    report_value(arena, destinations, compare(&comparison, plans[0].schedule, plans[1].schedule), print_difference);
    comparison.is_for_page = true;
    FOR_EACH_ITEM (destination, destinations.at, destinations.count) {
        if (destination->format == FORMAT_HTML) {
            write_page(destination->output->stream, settings,
                       compare(&comparison, plans[0].schedule, plans[1].schedule), plans);
            output_close(destination->output);
        }
    }
    return EXIT_DONE;
}
