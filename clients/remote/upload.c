/* Streams an instance into a session, in batches. */
#include "instance_json.h"
#include "remote/remote.h"

/* Items in a batch: a few hundred kilobytes. A site's `covers` count a tenth each. */
enum { BATCH_SIZE = 5000 };

json_t *session_params(struct arena *arena, const char *session)
{
    json_t *params = owned(arena, json_object());
    put_string(params, "session", session);
    return params;
}

const char *remote_open(struct remote *remote, struct arena *arena, const rollout_instance *instance, const char *name)
{
    json_t *params = owned(arena, json_object());
    write_network(params, instance);
    put_string(params, "name", name);
    return field_string(fields_of(remote_call(remote, arena, "session.open", params, NULL), NULL, NULL), "session");
}

void remote_send_network(struct remote *remote, struct arena *arena, const char *session,
                         const rollout_instance *instance)
{
    for (int number = 0; number < ITEM_KINDS; number++) {
        struct item_kind kind = item_kind(instance, number);
        for (size_t next = 0; next < kind.count;) {
            struct arena *batch = arena_new(arena);
            json_t *params = session_params(batch, session), *items = put(params, kind.key, json_array());
            for (size_t size = 0; next < kind.count && size < BATCH_SIZE; next++) {
                json_t *item = push(items, json_object());
                kind.write(item, instance, next);
                size += 1 + json_array_size(json_object_get(item, "covers")) / 10;
            }
            remote_call(remote, batch, "network.add", params, NULL);
            arena_free(batch);
        }
    }
}

void remote_send_forecast(struct remote *remote, struct arena *arena, const char *session,
                          const rollout_instance *instance, bool replaces)
{
    for (size_t index = 0; index < rollout_get_counts(instance).levels; index++) {
        rollout_level level = rollout_get_level(instance, index);
        size_t cursor = 0, sent = 0;
        do {
            struct arena *batch = arena_new(arena);
            json_t *params = session_params(batch, session), *items = put(params, "demand", json_array());
            write_level(params, &level);
            for (rollout_demand demand;
                 json_array_size(items) < BATCH_SIZE && rollout_next_demand(instance, &cursor, &demand);) {
                if (demand.level == level.level)
                    write_demand(push(items, json_object()), &demand);
            }
            remote_call(remote, batch, replaces && sent == 0 ? "forecast.set" : "forecast.add", params, NULL);
            sent += json_array_size(items);
            arena_free(batch);
        } while (sent < level.demand_count);
    }
}
