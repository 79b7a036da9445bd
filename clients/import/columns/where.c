#include "import/columns/where.h"

#include "import/columns/cells.h"
#include "import/formats/ledger.h"
#include "settings/files.h"

static bool is_ordering(const struct condition *condition)
{
    return strchr("<>", *condition->sign);
}

static struct condition read_condition(struct arena *arena, const char *text)
{
    size_t length = strcspn(text, "=<>");
    length -= length > 0 && text[length - 1] == '!';
    size_t sign_length = strspn(text + length, "!=<>"), trimmed = length;
    while (trimmed > 0 && text[trimmed - 1] == ' ')
        trimmed--;
    struct condition condition = {text, arena_printf(arena, "%.*s", (int)trimmed, text)};
    if (trimmed == 0 || !strstr(" = == != < <= > >= ", arena_printf(arena, " %.*s ", (int)sign_length, text + length)))
        refuse("--where", "\"%s\" is not like status=live,planned or operator!=OpA or population>=100", text);
    memcpy(condition.sign, text + length, sign_length);
    const char *values = text + length + sign_length;
    /* A value may itself hold a comma, so the whole is one of them. */
    PUSH(arena, condition.values, values + strspn(values, " "));
    for (char *rest = arena_string(arena, values), *value = NULL;
         !is_ordering(&condition) && (value = strsep(&rest, ",|"));)
        PUSH(arena, condition.values, value + strspn(value, " "));
    if (is_ordering(&condition) && (isnan(scan_number(values).value) || *scan_number(values).unit))
        refuse("--where", "in \"%s\", a plain number must follow the %s", text, condition.sign);
    return condition;
}

void read_conditions(struct import *import)
{
    text_vec texts = option_values(import->settings, OPTION_WHERE);
    FOR_EACH_ITEM (text, texts.at, texts.count)
        PUSH(import->arena, import->conditions, read_condition(import->arena, *text));
}

static int column_named(const struct table *table, const char *name)
{
    int column = row_width(table, table->header) - 1;
    while (column >= 0 && strcasecmp(table_cell(table, table->header, column), name) != 0)
        column--;
    return column;
}

static int column_of(const struct table *table, const struct condition *condition)
{
    for (const char *const *file = KEYS(table->path, file_name(table->path)); *file; file++) {
        if (strncmp(condition->column, *file, strlen(*file)) == 0 && condition->column[strlen(*file)] == ':')
            return column_named(table, condition->column + strlen(*file) + 1);
    }
    return column_named(table, condition->column);
}

static bool is_equal(const char *cell, const char *value)
{
    struct number number = scan_number(value);
    return strcasecmp(cell, value) == 0 ||
           (cell_is_number(cell) && !*number.unit && number.value == scan_number(cell).value);
}

static bool holds(struct table *table, int row, int column, const struct condition *condition)
{
    const char *cell = table_cell(table, row, column);
    if (!is_ordering(condition)) {
        bool is_any = false;
        FOR_EACH_ITEM (value, condition->values.at, condition->values.count)
            is_any |= is_equal(cell, *value);
        return is_any == (*condition->sign == '=');
    }
    double number = number_in_column(table, row, column), limit = scan_number(condition->values.at[0]).value;
    return (*condition->sign == '<' ? number < limit : number > limit) || (condition->sign[1] && number == limit);
}

void apply_conditions(const struct import *import, struct table *table)
{
    FOR_EACH_ITEM (condition, import->conditions.at, import->conditions.count) {
        int column = column_of(table, condition);
        if (column == NONE)
            continue;
        condition->has_applied = true;
        const char **reasons = NEW(table->arena, const char *, table->row_count),
                   *reason = arena_printf(table->arena, "by --where %s", condition->text),
                   *example = table_cell(table, table->first_row, column);
        FOR_EACH_ROW (row, table)
            reasons[row] = holds(table, row, column, condition) ? NULL : reason;
        drop_rows(table, reasons);
        if (table->first_row == table->row_count)
            refuse("--where", "no row of %s has %s; its first has \"%s\". To filter one file alone, write FILE:%s",
                   table->path, condition->text, example, condition->text);
    }
}

void refuse_idle_conditions(const struct import *import)
{
    FOR_EACH_ITEM (condition, import->conditions.at, import->conditions.count) {
        if (!condition->has_applied && import->settings->has_plain_forecast)
            note("--where %s counts for none of the files; the forecast keeps the rows that it had when it was changed",
                 condition->text);
        else if (!condition->has_applied)
            refuse("--where", "no input file has a column \"%s\"", condition->column);
    }
}
