#include "import/formats/table.h"

#include <ctype.h>
#include <stdarg.h>

struct table *table_new(const struct arguments *arguments, const char *path, const char *row_word)
{
    struct arena *arena = arena_new(arguments->arena);
    struct table *table = NEW(arena, struct table, 1);
    *table = (struct table){arguments, arena, path, row_word, .cells = lists_begin(arena), .first_row = 1};
    return table;
}

/* The length of the blank at this end of the text: a space of any kind, or a mark that shows as nothing. */
static size_t blank_length(const char *text, size_t length, bool at_end)
{
    static const char *const blanks[] = {"\u00A0", "\u200B", "\uFEFF", "\u200E", "\u202F"};
    unsigned char outermost = length > 0 ? (unsigned char)text[at_end ? length - 1 : 0] : 'x';
    for (int i = 0; outermost > 0x7F && i < LENGTH(blanks); i++) {
        size_t size = strlen(blanks[i]);
        if (length >= size && memcmp(at_end ? text + length - size : text, blanks[i], size) == 0)
            return size;
    }
    return outermost <= ' ';
}

void table_add_cell(struct table *table, const char *text, size_t length)
{
    for (size_t blank = 0; (blank = blank_length(text, length, false)) > 0; length -= blank)
        text += blank;
    for (size_t blank = 0; (blank = blank_length(text, length, true)) > 0;)
        length -= blank;
    /* ="007" is how spreadsheets are made to keep leading zeros. */
    if (length >= 3 && text[0] == '=' && text[1] == '"' && text[length - 1] == '"') {
        text += 2;
        length -= 3;
    }
    lists_add(&table->cells, table->text.count);
    APPEND(table->arena, table->text, text, length);
    PUSH(table->arena, table->text, '\0');
}

void table_close_row(struct table *table, int position)
{
    lists_close(&table->cells);
    PUSH(table->arena, table->position, position);
    table->row_count++;
}

const char *table_cell(const struct table *table, int row, int column)
{
    const int *start = table->cells.start.at + row;
    return column >= 0 && column < start[1] - start[0] ? table->text.at + table->cells.item.at[start[0] + column] : "";
}

int row_width(const struct table *table, int row)
{
    int width = table->cells.start.at[row + 1] - table->cells.start.at[row];
    while (width > 0 && !*table_cell(table, row, width - 1))
        width--;
    return width;
}

void refuse_row(const struct table *table, int row, const char *format, ...)
{
    char message[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    refuse("", "%s %s %d: %s", table->path, table->row_word, table->position.at[row], message);
}

void must_for_row(const struct table *table, int row, rollout_result result, const rollout_error *error)
{
    if (result == ROLLOUT_INVALID_INPUT)
        refuse_row(table, row, "%s", error->message);
    must(result, error);
}
