#include "import/formats/table.h"
#include "base/space.h"
#include "import/formats/ledger.h"
#include "settings/files.h"

#include <ctype.h>
#include <stdarg.h>

struct table *table_new(const struct settings *settings, const char *path, const char *row_word)
{
    struct arena *arena = arena_new(settings->arena);
    struct table *table = NEW(arena, struct table, 1);
    *table = (struct table){settings, arena, path, row_word, .cells = lists_begin(arena), .first_row = 1};
    PUSH(arena, table->text, '\0');
    return table;
}

#define DUPLICATE(arena, vec) \
    ((vec).at = (vec).at ? CLONE(arena, (vec).at, (vec).count) : NULL, (vec).capacity = (vec).count)

struct table *table_copy(const struct settings *settings, const struct table *original)
{
    struct arena *arena = arena_new(settings->arena);
    struct table *table = CLONE(arena, original, 1);
    table->settings = settings;
    table->arena = table->cells.arena = arena;
    table->path = arena_string(arena, original->path);
    table->odd_values = (struct id_table){0};
    table->remarks = original->remarks ? arena_string(settings->arena, original->remarks) : NULL;
    table->outlines = original->outlines ? table_copy(settings, original->outlines) : NULL;
    DUPLICATE(arena, table->text);
    DUPLICATE(arena, table->cells.start);
    DUPLICATE(arena, table->cells.item);
    DUPLICATE(arena, table->position);
    DUPLICATE(arena, table->places);
    DUPLICATE(arena, table->lines);
    DUPLICATE(arena, table->parts);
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

int table_store(struct table *table, const char *text, size_t length, enum cell_mark mark)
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
    if (mark != TEXT_CELL)
        PUSH(table->arena, table->text, (char)mark);
    int offset = table->text.count;
    APPEND(table->arena, table->text, text, length);
    PUSH(table->arena, table->text, '\0');
    return offset;
}

void table_add_cell(struct table *table, const char *text, size_t length)
{
    lists_add(&table->cells, table_store(table, text, length, TEXT_CELL));
}

void table_add_text(struct table *table, const char *text)
{
    json_t *checked = json_string(text);
    json_decref(checked);
    if (!checked)
        refuse("", "%s %s %d: its text is not UTF-8; export the layer again with that encoding", table->path,
               table->row_word, table->row_count);
    table_add_cell(table, text, strlen(text));
}

bool cell_is_number(const char *cell)
{
    return *cell && cell[-1] == NUMBER_CELL;
}

bool cell_is_faulty(const char *cell)
{
    return *cell && cell[-1] == FAULTY_CELL;
}

void table_remark(struct table *table, const char *format, ...)
{
    char remark[600];
    va_list values;
    va_start(values, format);
    vsnprintf(remark, sizeof remark, format, values);
    va_end(values);
    note("%s: %s", table->path, remark);
    table->remarks = arena_printf(table->settings->arena, "%s%s%s", table->remarks ? table->remarks : "",
                                  table->remarks ? "; " : "", remark);
    if (table->ledger)
        table->ledger->remarks = table->remarks;
}

void table_add_place(struct table *table, int row, rollout_place place)
{
    PUSH(table->arena, table->places, place);
    PUSH(table->arena, table->parts, (struct part){row, 0, 1});
}

void table_follow_places(struct table *table, const bool *is_dropped)
{
    struct lists_builder cells = lists_begin(table->arena);
    int_vec position = {0};
    int kept = 0;
    for (int i = -table->first_row; i < table->places.count; i++) {
        int row = i < 0 ? table->first_row + i : table->parts.at[i].origin, *start = table->cells.start.at + row;
        if (i >= 0 && is_dropped && is_dropped[i])
            continue;
        APPEND(table->arena, cells.item, table->cells.item.at + start[0], start[1] - start[0]);
        lists_close(&cells);
        PUSH(table->arena, position, table->position.at[row]);
        if (i >= 0) {
            table->places.at[kept] = table->places.at[i];
            table->parts.at[kept++] = table->parts.at[i];
        }
    }
    table->cells = cells;
    table->position = position;
    table->places.count = table->parts.count = kept;
    table->row_count = table->first_row + kept;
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
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    refuse("", "%s %s %d: %s", table->path, table->row_word, table->position.at[row], message);
}

void note_row(const struct table *table, int row, const char *format, ...)
{
    char message[600];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    note("%s %s %d: %s", table->path, table->row_word, table->position.at[row], message);
}

void must_for_row(const struct table *table, int row, rollout_result result, const rollout_error *error)
{
    if (result == ROLLOUT_INVALID_INPUT)
        refuse_row(table, row, "%s", error->message);
    must(result, error);
    use_row(table, row);
}

double line_length(const struct table *layer, int line)
{
    const rollout_place *places = layer->places.at + layer->lines.at[line].first;
    double length = 0;
    for (int i = 1; i < layer->lines.at[line].count; i++)
        length += place_distance(places[i - 1], places[i]);
    return length;
}
