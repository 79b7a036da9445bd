#include "cover/matrix.h"

#include "base/sets.h"

struct matrix matrix_select(struct arena *arena, const struct matrix *matrix, const int *rows, int row_count,
                            const bool *dropped, int *slot)
{
    struct arena *scratch = arena_new(arena);
    struct lists_builder unsorted = lists_begin(scratch);
    int_vec columns = {0};
    struct matrix part = {row_count, .row_origin = NEW(arena, int, row_count)};
    for (int i = 0; i < row_count; i++) {
        part.row_origin[i] = matrix->row_origin ? matrix->row_origin[rows[i]] : rows[i];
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
    part.column_count = columns.count;
    part.price = NEW(arena, double, columns.count);
    part.chosen = NEW(arena, bool, columns.count);
    part.column_origin = NEW(arena, int, columns.count);
    for (int i = 0; i < columns.count; i++) {
        int column = columns.at[i];
        slot[column] = NONE;
        part.price[i] = matrix->price[column];
        part.chosen[i] = matrix->chosen && matrix->chosen[column];
        part.column_origin[i] = matrix->column_origin ? matrix->column_origin[column] : column;
    }
    struct lists columns_of = lists_finish(&unsorted);
    part.rows_of = lists_transpose(arena, &columns_of, part.column_count);
    arena_free(scratch);
    part.columns_of = lists_transpose(arena, &part.rows_of, row_count);
    return part;
}

struct matrix matrix_without_columns(struct arena *arena, const struct matrix *matrix, const bool *dropped)
{
    return matrix_select(arena, matrix, new_range(arena, matrix->row_count), matrix->row_count, dropped,
                         new_ints(arena, matrix->column_count, NONE));
}

struct lists matrix_components(struct arena *arena, const struct matrix *matrix)
{
    struct lists_builder components = lists_begin(arena);
    bool *seen_row = NEW(arena, bool, matrix->row_count), *seen_column = NEW(arena, bool, matrix->column_count);
    for (int first = 0, next = 0; first < matrix->row_count; first++) {
        if (seen_row[first])
            continue;
        seen_row[first] = true;
        for (lists_add(&components, first); next < components.item.count; next++) {
            FOR_EACH (column, matrix->columns_of, components.item.at[next]) {
                if (seen_column[column])
                    continue;
                seen_column[column] = true;
                FOR_EACH (row, matrix->rows_of, column) {
                    if (!seen_row[row])
                        lists_add(&components, row);
                    seen_row[row] = true;
                }
            }
        }
        lists_close(&components);
    }
    return lists_finish(&components);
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
