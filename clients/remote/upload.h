/* Streams changes into a session, in batches. */
#pragma once

#include "remote/remote.h"

struct upload {
    struct remote *remote;
    struct arena *arena;
    const char *session;     /* NULL until a transaction that opens one is committed */
    const char *transaction; /* NULL where each batch takes effect at once */
    int parts;
};

json_t *session_params(struct arena *arena, const char *session);

/* Opens an empty session with the instance's network, for a single solve. Changes to it take effect at once. */
struct upload upload_begin_scratch(struct remote *remote, struct arena *arena, const rollout_instance *instance);
/* Nothing takes effect before upload_commit(). `params` are those of transaction.begin; where they name no session,
 * begin with a session.open, as upload_opening() does. */
struct upload upload_begin(struct remote *remote, struct arena *arena, json_t *params);

void upload_opening(struct upload *upload, const rollout_instance *instance);
void upload_change(struct upload *upload, const char *method, json_t *params);
/* Its items and its forecast. Where it replaces, each of its levels takes the place of the session's. */
void upload_instance(struct upload *upload, const rollout_instance *instance, bool replaces);
void upload_commit(struct upload *upload);
