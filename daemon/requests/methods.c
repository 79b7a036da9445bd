#include "requests/methods.h"

#include "schedule_json.h"

#define PART_KEYS "transaction", "part"
#define CHANGE_KEYS "session", "if_revision", "note", PART_KEYS

static const struct method methods[] = {
    {"hello", hello, ACTS, KEYS("token")},
    {"ping", ping, ACTS, KEYS(NULL)},
    {"session.open", open_session, CHANGES, KEYS("problem", "network", "name", "settings", "note", PART_KEYS),
     &instance_keys},
    {"session.replace", change_session, CHANGES, KEYS("problem", "network", "settings", CHANGE_KEYS), &instance_keys},
    {"session.set", change_session, CHANGES, KEYS("settings", CHANGE_KEYS)},
    {"file.add", change_session, CHANGES, KEYS("name", "data", CHANGE_KEYS)},
    {"file.get", get_file, READS, KEYS("session", "name")},
    {"network.add", change_session, CHANGES, KEYS(ITEM_LISTS, CHANGE_KEYS)},
    {"network.set", change_session, CHANGES, KEYS(ITEM_LISTS, CHANGE_KEYS)},
    {"network.remove", change_session, CHANGES, KEYS(ITEM_LISTS, CHANGE_KEYS)},
    {"forecast.add", change_session, CHANGES, KEYS("demand", "scenario", "probability", CHANGE_KEYS), &level_keys},
    {"forecast.set", change_session, CHANGES, KEYS("demand", "scenario", "probability", CHANGE_KEYS), &level_keys},
    {"forecast.remove", change_session, CHANGES, KEYS("level", "ids", "scenario", CHANGE_KEYS)},
    {"transaction.begin", begin_transaction, CHANGES, KEYS("session", "if_revision")},
    {"transaction.commit", commit_transaction, CHANGES, KEYS("transaction", "if_revision")},
    {"transaction.abort", abort_transaction, ACTS, KEYS("transaction")},
    {"plan.solve", solve_plan, ACTS, KEYS("session", OPTION_KEYS, "fresh", "wait", "if_revision")},
    {"plan.get", get_plan, READS, KEYS("session", "job", "instance")},
    {"plan.list", list_plans, READS, KEYS("session")},
    {"plan.wait", await_plan, READS, KEYS("session", "job")},
    {"plan.cancel", cancel_plan, ACTS, KEYS("session", "job")},
    {"plan.approve", approve_plan, CHANGES, KEYS("session", "job", "if_revision")},
    {"session.list", list_sessions, READS, KEYS(NULL)},
    {"session.get", get_session, READS, KEYS("session", "instance")},
    {"session.history", list_changes, READS, KEYS("session", "after")},
    {"session.copy", copy_session, CHANGES, KEYS("session", "name")},
    {"session.share", share_session, ACTS, KEYS("session", "user", "access")},
    {"session.close", close_session, ACTS, KEYS("session")},
    {"server.stats", report_stats, READS, KEYS(NULL)},
};

const struct method *method_named(const char *name)
{
    for (int i = 0; i < LENGTH(methods); i++) {
        if (strcmp(methods[i].name, name) == 0)
            return &methods[i];
    }
    return NULL;
}

struct fields method_params(const struct method *method, json_t *params)
{
    struct fields fields = fields_of(params, NULL, method->more_keys ? NULL : method->keys);
    if (method->more_keys)
        check_item_keys(fields, method->more_keys, method->keys);
    return fields;
}
