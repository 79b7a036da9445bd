#include "remote/upload.h"

#include "changes.h"

enum { BATCH_BYTES = 1 << 19 };

json_t *session_params(struct arena *arena, const char *session)
{
    json_t *params = owned(arena, json_object());
    put_string(params, "session", session);
    return params;
}

static const char *ask_for(const struct upload *upload, const char *method, json_t *params, const char *key)
{
    return field_string(fields_of(remote_call(upload->remote, upload->arena, method, params, NULL), NULL, NULL), key);
}

static json_t *opening(struct arena *arena, const rollout_instance *instance)
{
    json_t *params = owned(arena, json_object());
    write_network(params, instance);

    return params;
}

struct upload upload_begin_scratch(struct remote *remote, struct arena *arena, const rollout_instance *instance)
{
    struct upload upload = {remote, arena};
    upload.session = ask_for(&upload, "session.open", opening(arena, instance), "session");
    return upload;
}

struct upload upload_begin(struct remote *remote, struct arena *arena, json_t *params)
{
    struct upload upload = {remote, arena};
    upload.transaction = ask_for(&upload, "transaction.begin", params, "transaction");
    return upload;
}

void upload_opening(struct upload *upload, const rollout_instance *instance)
{
    upload_change(upload, "session.open", opening(upload->arena, instance));
}

/* Parts are numbered, so one that is sent again after a lost connection counts once. */
void upload_change(struct upload *upload, const char *method, json_t *params)
{
    struct arena *arena = arena_new(upload->arena);
    json_t *addressed = owned(arena, json_copy(params));
    put_string(addressed, "session", upload->transaction ? NULL : upload->session);
    put_string(addressed, "transaction", upload->transaction);
    put_number(addressed, "part", upload->transaction ? (double)++upload->parts : NAN);
    remote_call(upload->remote, arena, method, addressed, NULL);
    arena_free(arena);
}

static void take_change(void *upload, const char *method, json_t *params)
{
    upload_change(upload, method, params);
}

void upload_instance(struct upload *upload, const rollout_instance *instance, bool replaces)
{
    struct change_sink sink = {take_change, upload, BATCH_BYTES};
    write_network_changes(upload->arena, instance, &sink);
    write_forecast_changes(upload->arena, instance, replaces, &sink);
}

void upload_commit(struct upload *upload)
{
    json_t *params = owned(upload->arena, json_object());
    put_string(params, "transaction", upload->transaction);
    upload->session = ask_for(upload, "transaction.commit", params, "session");
}
