#include "set_cover/matrix.h"

#include "base/sets.h"

static int *origins(struct arena *arena, const int *origin, const int *members, int count)
{
    int *picked = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        picked[i] = origin ? origin[members[i]] : members[i];
    return picked;
}

/* All but the lists. */
static struct matrix matrix_frame(struct arena *arena, const struct matrix *matrix, struct pick rows,
                                  struct pick columns)
{
    struct matrix part = {rows.count,
                          columns.count,
                          .price = NEW(arena, double, columns.count),
                          NEW(arena, bool, columns.count),
                          origins(arena, matrix->row_origin, rows.member, rows.count),
                          origins(arena, matrix->column_origin, columns.member, columns.count)};
    for (int i = 0; i < columns.count; i++) {
        part.price[i] = matrix->price[columns.member[i]];
        part.chosen[i] = matrix->chosen && matrix->chosen[columns.member[i]];
    }
    return part;
}

struct matrix matrix_select(struct arena *arena, const struct matrix *matrix, const int *rows, int row_count,
                            const bool *dropped, int *slot)
{
    struct arena *scratch = arena_new(arena);
    struct lists_builder unsorted = lists_begin(scratch);
    int_vec columns = {0};
    for (int i = 0; i < row_count; i++) {
        FOR_EACH (column, matrix->columns_of, rows[i]) {
            if (dropped && dropped[column])
                continue;
            if (slot[column] == NONE) {
                slot[column] = columns.count;
                PUSH(scratch, columns, column);
            }
            lists_add(&unsorted, slot[column]);
        }
        lists_close(&unsorted);
    }
    for (int i = 0; i < columns.count; i++)
        slot[columns.at[i]] = NONE;
    struct matrix part =
        matrix_frame(arena, matrix, (struct pick){row_count, rows}, (struct pick){columns.count, columns.at});
    struct lists columns_of = lists_finish(&unsorted);
    part.rows_of = lists_transpose(arena, &columns_of, part.column_count);
    arena_free(scratch);
    part.columns_of = lists_transpose(arena, &part.rows_of, row_count);
    return part;
}

struct picking {
    struct lists *to[2];
    const struct lists *from[2];
    struct pick pick[2];
};

static int64_t pick_sides(void *context, int first, int end)
{
    const struct picking *picking = context;
    for (int side = first; side < end; side++)
        lists_pick(picking->to[side], picking->from[side], picking->pick[side], picking->pick[1 - side]);
    return 2 * (int64_t)(end - first) * lists_size(picking->to[first]);
}

static struct lists room_for(struct arena *arena, const struct lists *lists, struct pick pick)
{
    int size = 0;
    for (int i = 0; i < pick.count; i++)
        size += list_length(lists, pick.member[i]);
    return (struct lists){pick.count, NEW(arena, int, pick.count + 1), NEW(arena, int, size)};
}

static struct matrix pick_part(struct worker *worker, struct arena *arena, const struct matrix *matrix,
                               struct pick rows, struct pick columns, bool overwrites)
{
    struct matrix part = matrix_frame(arena, matrix, rows, columns);
    part.columns_of = overwrites ? matrix->columns_of : room_for(arena, &matrix->columns_of, rows);
    part.rows_of = overwrites ? matrix->rows_of : room_for(arena, &matrix->rows_of, columns);
    int64_t ticks = 4 * (int64_t)matrix_size(matrix) * rows.count / MAX(matrix->row_count, 1);
    struct picking picking = {
        {&part.columns_of, &part.rows_of}, {&matrix->columns_of, &matrix->rows_of}, {rows, columns}};
    team_for(worker, 2, ticks, pick_sides, &picking);
    return part;
}

static bool has_row_left(const struct matrix *matrix, int column, const bool *dropped_rows)
{
    FOR_EACH (row, matrix->rows_of, column) {
        if (!dropped_rows[row])
            return true;
    }
    return false;
}

static struct pick columns_left(struct arena *arena, const struct matrix *matrix, const bool *dropped_rows,
                                const bool *dropped_columns)
{
    bool *is_gone = NEW(arena, bool, matrix->column_count);
    for (int column = 0; column < matrix->column_count; column++)
        is_gone[column] = dropped_columns[column] || !has_row_left(matrix, column, dropped_rows);
    return pick_all_but(arena, matrix->column_count, is_gone);
}

struct matrix matrix_without(struct arena *arena, const struct matrix *matrix, const bool *dropped_rows,
                             const bool *dropped_columns)
{
    struct pick rows = pick_all_but(arena, matrix->row_count, dropped_rows);
    struct pick columns = columns_left(arena, matrix, dropped_rows, dropped_columns);
    struct matrix part = matrix_frame(arena, matrix, rows, columns);
    part.rows_of = room_for(arena, &matrix->rows_of, columns);
    lists_pick(&part.rows_of, &matrix->rows_of, columns, rows);
    part.columns_of = lists_transpose(arena, &part.rows_of, rows.count);
    return part;
}

void matrix_shrink(struct worker *worker, struct arena *arena, struct matrix *matrix, const bool *dropped_rows,
                   const bool *dropped_columns)
{
    struct arena *scratch = arena_new(arena);
    *matrix = pick_part(worker, arena, matrix, pick_all_but(scratch, matrix->row_count, dropped_rows),
                        columns_left(scratch, matrix, dropped_rows, dropped_columns), true);
    arena_free(scratch);
}

/* The members of each group, which all share one array of new numbers. */
static struct pick *pick_groups(struct arena *arena, const int *group_of, int count, int group_count)
{
    struct lists groups = lists_group(arena, group_of, count, group_count);
    struct pick *picks = NEW(arena, struct pick, group_count);
    int *number = NEW(arena, int, count);
    for (int group = 0; group < group_count; group++) {
        picks[group] = (struct pick){0, groups.item + groups.start[group], number};
        FOR_EACH (member, groups, group)
            number[member] = picks[group].count++;
    }
    return picks;
}

struct matrix *matrix_split(struct worker *worker, struct arena *arena, const struct matrix *matrix, int *count)
{
    struct arena *scratch = arena_new(arena);
    struct lists components = lists_components(scratch, &matrix->columns_of, &matrix->rows_of);
    int *row_part = NEW(scratch, int, matrix->row_count), *column_part = NEW(scratch, int, matrix->column_count);
    int largest = 0;
    *count = components.count;
    for (int part = 0; part < *count; part++) {
        largest = list_length(&components, part) > list_length(&components, largest) ? part : largest;
        FOR_EACH (row, components, part)
            row_part[row] = part;
    }
    for (int column = 0; column < matrix->column_count; column++)
        column_part[column] = row_part[matrix->rows_of.item[matrix->rows_of.start[column]]];
    struct pick *rows = pick_groups(scratch, row_part, matrix->row_count, *count);
    struct pick *columns = pick_groups(scratch, column_part, matrix->column_count, *count);
    struct matrix *parts = NEW(arena, struct matrix, *count);
    for (int i = 1; i <= *count; i++) {
        int part = (largest + i) % *count;
        parts[part] = pick_part(worker, arena, matrix, rows[part], columns[part], part == largest);
    }
    worker_spend(worker, 2 * (int64_t)matrix->row_count);
    arena_free(scratch);
    return parts;
}

double matrix_price(const struct matrix *matrix, const bool *chosen)
{
    double price = 0;
    for (int column = 0; column < matrix->column_count; column++)
        price += chosen[column] ? matrix->price[column] : 0;
    return price;
}

enum row_cover { BY_NEITHER, BY_OTHER, BY_BOTH };

double merge_covers(struct arena *arena, const struct matrix *matrix, bool *cover, const bool *other)
{
    struct arena *scratch = arena_new(arena);
    unsigned char *covered = NEW(scratch, unsigned char, matrix->row_count);
    int_vec changed = {0};
    for (int column = 0; column < matrix->column_count; column++) {
        if (cover[column] != other[column])
            PUSH(scratch, changed, column);
        if (!other[column])
            continue;
        unsigned char by = cover[column] ? BY_BOTH : BY_OTHER;
        FOR_EACH (row, matrix->rows_of, column)
            covered[row] = MAX(covered[row], by);
    }

    /* Changes depend on each other where they share a row that no unchanged column covers. */
    int *piece = new_range(scratch, changed.count), *first_change = new_ints(scratch, matrix->row_count, NONE);
    double *own_saving = NEW(scratch, double, changed.count), *saving = NEW(scratch, double, changed.count), saved = 0;
    for (int i = 0; i < changed.count; i++) {
        int column = changed.at[i];
        own_saving[i] = cover[column] ? matrix->price[column] : -matrix->price[column];
        FOR_EACH (row, matrix->rows_of, column) {
            if (covered[row] == BY_NEITHER)
                own_saving[i] = -INFINITY;
            if (covered[row] != BY_BOTH && first_change[row] != NONE)
                set_join(piece, first_change[row], i);
            first_change[row] = i;
        }
    }
    for (int i = 0; i < changed.count; i++)
        saving[set_find(piece, i)] += own_saving[i];
    for (int i = 0; i < changed.count; i++) {
        if (saving[set_find(piece, i)] >= 0) {
            cover[changed.at[i]] = other[changed.at[i]];
            saved += own_saving[i];
        }
    }
    arena_free(scratch);
    return saved;
}
