#include "import/formats/ledger.h"

enum { NO_ROW, OPEN, USED, FIRST_REASON, MOST_REASONS = 20 };

struct ledger *ledger_new(struct arena *arena, const struct table *table)
{
    struct ledger *ledger = CLONE(
        arena, (&(struct ledger){arena, arena_string(arena, table->path), table->row_word, .remarks = table->remarks}),
        1);
    for (int row = 0; row < table->row_count; row++)
        ledger->positions = MAX(ledger->positions, table->position.at[row] + 1);
    ledger->fate = NEW(arena, unsigned char, ledger->positions);
    for (int row = 0; row < table->header; row++)
        ledger->fate[table->position.at[row]] =
            (unsigned char)(FIRST_REASON + id_intern(arena, &ledger->reasons, "above the header"));
    FOR_EACH_ROW (row, table)
        ledger->fate[table->position.at[row]] = OPEN;
    return ledger;
}

void use_row(const struct table *table, int row)
{
    if (table->ledger)
        table->ledger->fate[table->position.at[row]] = USED;
}

void leave_out(const struct table *table, int row, const char *reason)
{
    struct ledger *ledger = table->ledger;
    if (!ledger || ledger->fate[table->position.at[row]] != OPEN)
        return;
    bool has_room = id_count(&ledger->reasons) < MOST_REASONS || id_find(&ledger->reasons, reason) != NONE;
    ledger->fate[table->position.at[row]] =
        (unsigned char)(FIRST_REASON +
                        id_intern(ledger->arena, &ledger->reasons, has_room ? reason : "for other reasons"));
}

/* `new_row` is by old row, with NONE for one that goes. The lines' vertices stay where they are. */
static void renumber_lines(struct table *layer, const int *new_row)
{
    int kept = 0;
    FOR_EACH_ITEM (line, layer->lines.at, layer->lines.count) {
        line->row = new_row[line->row];
        if (line->row != NONE)
            layer->lines.at[kept++] = *line;
    }
    layer->lines.count = kept;
}

static void renumber_places(struct table *table, const int *new_row)
{
    int kept = 0;
    for (int i = 0; i < table->parts.count; i++) {
        table->parts.at[i].origin = new_row[table->parts.at[i].origin];
        if (table->parts.at[i].origin != NONE) {
            table->places.at[kept] = table->places.at[i];
            table->parts.at[kept++] = table->parts.at[i];
        }
    }
    table->places.count = table->parts.count > 0 ? kept : table->places.count;
    table->parts.count = kept;
}

void drop_rows(struct table *table, const char *const *reasons)
{
    int *new_row = new_range(table->arena, table->row_count), *start = table->cells.start.at, kept = table->first_row,
        used = start[kept];
    FOR_EACH_ROW (row, table) {
        new_row[row] = reasons[row] ? NONE : kept;
        if (reasons[row]) {
            leave_out(table, row, reasons[row]);
            continue;
        }
        int count = start[row + 1] - start[row];
        memmove(table->cells.item.at + used, table->cells.item.at + start[row], (size_t)count * sizeof(int));
        table->position.at[kept] = table->position.at[row];
        start[kept++] = used;
        used += count;
    }
    table->cells.item.count = start[kept] = used;
    table->cells.start.count = kept + 1;
    table->row_count = table->position.count = kept;
    renumber_places(table, new_row);
    renumber_lines(table, new_row);
    if (table->outlines)
        renumber_lines(table->outlines, new_row);
}

struct balance ledger_balance(const struct ledger *ledger)
{
    int count[FIRST_REASON + MOST_REASONS + 1] = {0};
    FOR_EACH_ITEM (fate, ledger->fate, ledger->positions)
        count[*fate]++;
    struct balance balance = {ledger->positions - count[NO_ROW], count[USED], count[OPEN], ""};
    for (int reason = 0; reason < id_count(&ledger->reasons); reason++) {
        if (count[FIRST_REASON + reason] > 0)
            balance.left_out = arena_printf(ledger->arena, "%s%s%d %s", balance.left_out, *balance.left_out ? ", " : "",
                                            count[FIRST_REASON + reason], id_text(&ledger->reasons, reason));
    }
    return balance;
}
