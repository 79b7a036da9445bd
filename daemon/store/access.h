/* Who may do what with a session. */
#pragma once

#include "store/store.h"

enum access { NO_ACCESS, MAY_READ, MAY_WRITE, OWNS };

extern const char *const access_names[];

/* A table of the sessions that the user ?1 may see, with their `access`. */
#define VISIBLE_SESSIONS                                              \
    "(SELECT *, 3 AS access FROM sessions WHERE owner = ?1 UNION ALL" \
    " SELECT sessions.*, 1 + may_write FROM shares JOIN sessions ON id = session WHERE user = ?1 AND owner != ?1)"

enum access access_of(struct store *store, int64_t session, const char *user);
void access_give(struct store *store, int64_t session, const char *user, enum access access);
