/* Building a program, and writing it in CPLEX LP format. */
#include "adapters/milp.h"

#include <stdarg.h>
#include <stdio.h>

struct milp milp_new(struct arena *arena)
{
    return (struct milp){.arena = arena, .rows = lists_begin(arena)};
}

int milp_column(struct milp *milp, double price, double upper)
{
    PUSH(milp->arena, milp->objective, price);
    PUSH(milp->arena, milp->upper, upper);
    PUSH(milp->arena, milp->is_integer, false);
    return milp->objective.count - 1;
}

int milp_binary(struct milp *milp, double price)
{
    int column = milp_column(milp, price, 1);
    milp->is_integer.at[column] = true;
    return column;
}

void milp_term(struct milp *milp, int column, double coefficient)
{
    if (column != NONE && coefficient != 0) {
        lists_add(&milp->rows, column);
        PUSH(milp->arena, milp->coefficients, coefficient);
    }
}

double milp_dearest(const struct milp *milp)
{
    double dearest = 0;
    for (int column = 0; column < milp->objective.count; column++)
        dearest = fmax(dearest, milp->objective.at[column]);
    return dearest;
}

void milp_close_row(struct milp *milp, double low, double high)
{
    lists_close(&milp->rows);
    PUSH(milp->arena, milp->row_low, low);
    PUSH(milp->arena, milp->row_high, high);
}

struct lp_file {
    void (*write)(void *, const char *);
    void *context;
};

PRINTF_LIKE(2) static void put(const struct lp_file *file, const char *format, ...)
{
    char text[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    file->write(file->context, text);
}

/* Readers limit the length of a line. */
enum { TERMS_PER_LINE = 6 };

static void put_row(const struct lp_file *file, const struct milp *milp, int row)
{
    int begin = milp->rows.start.at[row], end = milp->rows.start.at[row + 1];
    put(file, " r%d:%s", row, begin == end ? " 0 one" : "");
    for (int at = begin; at < end; at++)
        put(file, "%s %+.17g x%d", (at - begin + 1) % TERMS_PER_LINE ? "" : "\n", milp->coefficients.at[at],
            milp->rows.item.at[at]);
    double low = milp->row_low.at[row], high = milp->row_high.at[row];
    if (isinf(low))
        put(file, " <= %.17g\n", high);
    else
        put(file, " %s %.17g\n", isinf(high) ? ">=" : "=", low);
}

static bool is_binary(const struct milp *milp, int column)
{
    return milp->is_integer.at[column] && milp->upper.at[column] == 1;
}

void milp_write_lp(const struct milp *milp, double constant, bool is_negated, const char *const *notes,
                   void (*write)(void *, const char *), void *context)
{
    const struct lp_file *file = &(struct lp_file){write, context};
    int column_count = milp->objective.count;
    for (int column = 0; column < column_count; column++) {
        if (notes[column])
            put(file, "\\ x%d %s\n", column, notes[column]);
    }
    double sign = is_negated ? -1 : 1;
    put(file, "%s\n value: %.17g one\n", is_negated ? "Maximize" : "Minimize", sign * constant);
    for (int column = 0; column < column_count; column++)
        put(file, " %+.17g x%d\n", sign * milp->objective.at[column], column);
    put(file, "Subject To\n constant: one = 1\n");
    for (int row = 0; row < milp->row_low.count; row++)
        put_row(file, milp, row);
    put(file, "Bounds\n");
    for (int column = 0; column < column_count; column++) {
        if (!is_binary(milp, column) && isfinite(milp->upper.at[column]))
            put(file, " x%d <= %.17g\n", column, milp->upper.at[column]);
    }
    put(file, "General\n");
    for (int column = 0; column < column_count; column++) {
        if (milp->is_integer.at[column] && !is_binary(milp, column))
            put(file, " x%d\n", column);
    }
    put(file, "Binary\n");
    for (int column = 0; column < column_count; column++) {
        if (is_binary(milp, column))
            put(file, " x%d\n", column);
    }
    put(file, "End\n");
}
