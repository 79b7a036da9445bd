#include "import/formats/csv.h"

#include "settings/files.h"

struct reading {
    struct table *table;
    const char *at, *end;
    int line;
    bool is_whole;
    char_vec cell;
};

static bool ends_cell(const struct reading *reading, const char *at)
{
    return at == reading->end || *at == reading->table->separator || *at == '\n' || *at == '\r';
}

static const char *after_spaces(const struct reading *reading, const char *at)
{
    while (!ends_cell(reading, at) && *at == ' ')
        at++;
    return at;
}

/* On one line, a quote that the cell does not end at is a letter. False where the opening one is no quote either. */
static bool read_quoted(struct reading *reading, const char *opening)
{
    struct table *table = reading->table;
    int lines = 0, separators = 0, stray = 0;
    const char *at = opening + 1;
    for (reading->cell.count = 0; at < reading->end; at++) {
        bool is_doubled = *at == '"' && at + 1 < reading->end && at[1] == '"';
        if (*at == '"' && !is_doubled && ends_cell(reading, after_spaces(reading, at + 1)))
            break;
        stray += *at == '"' && !is_doubled;
        lines += *at == '\n';
        separators += *at == table->separator;
        if (stray > 0 && (lines > 0 || (stray % 2 == 1 && ends_cell(reading, at))))
            return false;
        PUSH(table->arena, reading->cell, *at);
        at += is_doubled;
    }
    if (at == reading->end && stray > 0)
        return false;
    if (at == reading->end && reading->is_whole)
        refuse("", "%s line %d: a quote opens here and never closes", table->path, reading->line);
    if (reading->is_whole && lines > 0 && table->row_count > 0 && separators >= MAX(row_width(table, 0) - 1, 2))
        note("%s line %d: a quote joins %d lines into one cell. If they are rows, remove it", table->path,
             reading->line, lines + 1);
    table_add_cell(table, reading->cell.at, (size_t)reading->cell.count);
    reading->line += lines;
    reading->at = at == reading->end ? at : after_spaces(reading, at + 1);
    return true;
}

/* A cell such as "Post, old" inn goes on to the first separator outside its quotes. */
static void read_plain(struct reading *reading, const char *first)
{
    const char *at = first;
    if (at < reading->end && *at == '"') {
        const char *closing = at + 1;
        while (closing < reading->end && !strchr("\"\r\n", *closing))
            closing++;
        at = closing < reading->end && *closing == '"' ? closing : at;
    }
    while (!ends_cell(reading, at))
        at++;
    table_add_cell(reading->table, first, (size_t)(at - first));
    reading->at = at;
}

static void read_row(struct reading *reading)
{
    struct table *table = reading->table;
    int line = reading->line;
    bool has_content = false;
    for (bool goes_on = true; goes_on; reading->at += goes_on) {
        const char *first = after_spaces(reading, reading->at);
        if (first == reading->end || *first != '"' || !read_quoted(reading, first))
            read_plain(reading, first);
        has_content |= table->text.at[table->cells.item.at[table->cells.item.count - 1]] != '\0';
        goes_on = reading->at < reading->end && *reading->at == table->separator;
    }
    if (has_content)
        table_close_row(table, line);
    table->cells.item.count -= lists_open_length(&table->cells);
    reading->at += reading->at < reading->end && *reading->at == '\r';
    reading->at += reading->at < reading->end && *reading->at == '\n';
    reading->line++;
}

struct table *parse_text_table(const struct settings *settings, const char *path, char_vec text, char separator,
                               bool is_whole)
{
    struct reading reading = {table_new(settings, path, "line"), text.at, text.at + text.count, 1, is_whole};
    reading.table->separator = separator;
    RESERVE(reading.table->arena, reading.cell, 1);
    while (reading.at < reading.end)
        read_row(&reading);
    return reading.table;
}
