#include "import/changes/facts.h"

#include "cli/findings.h"
#include "import/changes/edits.h"
#include "import/networks/ids.h"
#include "names.h"

static void name_links(const struct arguments *arguments, const struct table *table)
{
    text_vec *named = &arguments->findings->named_links;
    FOR_EACH_ROW (row, table) {
        const char *id = cell_text(table, row, ROLE_ID), *mark = id ? strstr(id, STRETCH_MARK) : NULL;
        if (id)
            PUSH(arguments->arena, *named,
                 arena_printf(arguments->arena, "%.*s", mark ? (int)(mark - id) : (int)strlen(id), id));
        if (mark)
            PUSH(arguments->arena, *named, mark + strlen(STRETCH_MARK));
    }
}

struct facts read_facts(const struct arguments *reading, const struct arguments *arguments)
{
    struct facts facts = {
        import_begin(arguments_without(reading, (enum option_id[]){OPTION_WHERE, OPTION_COLUMN, OPTION_COUNT}))};
    text_vec edits = option_values(reading, OPTION_EDITS), actuals = option_values(reading, OPTION_ACTUALS);
    if (actuals.count > 0 && !option_text(reading, OPTION_CLOSED_THROUGH))
        refuse("--actuals", "say which is the last year that is closed, with --closed-through");
    for (int i = 0; i < edits.count + actuals.count; i++) {
        struct table *table = i < edits.count ? read_edits(facts.import, edits.at[i])
                                              : read_actuals(facts.import, actuals.at[i - edits.count]);
        actuals_vec *tables = i < edits.count ? &facts.edits : &facts.actuals;
        PUSH(reading->arena, *tables, (struct actuals){table});
        name_links(arguments, table);
    }
    return facts;
}

rollout_instance *apply_facts(const struct facts *facts, rollout_instance *instance)
{
    const struct arguments *arguments = facts->import->arguments;
    for (int i = 0; i < facts->edits.count; i++)
        instance = apply_edits(arguments->arena, instance, facts->edits.at[i].table, i < facts->earlier_edits);
    if (option_text(arguments, OPTION_CLOSED_THROUGH))
        instance =
            close_years(arguments->arena, instance, facts->actuals,
                        (int)option_integer(arguments, OPTION_CLOSED_THROUGH, -1000000, 1000000, 0),
                        (rollout_objective)option_choice(arguments, OPTION_OBJECTIVE, objective_names, ROLLOUT_SUM));
    for (enum option_id option = OPTION_MORE_SITES; option <= OPTION_MORE_STREETS; option++) {
        if (arguments->values[option].count > 0 && !arguments->was_read[option])
            refuse(option_name(option), "it goes with %s that are read from tables",
                   option == OPTION_MORE_SITES ? "towers" : "streets");
    }
    settle_ledgers(facts->import);
    return instance;
}
