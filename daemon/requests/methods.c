#include "requests/methods.h"

#include "schedule_json.h"

#define PART_KEYS "transaction", "part"

static const struct method methods[] = {
    {"hello", hello, false, KEYS("token")},
    {"ping", ping, false, KEYS(NULL)},
    {"session.open", open_session, true, KEYS("problem", "network", "name", PART_KEYS), &instance_keys},
    {"network.add", change_session, true, KEYS("session", ITEM_LISTS, PART_KEYS)},
    {"network.remove", change_session, true, KEYS("session", ITEM_LISTS, PART_KEYS)},
    {"forecast.add", change_session, true, KEYS("session", "demand", "scenario", "probability", PART_KEYS),
     &level_keys},
    {"forecast.set", change_session, true, KEYS("session", "demand", "scenario", "probability", PART_KEYS),
     &level_keys},
    {"transaction.begin", begin_transaction, true, KEYS("session")},
    {"transaction.commit", commit_transaction, true, KEYS("transaction")},
    {"transaction.abort", abort_transaction, true, KEYS("transaction")},
    {"plan.solve", solve_plan, false, KEYS("session", OPTION_KEYS, "fresh", "wait")},
    {"plan.get", get_plan, false, KEYS("session", "job")},
    {"plan.wait", await_plan, false, KEYS("session", "job")},
    {"plan.cancel", cancel_plan, false, KEYS("session", "job")},
    {"session.list", list_sessions, false, KEYS(NULL)},
    {"session.get", get_session, false, KEYS("session", "instance")},
    {"session.close", close_session, false, KEYS("session")},
    {"server.stats", report_stats, false, KEYS(NULL)},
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
