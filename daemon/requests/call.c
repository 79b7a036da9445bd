#include "requests/call.h"
#include "instance_json.h"

int64_t handle_param(const struct call *call, const char *key, char letter)
{
    struct id_buffer buffer;
    return handle_id(letter, field_id(call->params, key, &buffer));
}

int64_t session_param(const struct call *call)
{
    struct id_buffer buffer;
    require_field(call->params, "session");
    int64_t id = handle_param(call, "session", 's');
    /* Another user's session looks just like none. */
    if (!store_run(call->dispatcher->store, "SELECT 1 FROM sessions WHERE id = ? AND owner = ?",
                   VALUES(INTEGER(id), TEXT(call->owner))))
        fail(ROLLOUT_NOT_FOUND, "there is no session \"%s\"; session.list shows yours",
             field_id(call->params, "session", &buffer));
    return id;
}

json_t *new_result(const struct call *call, int64_t session)
{
    json_t *result = owned(call->arena, json_object());
    put_string(result, "session", session ? handle_of('s', session).text : NULL);
    return result;
}

json_t *counts_of(const struct call *call, int64_t session, const rollout_instance *instance)
{
    rollout_counts counts = counts_in_all(instance);
    json_t *result = new_result(call, session);
    put_number(result, "sites", (double)counts.sites);
    put_number(result, "nodes", (double)counts.nodes);
    put_number(result, "links", (double)counts.links);
    put_number(result, "demand", (double)counts.demand);
    return result;
}

const char *with_member(struct arena *arena, const char *object, const char *key, const char *value)
{
    return value ? arena_printf(arena, "%.*s,\"%s\":%s}", (int)strlen(object) - 1, object, key, value) : object;
}
