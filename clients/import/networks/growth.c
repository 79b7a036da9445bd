#include "import/networks/growth.h"

#include <stddef.h>

#include "base/space.h"
#include "settings/notes.h"

/* In metres. */
#define SAME_PLACE 1000

static const size_t amounts[] = {offsetof(rollout_demand, weight),     offsetof(rollout_demand, revenue),
                                 offsetof(rollout_demand, penalty),    offsetof(rollout_demand, connection_cost),
                                 offsetof(rollout_demand, load.value), offsetof(rollout_demand, fibres.value)};

static double *amount_of(rollout_demand *demand, int index)
{
    return (double *)(void *)((char *)demand + amounts[index]);
}

static bool is_in(const struct points *points, int row, const char *scenario)
{
    const char *own = cell_text(points->table, row, ROLE_SCENARIO);
    return !own || (scenario && strcmp(own, scenario) == 0);
}

/* A load that is not given is the weight. */
static rollout_demand amounts_in_row(const struct points *points, int row)
{
    rollout_demand demand = demand_in_row(points, row);
    demand.load.value = demand.load.is_given ? demand.load.value : demand.weight;
    demand.fibres.value = demand.fibres.is_given ? demand.fibres.value : 1;
    return demand;
}

struct change {
    bool is_first, rises, falls;
};

/* Turns the row's amounts into what they add to the most that its point has had. */
static struct change subtract_earlier(const struct points *points, int row, const char *scenario,
                                      rollout_demand *demand)
{
    rollout_demand own = *demand = amounts_in_row(points, row), most = {0};
    struct change change = {true};
    for (int earlier = points->earlier[row]; earlier != NONE; earlier = points->earlier[earlier]) {
        if (!is_in(points, earlier, scenario))
            continue;
        rollout_demand before = amounts_in_row(points, earlier);
        change.is_first = false;
        for (int i = 0; i < LENGTH(amounts); i++)
            *amount_of(&most, i) = fmax(*amount_of(&most, i), *amount_of(&before, i));
        most.required |= before.required;
        most.redundancy.value = fmax(most.redundancy.value, before.redundancy.is_given ? before.redundancy.value : 1);
        demand->load.is_given |= before.load.is_given;
    }
    for (int i = 0; i < LENGTH(amounts); i++) {
        double rise = *amount_of(&own, i) - *amount_of(&most, i);
        change.rises |= rise > 0;
        change.falls |= rise < 0;
        *amount_of(demand, i) = rise < 0 ? 0 : rise;
    }
    change.rises |=
        own.required > most.required || (own.redundancy.is_given && own.redundancy.value > most.redundancy.value);
    demand->load.value = demand->load.is_given ? demand->load.value : 0;
    demand->fibres.value = demand->fibres.is_given ? fmax(1, demand->fibres.value) : 0;
    return change;
}

bool growth_in_row(const struct points *points, int row, const char *scenario, rollout_demand *demand)
{
    return subtract_earlier(points, row, scenario, demand).rises;
}

/* False where no id comes twice. */
static bool link_rows(struct points *points)
{
    struct table *table = points->table;
    struct arena *arena = arena_new(table->arena);
    struct id_table ids = {0};
    int count = table->row_count - table->first_row, *order = NEW(arena, int, count),
        *latest = new_ints(arena, count, NONE);
    double *year = NEW(arena, double, table->row_count);
    FOR_EACH_ROW (row, table) {
        id_intern(arena, &ids, points->id[row]);
        order[row - table->first_row] = row;
    }
    if (id_count(&ids) < count) {
        FOR_EACH_ROW (row, table)
            year[row] = demand_in_row(points, row).level + (double)row / (table->row_count + 1);
        sort_by_key(order, count, year);
        points->earlier = new_ints(table->arena, table->row_count, NONE);
        FOR_EACH_ITEM (row, order, count) {
            int *last = &latest[id_find(&ids, points->id[*row])];
            rollout_place place = row_place(table, *row);
            if (*last != NONE && place.metric && place_distance(place, row_place(table, *last)) > SAME_PLACE &&
                is_in(points, *last, cell_text(table, *row, ROLE_SCENARIO)))
                refuse_row(table, *row, "\"%s\" is already at %.10g, %.10g; an id names one place", points->id[*row],
                           row_place(table, *last).x, row_place(table, *last).y);
            points->earlier[*row] = *last;
            *last = *row;
        }
    }
    arena_free(arena);
    return points->earlier;
}

void find_growth(struct points *points)
{
    struct table *table = points->table;
    if (!link_rows(points))
        return;
    points->grown_from = NEW(table->arena, const char *, table->row_count);
    points->is_repeat = NEW(table->arena, bool, table->row_count);
    struct id_table names = {0};
    int rises = 0, falls = 0;
    FOR_EACH_ROW (row, table) {
        rollout_demand demand;
        const char *scenario = cell_text(table, row, ROLE_SCENARIO);
        struct change change = subtract_earlier(points, row, scenario, &demand);
        if (change.is_first)
            continue;
        bool is_twin = is_in(points, points->earlier[row], scenario) &&
                       demand_in_row(points, points->earlier[row]).level == demand.level;
        if (is_twin && (change.rises || change.falls))
            note_row(table, row,
                     "warning: \"%s\" has another row for the same year, with other amounts; the greater count, and "
                     "they are not added up",
                     demand.id);
        else if (change.falls && falls++ == 0)
            note_row(table, row,
                     "warning: an amount of \"%s\" falls, which a plan cannot follow; the greater one stays",
                     demand.id);
        if (!change.rises) {
            points->is_repeat[row] = true;
            leave_out(table, row, "as adding nothing to an earlier row of the same id");
            continue;
        }
        rises++;
        points->grown_from[row] = demand.id;
        const char *id = arena_printf(table->arena, "%s@%d", demand.id, demand.level);
        int known = id_count(&names);
        points->id[row] =
            id_intern(table->arena, &names, arena_printf(table->arena, "%s %s", id, scenario ? scenario : "")) == known
                ? id
                : arena_printf(table->arena, "%s#%d", id, row);
    }
    if (falls > 1)
        table_remark(table, "amounts fall in %d rows in all", falls);
    if (rises > 0)
        table_remark(table, "%d later row%s to %s point; what %s is planned as an item of its own, ID@YEAR", rises,
                     rises == 1 ? " adds" : "s add", rises == 1 ? "its" : "their",
                     rises == 1 ? "it adds" : "each adds");
}
