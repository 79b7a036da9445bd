#include "project/forecast.h"

#include "import/networks/import.h"
#include "instance_json.h"
#include "settings/files.h"
#include "settings/findings.h"

#define COLUMNS                                                                                                  \
    "id", "name", "lon", "lat", "x", "y", "year", "scenario", "weight", "revenue", "penalty", "connection_cost", \
        "load", "redundancy", "required", "fibres", "region", "area"

/* The options that price every row; the table has only what differs from the session's. */
static const enum option_id pricing[] = {OPTION_REVENUE,    OPTION_PENALTY, OPTION_CONNECTION_COST,
                                         OPTION_REDUNDANCY, OPTION_REGIONS, OPTION_COUNT};

static json_t *row_of(const struct points *points, int row)
{
    struct table *table = points->table;
    rollout_demand demand = demand_in_row(points, row);
    demand.id = grown_from(points, row) ? grown_from(points, row) : demand.id;
    json_t *item = json_object();
    write_item(item, &demand_keys, &demand);
    put_number(item, "year",
               has_role(table, ROLE_YEAR) || table->settings->values[OPTION_YEARS].count > 0 ? (double)demand.level
                                                                                             : NAN);
    put_string(item, "scenario", cell_text(table, row, ROLE_SCENARIO));
    put_number(item, "weight", has_role(table, ROLE_WEIGHT) ? demand.weight : NAN);
    /* A 0 that is given is not left to the session's price. */
    if (cell_text(table, row, role_of_key(key_named(&demand_keys, "revenue"))) ||
        option_text(table->settings, OPTION_REVENUE))
        put_number(item, "revenue", demand.revenue);
    if (cell_text(table, row, role_of_key(key_named(&demand_keys, "connection_cost"))) ||
        option_text(table->settings, OPTION_CONNECTION_COST))
        put_number(item, "connection_cost", demand.connection_cost);
    use_row(table, row);
    return item;
}

static const char *as_table(struct arena *arena, json_t *rows, bool counts_people)
{
    struct memory_file *file = memory_file_new(arena);
    text_vec columns = {0};
    for (const char *const *column = KEYS(COLUMNS); *column; column++) {
        size_t row = 0;
        while (row < json_array_size(rows) && !json_object_get(json_array_get(rows, row), *column))
            row++;
        if (row == json_array_size(rows))
            continue;
        fprintf(file->stream, "%s%s", columns.count > 0 ? "," : "",
                counts_people && strcmp(*column, "weight") == 0 ? "population" : *column);
        PUSH(arena, columns, *column);
    }
    for (size_t row = 0; row < json_array_size(rows); row++) {
        FOR_EACH_ITEM (column, columns.at, columns.count) {
            json_t *value = json_object_get(json_array_get(rows, row), *column);
            fputc(column == columns.at ? '\n' : ',', file->stream);
            if (json_is_number(value))
                fprintf(file->stream, "%.17g", json_number_value(value));
            else
                write_csv_cell(file->stream, json_is_string(value)            ? json_string_value(value)
                                             : json_is_true(value)            ? "yes"
                                             : strcmp(*column, "weight") == 0 ? "1"
                                                                              : "");
        }
    }
    fputc('\n', file->stream);
    return memory_file_text(file);
}

static struct points read_rows(struct import *import, const struct rebuild *rebuild, const char *path)
{
    rollout_network network = rollout_get_network(rebuild->current);
    return read_forecast(import, path, network.metric ? IN_TOWERS : IN_FIBRE | IN_STEINER, network.tier_count > 0);
}

static bool has_demand(const rollout_instance *instance, const char *id)
{
    bool is_there = false;
    for (size_t i = 0; forecast_at(instance, i); i++)
        is_there |= rollout_find_demand(forecast_at(instance, i), id, &(rollout_demand){0});
    return is_there;
}

/* A point that was removed from the session directly is gone from its table too. */
static json_t *rows_so_far(struct rebuild *rebuild, struct points *points)
{
    struct arena *arena = rebuild->command->arena, *quiet = arena_new(arena);
    const rollout_instance *base = base_of(rebuild);
    struct settings *settings = settings_without(import_arguments(&rebuild->before, rebuild->command), pricing);
    struct import *import = import_begin(settings);
    mute_notes(quiet);
    fetch_files(&rebuild->before);
    for (size_t i = 0; forecast_at(rebuild->current, i); i++) {
        rollout_demand demand = {0};
        rollout_next_demand(forecast_at(rebuild->current, i), &(size_t){0}, &demand);
        import->expects_degrees |= demand.place.metric == ROLLOUT_GEO;
    }
    *points = read_rows(import, rebuild, settings->operands.at[0]);
    json_t *rows = owned(arena, json_array());
    FOR_EACH_ROW (row, points->table) {
        if (!base || !has_demand(base, points->id[row]) || has_demand(rebuild->current, points->id[row]))
            push(rows, row_of(points, row));
    }
    arena_free(quiet);
    return rows;
}

static void check_addition(const struct rebuild *rebuild, const struct points *old, const struct points *new)
{
    rollout_counts counts = counts_in_all(rebuild->current);
    /* Row numbers would be taken for the session's own. */
    if (!has_role(new->table, ROLE_NAME) && (new->alias || !old->was_numbered))
        require_role(new->table, ROLE_ID);
    if ((counts.levels > 1 || counts.scenarios > 0) && !option_text(rebuild->command, OPTION_YEARS))
        require_role(new->table, ROLE_YEAR);
    if (old->table->places.count > 0) {
        require_places(new->table);
        check_same_area(new->table->path, middle_of(new->table), old->table);
    }
}

static const char *key_of(struct arena *arena, json_t *row, bool by_year_alone)
{
    return arena_printf(arena, "%.0f\n%s\n%s", number_at(row, "year"), text_at(row, "scenario"),
                        by_year_alone ? "" : text_at(row, "id"));
}

/* A row that comes again must be the same, unless its year is replaced. */
static json_t *joined(struct arena *arena, json_t *old, json_t *new, bool replaces, const char *path)
{
    json_t *rows = owned(arena, json_array()), *arriving = owned(arena, json_object());
    for (size_t i = 0; i < json_array_size(new); i++)
        put(arriving, key_of(arena, json_array_get(new, i), replaces), json_incref(json_array_get(new, i)));
    for (size_t i = 0; i < json_array_size(old); i++) {
        json_t *row = json_array_get(old, i), *rival = json_object_get(arriving, key_of(arena, row, replaces));
        if (rival && !replaces && !json_equal(row, rival))
            refuse("", "%s: \"%s\" is in %.0f already, with other values; give --replace to replace that year", path,
                   text_at(row, "id"), number_at(row, "year"));
        if (!rival)
            push(rows, json_incref(row));
    }
    json_array_extend(rows, new);
    return rows;
}

int_vec add_to_forecast(struct rebuild *rebuild, const char *path, bool replaces, int *count)
{
    struct arena *arena = rebuild->command->arena;
    struct points old;
    json_t *rows = rows_so_far(rebuild, &old), *added = owned(arena, json_array());
    struct import *import = import_begin(rebuild->command);
    import->expects_degrees = row_place(old.table, old.table->first_row).metric == ROLLOUT_GEO;
    struct points new = read_rows(import, rebuild, path);
    check_addition(rebuild, &old, &new);
    int only_year =
        rollout_get_level(forecast_at(rebuild->current, rollout_get_counts(rebuild->current).levels == 0), 0).level;
    for (size_t i = 0; i < json_array_size(rows); i++)
        put_number(json_array_get(rows, i), "year",
                   json_object_get(json_array_get(rows, i), "year")
                       ? NAN
                       : (double)demand_in_row(&old, old.table->first_row).level);
    struct id_table known = {0};
    int_vec years = {0};
    FOR_EACH_ROW (row, new.table) {
        json_t *item = push(added, row_of(&new, row));
        put_number(item, "year", json_object_get(item, "year") ? NAN : (double)only_year);
        if (id_intern(arena, &known, arena_printf(arena, "%.0f", number_at(item, "year"))) == years.count)
            PUSH(arena, years, (int)number_at(item, "year"));
    }
    import_finish(import);
    *count = (int)json_array_size(added);
    const char *table = as_table(arena, joined(arena, rows, added, replaces, path),
                                 has_role(old.table, ROLE_WEIGHT) && counts_people(old.table));
    put_string(rebuild->after.own, "source", keep_text(&rebuild->after, "forecast.csv", table));
    put(rebuild->after.own, "is_plain", json_true());
    rebuild->revived = added;
    return years;
}
