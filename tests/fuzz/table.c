/* Any bytes, read as a table with every role. What is accepted must be valid UTF-8. */
#include "import/table.h"
#include "fuzz.h"
#include "json.h"

static void target(struct arena *arena, const char *bytes, size_t size)
{
    struct arguments arguments = {arena};
    struct table *table =
        read_text_table(import_begin(&arguments), "table", (char_vec){CLONE(arena, bytes, size), (int)size});
    assign_roles(table, ~0U);
    find_places(table);
    FOR_EACH_ROW (row, table) {
        owned(arena, json_string(table_cell(table, row, table->column[ROLE_NAME])));
        cell_terms(table, row, 1);
        cell_quantity(table, row, ROLE_DISTANCE);
        if (has_role(table, ROLE_YEAR))
            cell_year(table, row, ROLE_YEAR);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
