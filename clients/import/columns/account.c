#include "import/columns/account.h"

#include "import/columns/where.h"
#include "import/formats/ledger.h"
#include "settings/files.h"
#include "settings/findings.h"

struct import *import_begin(const struct settings *settings)
{
    struct import *import = CLONE(settings->arena, (&(struct import){settings->arena, settings}), 1);
    read_choices(import);
    read_conditions(import);
    return import;
}

struct import *plain_import(const struct import *import)
{
    struct import *plain = import_begin(plain_settings(import->settings));
    plain->expects_degrees = import->expects_degrees;
    plain->within = import->within;
    return plain;
}

static void enter(const struct import *import, const char *subject, const char *format, const char *words)
{
    if (words && *words)
        PUSH(import->arena, import->settings->findings->account,
             (struct finding){subject, arena_printf(import->arena, "%s%s", format, words)});
}

static void settle_columns(const struct import *import, const struct ledger *ledger)
{
    const char *used = "";
    for (enum role role = 0; role_name(role); role++) {
        const char *header = ledger->headers[role];
        if (header && (ledger->roles_read >> role & 1))
            used = arena_printf(import->arena, "%s%s\"%s\" as %s", used, *used ? ", " : "", header, role_name(role));
        else if (header)
            note("%s: \"%s\" has no effect here, though it could be the %s", ledger->path, header, role_name(role));
        if (header && !(ledger->roles_read >> role & 1))
            enter(import, file_name(ledger->path), "column without effect: ", header);
    }
    enter(import, file_name(ledger->path), "columns used: ", used);
    enter(import, file_name(ledger->path), "columns not used: ", ledger->idle_headers);
}

static void settle(const struct import *import, const struct ledger *ledger)
{
    struct balance balance = ledger_balance(ledger);
    const char *rows =
        arena_printf(import->arena, "%d of %d %s%s used%s%s", balance.used, balance.rows, ledger->row_word,
                     plural(balance.rows), *balance.left_out ? "; left out: " : "", balance.left_out);
    if (*balance.left_out)
        note("%s: %s", ledger->path, rows);
    if (balance.open > 0)
        note("%s: warning: %d %s%s not accounted for, which is a fault in Rollout; please report it", ledger->path,
             balance.open, ledger->row_word, balance.open == 1 ? " is" : "s are");
    enter(import, file_name(ledger->path), "", rows);
    enter(import, file_name(ledger->path), "", ledger->remarks);
    if (balance.used > 0)
        settle_columns(import, ledger);
}

void settle_ledgers(const struct import *import)
{
    FOR_EACH_ITEM (open, import->ledgers.at, import->ledgers.count)
        settle(import, open->ledger);
}

void import_finish(const struct import *import)
{
    const struct settings *settings = import->settings;
    unsigned groups = FOR_TOWERS | FOR_TERRAIN | FOR_FIBRE | FOR_EQUIPMENT | FOR_TABLES;
    FOR_EACH_ITEM (choice, import->choices.at, import->choices.count) {
        if (*choice->header && !choice->was_found && settings->has_plain_forecast)
            note("--column %s=%s counts for none of the files; the forecast has its own headers since it was changed",
                 role_name(choice->role), choice->header);
        else if (*choice->header && !choice->was_found)
            refuse("--column", "no input file that needs a %s has a column \"%s\"", role_name(choice->role),
                   choice->header);
    }
    refuse_idle_conditions(import);
    settle_ledgers(import);
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if ((option_group(option) & groups) && settings->values[option].count > 0 && !settings->was_read[option])
            enter(import, option_name(option), "", "has no effect");
    }
    note_unread_options(settings, groups);
}
