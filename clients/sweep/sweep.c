#include "sweep/sweep.h"

#include "import/columns/read.h"
#include "import/networks/import.h"
#include "import/networks/scenarios.h"
#include "instance_json.h"
#include "integer.h"
#include "names.h"
#include "settings/findings.h"
#include "settings/notes.h"
#include "settings/values.h"

/* Instances are kept between their uses up to this many items in all. */
enum { MOST_ITEMS_HELD = 4000000 };

static const enum option_id variable[] = {
    OPTION_SPEND,         OPTION_COVERAGE,        OPTION_BUDGET,         OPTION_GROWTH,      OPTION_DISCOUNT_RATE,
    OPTION_HORIZON,       OPTION_PROBABILITY,     OPTION_RADIUS,         OPTION_CANDIDATES,  OPTION_SIGNAL,
    OPTION_CAPACITY,      OPTION_REDUNDANCY,      OPTION_COST_PER_METRE, OPTION_STREET_COST, OPTION_DROP_COST,
    OPTION_PENALTY,       OPTION_REVENUE,         OPTION_OPEX,           OPTION_SEED,        OPTION_TIME_LIMIT,
    OPTION_WORK_LIMIT,    OPTION_REGION_COVERAGE, OPTION_MAX_SITES,      OPTION_MAX_METRES,  OPTION_CONNECTION_COST,
    OPTION_MAX_ROUTE,     OPTION_SPARE,           OPTION_HEIGHT,         OPTION_POWER,       OPTION_FREQUENCY,
    OPTION_MICROWAVE_COST};

static enum option_id option_to_vary(const struct settings *settings, const char *given)
{
    const char *names[LENGTH(variable) + 1] = {0};
    for (int i = 0, count = 0; i < LENGTH(variable); i++) {
        if (!(option_group(variable[i]) & settings->groups))
            continue;
        names[count] = option_name(variable[i]) + strlen("--");
        if (strcmp(names[count++], given + strspn(given, "-")) == 0)
            return variable[i];
    }
    refuse("--vary", "\"%s\" cannot vary here%s; choose from %s", given, nearest_name_hint(names, given),
           names_joined(names));
}

/* What one of the number's unit is worth. */
static double scale_of(struct number number)
{
    if (strcmp(number.unit, "%") == 0)
        return 0.01;
    return !isnan(unit_named(number.unit).value) && *number.unit != 'M' ? unit_named(number.unit).value
           : isnan(multiple_named(number.unit))                         ? 1
                                                                        : multiple_named(number.unit);
}

static struct number number_in(const char *text)
{
    struct number number = scan_number(text);
    if (isnan(number.value))
        refuse("--vary", "\"%s\" is not a number; write OPTION=A,B,C or OPTION=FROM..TO/STEPS", text);
    return number;
}

static void add_setting(struct arena *arena, struct axis *axis, const char *text)
{
    struct number number = number_in(text);
    FOR_EACH_ITEM (size, axis->sizes.at, axis->sizes.count) {
        if (*size == number.value * scale_of(number))
            refuse("--vary", "%s has the value %s twice; write numbers without commas", axis->name, text);
    }
    PUSH(arena, axis->choices, text);
    PUSH(arena, axis->sizes, number.value * scale_of(number));
}

static void add_range(struct arena *arena, struct axis *axis, char *text)
{
    char *dots = strstr(text, ".."), *slash = strrchr(dots, '/');
    if (!slash)
        refuse("--vary", "say how many values %s has, as in %s/5", text, text);
    *dots = *slash = '\0';
    int steps = (int)parse_integer("--vary", slash + 1, 2, MOST_RUNS);
    struct number from = number_in(text), to = number_in(dots + strlen(".."));
    /* In 10..50M the unit holds for both. */
    double first = *from.unit ? from.value * scale_of(from) / scale_of(to) : from.value;
    for (int step = 0; step < steps; step++)
        add_setting(arena, axis,
                    arena_printf(arena, "%.10g%s", first + (to.value - first) * step / (steps - 1), to.unit));
}

/* In coverage=2031=80%,90% or coverage=2031=80%,2031=90%, the year is a prefix of each value. */
static struct axis read_axis(const struct settings *settings, const char *given)
{
    struct arena *arena = settings->arena;
    char *rest = arena_string(arena, given), *name = strsep(&rest, "=");
    if (!rest)
        refuse("--vary", "\"%s\" is not OPTION=A,B,C or OPTION=FROM..TO/STEPS", given);
    struct axis axis = {option_to_vary(settings, name)};
    int length = rest[strcspn(rest, "=,")] == '=' ? (int)strcspn(rest, "=") : 0;
    axis.prefix = arena_printf(arena, "%.*s", length + (length > 0), rest);
    axis.name =
        arena_printf(arena, "%s%s%.*s", option_name(axis.option) + strlen("--"), length > 0 ? "=" : "", length, rest);
    if (length == 0 && settings->values[axis.option].count > 0)
        note("%s is varied, so its own value is not used", option_name(axis.option));
    for (char *text = strsep(&rest, ","); text; text = strsep(&rest, ",")) {
        text += strncmp(text, axis.prefix, strlen(axis.prefix)) == 0 ? strlen(axis.prefix) : 0;
        if (strstr(text, ".."))
            add_range(arena, &axis, text);
        else
            add_setting(arena, &axis, text);
    }
    return axis;
}

/* These come after the money, so no run can be a copy of another. */
static bool has_facts(const struct settings *settings)
{
    return settings->values[OPTION_CLOSED_THROUGH].count > 0 || settings->project;
}

struct sweep sweep_new(const struct settings *settings, load_fn *load,
                       rollout_options (*read_options)(const struct settings *))
{
    struct settings *shared = CLONE(settings->arena, settings, 1);
    struct sweep sweep = {shared, load, read_options, .run_count = 1, .keeps_network = !has_facts(settings)};
    text_vec given = option_values(settings, OPTION_VARY);
    FOR_EACH_ITEM (text, given.at, given.count) {
        struct axis axis = read_axis(settings, *text);
        FOR_EACH_ITEM (other, sweep.axes.at, sweep.axes.count) {
            if (strcmp(other->name, axis.name) == 0)
                refuse("--vary", "%s is varied twice; give all its values at once", axis.name);
        }
        axis.stride = sweep.run_count;
        if (axis.choices.count > MOST_RUNS / sweep.run_count)
            refuse("--vary", "that makes more than %d runs, which is the limit", MOST_RUNS);
        sweep.run_count *= axis.choices.count;
        sweep.keeps_network &=
            (option_group(axis.option) & (FOR_MONEY | FOR_EFFORT)) && axis.option != OPTION_PROBABILITY;
        PUSH(settings->arena, sweep.axes, axis);
    }
    sweep.runs = NEW(settings->arena, struct run, sweep.run_count);
    shared->shelf = settings->is_from_tables && !sweep.keeps_network ? shelf_new(settings) : NULL;
    return sweep;
}

const char *run_name(const struct sweep *sweep, struct arena *arena, int index)
{
    const char *name = "";
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        name = arena_printf(arena, "%s%s%s=%s", name, *name ? ", " : "", axis->name,
                            axis->choices.at[position_on(axis, index)]);
    return name;
}

static struct settings *arguments_for(const struct sweep *sweep, struct arena *arena, int index)
{
    struct settings *settings = CLONE(arena, sweep->settings, 1);
    settings->arena = arena;
    settings->findings = NEW(arena, struct findings, 1);
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count) {
        text_vec values = {0}, *own = &settings->values[axis->option];
        APPEND(arena, values, own->at, *axis->prefix ? own->count : 0);
        PUSH(arena, values, arena_printf(arena, "%s%s", axis->prefix, axis->choices.at[position_on(axis, index)]));
        *own = values;
    }
    return settings;
}

size_t item_count(const rollout_instance *instance)
{
    rollout_counts counts = counts_in_all(instance);
    return counts.sites + counts.nodes + counts.links + counts.demand + counts.covers;
}

/* The first run's, in which every option that varies is then set anew. */
static void load_base(struct sweep *sweep, int index)
{
    struct settings *settings = arguments_for(sweep, sweep->settings->arena, index);
    sweep->base_options = sweep->read_options(settings);
    sweep->base = sweep->load(settings, settings->operands.at[0], &sweep->base_options);
}

struct run *run_prepare(struct sweep *sweep, int index)
{
    struct run *run = &sweep->runs[index];
    if (run->instance)
        return run;
    bool copies = sweep->keeps_network || (!sweep->settings->is_from_tables && !has_facts(sweep->settings));
    if (copies && !sweep->base)
        load_base(sweep, index);
    arena_free(run->arena);
    run->arena = arena_new(sweep->settings->arena);
    run->settings = arguments_for(sweep, run->arena, index);
    if (copies)
        run->settings->values[OPTION_START_FROM].count = 0;
    run->options = sweep->read_options(run->settings);
    rollout_instance *instance = copies ? instance_copy(run->arena, sweep->base)
                                        : sweep->load(run->settings, run->settings->operands.at[0], &run->options);
    if (copies) {
        run->settings->values[OPTION_START_FROM] = sweep->settings->values[OPTION_START_FROM];
        run->options.start = sweep->base_options.start;
        if (!sweep->keeps_network)
            apply_probabilities(run->settings, instance, false);
        apply_money_options(run->settings, instance);
    }
    sweep->items_held += item_count(run->instance = instance);
    return run;
}

void run_rest(struct sweep *sweep, int index)
{
    struct run *run = &sweep->runs[index];
    if (!run->instance || sweep->items_held <= MOST_ITEMS_HELD)
        return;
    sweep->items_held -= item_count(run->instance);
    arena_free(run->arena);
    run->arena = NULL;
    run->instance = NULL;
}
