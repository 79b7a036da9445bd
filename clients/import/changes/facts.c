#include "import/changes/facts.h"

#include "import/changes/edits.h"
#include "import/networks/ids.h"
#include "names.h"
#include "settings/findings.h"

static void name_links(const struct settings *settings, const struct table *table)
{
    text_vec *named = &settings->findings->named_links;
    FOR_EACH_ROW (row, table) {
        const char *id = cell_text(table, row, ROLE_ID), *mark = id ? strstr(id, STRETCH_MARK) : NULL;
        if (id)
            PUSH(settings->arena, *named,
                 arena_printf(settings->arena, "%.*s", mark ? (int)(mark - id) : (int)strlen(id), id));
        if (mark)
            PUSH(settings->arena, *named, mark + strlen(STRETCH_MARK));
    }
}

struct facts read_facts(const struct settings *reading, const struct settings *settings)
{
    struct facts facts = {
        import_begin(settings_without(reading, (enum option_id[]){OPTION_WHERE, OPTION_COLUMN, OPTION_COUNT}))};
    text_vec edits = option_values(reading, OPTION_EDITS), actuals = option_values(reading, OPTION_ACTUALS);
    if (actuals.count > 0 && !option_text(reading, OPTION_CLOSED_THROUGH))
        refuse("--actuals", "say which is the last year that is closed, with --closed-through");
    for (int i = 0; i < edits.count + actuals.count; i++) {
        struct table *table = i < edits.count ? read_edits(facts.import, edits.at[i])
                                              : read_actuals(facts.import, actuals.at[i - edits.count]);
        actuals_vec *tables = i < edits.count ? &facts.edits : &facts.actuals;
        PUSH(reading->arena, *tables, (struct actuals){table});
        name_links(settings, table);
    }
    return facts;
}

rollout_instance *apply_facts(const struct facts *facts, rollout_instance *instance)
{
    const struct settings *settings = facts->import->settings;
    for (int i = 0; i < facts->edits.count; i++)
        instance = apply_edits(settings->arena, instance, facts->edits.at[i].table, i < facts->earlier_edits);
    if (option_text(settings, OPTION_CLOSED_THROUGH))
        instance =
            close_years(settings->arena, instance, facts->actuals,
                        (int)option_integer(settings, OPTION_CLOSED_THROUGH, -1000000, 1000000, 0),
                        (rollout_objective)option_choice(settings, OPTION_OBJECTIVE, objective_names, ROLLOUT_SUM));
    for (enum option_id option = OPTION_MORE_SITES; option <= OPTION_MORE_STREETS; option++) {
        if (settings->values[option].count > 0 && !settings->was_read[option])
            refuse(option_name(option), "it goes with %s that are read from tables",
                   option == OPTION_MORE_SITES ? "towers" : "streets");
    }
    settle_ledgers(facts->import);
    return instance;
}
