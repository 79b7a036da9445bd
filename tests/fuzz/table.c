/* Any bytes, read as a table with every role. What is accepted must be valid UTF-8. */
#include "fuzz.h"
#include "import/columns/read.h"
#include "json.h"
#include "settings/findings.h"

static void target(struct arena *arena, const char *bytes, size_t size)
{
    struct settings settings = {arena, .was_read = NEW(arena, bool, OPTION_COUNT), .findings = &(struct findings){0}};
    struct table *table = table_from_text(import_begin(&settings), "table",
                                          (char_vec){CLONE(arena, bytes, size), (int)size}, ~(role_set)0);
    FOR_EACH_ROW (row, table) {
        owned(arena, json_string(table_cell(table, row, table->column[ROLE_NAME])));
        rollout_site site = rollout_default_site(NULL);
        read_plain_keys(table, row, &site_keys, &site);
        read_costs(table, row, 1, &site.terms);
        cell_quantity(table, row, ROLE_DISTANCE);
        if (has_role(table, ROLE_YEAR))
            cell_year(table, row, ROLE_YEAR);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
