/* rollout diff: how one schedule differs from another. */
#include "base/span.h"
#include "cli/files.h"
#include "commands/commands.h"
#include "report/report.h"
#include "schedule_json.h"

enum change { ADDED, DROPPED, BROUGHT_FORWARD, PUT_OFF };
static const char *const keys[] = {"added", "dropped", "brought_forward", "put_off"};
static const char *const titles[] = {"Added", "Dropped", "Brought forward", "Put off"};

struct builds {
    struct id_table ids;
    int_vec level;
};

static const rollout_schedule *read_plan(struct arena *arena, const char *path)
{
    const rollout_schedule *schedule = read_schedule(arena, path);
    if (!has_plan(schedule))
        refuse("", "%s holds no plan", path);
    return schedule;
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
        if (id_intern(arena, &builds->ids, piece) == builds->level.count)
            PUSH(arena, builds->level, level);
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

static void add_change(json_t *difference, enum change change, const char *id, int from, int to)
{
    json_t *entry = push(json_object_get(difference, keys[change]), json_object());
    put_string(entry, "id", id);
    put_level(entry, "old_level", from);
    put_level(entry, "new_level", to);
}

static void compare_builds(json_t *difference, struct builds old, struct builds new)
{
    int kept = 0;
    for (int change = 0; change < LENGTH(keys); change++)
        put(difference, keys[change], json_array());
    for (int i = 0; i < new.level.count; i++) {
        int was = id_find(&old.ids, id_text(&new.ids, i)), from = was == NONE ? ROLLOUT_NO_LEVEL : old.level.at[was],
            to = new.level.at[i];
        kept += from == to;
        if (from != to)
            add_change(difference,
                       was == NONE ? ADDED
                       : to < from ? BROUGHT_FORWARD
                                   : PUT_OFF,
                       id_text(&new.ids, i), from, to);
    }
    for (int i = 0; i < old.level.count; i++) {
        if (id_find(&new.ids, id_text(&old.ids, i)) == NONE)
            add_change(difference, DROPPED, id_text(&old.ids, i), old.level.at[i], ROLLOUT_NO_LEVEL);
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

static void print_costs(FILE *out, json_t *costs)
{
    char change[80];
    snprintf(change, sizeof change, "%s%s", number_at(costs, "change") > 0 ? "+" : "",
             amount(number_at(costs, "change")).text);
    fprintf(out, " %14s %14s %14s\n", amount(number_at(costs, "old")).text, amount(number_at(costs, "new")).text,
            change);
}

static void print_changes(FILE *out, json_t *difference)
{
    size_t index = 0;
    json_t *entry = NULL;
    for (int change = 0; change < LENGTH(keys); change++) {
        fprintf(out, "%s: %zu\n", titles[change], json_array_size(json_object_get(difference, keys[change])));
        json_array_foreach (json_object_get(difference, keys[change]), index, entry) {
            fputs("  ", out);
            print_safely(out, json_string_value(json_object_get(entry, "id")));
            if (change == ADDED || change == DROPPED)
                fprintf(out, "  in %.0f\n", number_at(entry, change == ADDED ? "new_level" : "old_level"));
            else
                fprintf(out, "  from %.0f to %.0f\n", number_at(entry, "old_level"), number_at(entry, "new_level"));
        }
    }
    fprintf(out, "Unchanged: %.0f\n\n", number_at(difference, "unchanged"));
}

static void print_difference(FILE *out, json_t *difference)
{
    size_t index = 0;
    json_t *entry = NULL;
    json_array_foreach (json_object_get(difference, "scenarios"), index, entry) {
        fputs("In the scenario ", out);
        print_safely(out, json_string_value(json_object_get(entry, "name")));
        fputs(":\n", out);
        print_difference(out, entry);
        fputs(index + 1 < json_array_size(json_object_get(difference, "scenarios"))
                  ? "\n"
                  : "\nIn the common levels, with the expected value:\n",
              out);
    }
    print_changes(out, difference);
    if (json_object_get(difference, "removals")) {
        fputs("Of the removals:\n", out);
        print_changes(out, json_object_get(difference, "removals"));
    }
    fprintf(out, "%6s %14s %14s %14s\n", "Cost", "Old", "New", "Change");
    json_array_foreach (json_object_get(difference, "levels"), index, entry) {
        fprintf(out, "%6.0f", number_at(entry, "level"));
        print_costs(out, entry);
    }
    fprintf(out, "%6s", "Value");
    print_costs(out, json_object_get(difference, "value"));
}

static void compare_plans(struct arena *arena, json_t *difference, const rollout_schedule *old,
                          const rollout_schedule *new)
{
    struct builds before = list_builds(arena, old, new), after = list_builds(arena, new, old);
    compare_builds(difference, before, after);
    if (before.level.count > 0 && after.level.count > 0 && is_numbered(&before) != is_numbered(&after) &&
        json_array_size(json_object_get(difference, keys[ADDED])) == (size_t)after.level.count)
        note("one plan names its builds by row and the other does not, so only their costs compare; to rename them, "
             "start from that plan with --freeze-through its last year");
    before = list_builds(arena, as_removals(arena, old), new);
    after = list_builds(arena, as_removals(arena, new), old);
    if (before.level.count + after.level.count > 0)
        compare_builds(put(difference, "removals", json_object()), before, after);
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

static void compare_scenarios(struct arena *arena, json_t *list, const rollout_schedule *old,
                              const rollout_schedule *new)
{
    for (size_t i = 0; i < new->scenario_count + old->scenario_count; i++) {
        const char *name =
            i < new->scenario_count ? new->scenarios[i].name : old->scenarios[i - new->scenario_count].name;
        const rollout_schedule *before = in_scenario(arena, old, name), *after = in_scenario(arena, new, name);
        if (!before || !after) {
            note("only the %s plan has the scenario \"%s\"", before ? "old" : "new", name);
        } else if (i < new->scenario_count || new->scenario_count == 0) {
            json_t *entry = push(list, json_object());
            put_string(entry, "name", name);
            compare_plans(arena, entry, before, after);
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

int command_diff(const struct arguments *arguments)
{
    struct arena *arena = arguments->arena;
    const rollout_schedule *old = read_plan(arena, arguments->operands.at[0]),
                           *new = read_plan(arena, arguments->operands.at[1]);
    if (old->objective != new->objective)
        note("the two have different objectives, so their values do not compare");
    json_t *difference = owned(arena, json_object());
    compare_plans(arena, difference, common_part(arena, old, new), common_part(arena, new, old));
    if (old->scenario_count + new->scenario_count > 0)
        compare_scenarios(arena, put(difference, "scenarios", json_array()), old, new);
    report_value(arena, open_destinations(arguments, FORMAT_JSON), difference, print_difference);
    return EXIT_DONE;
}
