/* The actions that change a session. Each is all or nothing. */
#include "changes.h"
#include "cli/files.h"
#include "commands/commands.h"
#include "commands/session.h"
#include "import/changes/addition.h"
#include "import/networks/import.h"
#include "import/changes/replacements.h"
#include "integer.h"

enum { ITEMS_IN_BATCH = 2000 };

int open_new_session(const struct action *action)
{
    const struct arguments *arguments = action->arguments;
    bool is_table = action->rest.count > 0;
    const char *kind = action->session, *path = is_table ? action->rest.at[0] : kind;
    if (is_table && strcmp(kind, "towers") != 0 && strcmp(kind, "fibre") != 0)
        refuse("", "open takes INSTANCE, towers DEMAND or fibre DEMAND, not \"%s\"", kind);
    rollout_instance *instance = (!is_table                     ? load_instance
                                  : strcmp(kind, "towers") == 0 ? import_towers
                                                                : import_fibre)(arguments, path, NULL);
    save_instance(arguments, instance);
    struct destinations destinations = open_destinations(arguments, FORMAT_JSON);
    struct upload upload = upload_begin(action->remote, action->arena, NULL);
    upload_opening(&upload, instance, option_text(arguments, OPTION_NAME));
    upload_instance(&upload, instance, false);
    upload_commit(&upload);
    report_value(action->arena, destinations, session_params(action->arena, upload.session), print_session_id);
    return EXIT_DONE;
}

/* What was worked out from a download must not undo a colleague's change since. */
static struct upload begin_at(const struct action *action, double revision)
{
    json_t *params = change_params(action);
    if (!json_object_get(params, "if_revision"))
        put_number(params, "if_revision", revision);
    return upload_begin(action->remote, action->arena, params);
}

static int finish(const struct action *action, struct destinations destinations, struct upload *upload)
{
    upload_commit(upload);
    report_value(action->arena, destinations, ask_session(action, "session.get"), print_summary);
    return EXIT_DONE;
}

static json_t *put_ids(json_t *params, const char *key, text_vec ids, int first)
{
    json_t *list = put(params, key, json_array());
    for (int i = first; i < ids.count; i++)
        push(list, json_string(ids.at[i]));
    return params;
}

int add_to_session(const struct action *action)
{
    struct destinations destinations = open_destinations(action->arguments, FORMAT_JSON);
    json_t *summary = ask_session(action, "session.get");
    double revision = NAN;
    struct addition addition = read_addition(action->arguments, action->rest.at[0], summary,
                                             number_at(summary, "links") > 0 ? download(action, &revision) : NULL);
    save_instance(action->arguments, addition.instance);
    struct upload upload = begin_at(action, revision);
    if (addition.replaced_links.count > 0)
        upload_change(&upload, "network.remove",
                      put_ids(owned(action->arena, json_object()), "links", addition.replaced_links, 0));
    upload_instance(&upload, addition.instance, option_text(action->arguments, OPTION_REPLACE));
    return finish(action, destinations, &upload);
}

static void upload_lists(struct upload *upload, const char *method, json_t *lists)
{
    const char *key = NULL;
    json_t *items = NULL;
    json_object_foreach (lists, key, items) {
        for (size_t first = 0; first < json_array_size(items); first += ITEMS_IN_BATCH) {
            json_t *params = owned(upload->arena, json_object()), *batch = put(params, key, json_array());
            for (size_t i = first; i < MIN(json_array_size(items), first + ITEMS_IN_BATCH); i++)
                push(batch, json_incref(json_array_get(items, i)));
            upload_change(upload, method, params);
        }
    }
}

int set_in_session(const struct action *action)
{
    struct destinations destinations = open_destinations(action->arguments, FORMAT_JSON);
    double revision = NAN;
    struct replacements replacements =
        read_replacements(action->arguments, action->rest.at[0], download(action, &revision));
    struct upload upload = begin_at(action, revision);
    upload_lists(&upload, "network.add", replacements.added);
    upload_lists(&upload, "network.set", replacements.replaced);
    return finish(action, destinations, &upload);
}

static json_t *forecast_removal(const struct action *action, json_t *params)
{
    const char *what = action->rest.at[0], *first = action->rest.at[1];
    bool is_scenario = strcmp(what, "scenario") == 0, is_year = strcmp(what, "year") == 0;
    if (!is_scenario && !is_year && strcmp(what, "demand") != 0)
        refuse("", "remove takes sites, nodes, links, demand, year or scenario, not \"%s\"", what);
    if (is_scenario && action->rest.count > 2)
        refuse("", "remove one scenario at a time");
    put_string(params, "scenario", is_scenario ? first : option_text(action->arguments, OPTION_SCENARIO));
    put_number(params, "level", is_year ? (double)parse_integer("year", first, -INT_MAX, INT_MAX) : NAN);
    return is_scenario || action->rest.count == 1 + is_year ? params
                                                            : put_ids(params, "ids", action->rest, 1 + is_year);
}

int remove_from_session(const struct action *action)
{
    struct destinations destinations = open_destinations(action->arguments, FORMAT_JSON);
    bool is_of_network = false;
    for (const char *const *key = KEYS(ITEM_LISTS); *key; key++)
        is_of_network |= strcmp(*key, action->rest.at[0]) == 0;
    json_t *params = owned(action->arena, json_object());
    params = is_of_network ? put_ids(params, action->rest.at[0], action->rest, 1) : forecast_removal(action, params);
    struct upload upload = begin_at(action, NAN);
    upload_change(&upload, is_of_network ? "network.remove" : "forecast.remove", params);
    return finish(action, destinations, &upload);
}
