#include "store/access.h"

const char *const access_names[] = {"none", "read", "write", "owner", NULL};

enum access access_of(struct store *store, int64_t session, const char *user)
{
    return (enum access)store_run(store,
                                  "SELECT iif(owner = ?1, 3, (SELECT 1 + may_write FROM shares WHERE session = id AND "
                                  "user = ?1)) FROM sessions WHERE id = ?2",
                                  VALUES(TEXT(user), INTEGER(session)));
}

void access_give(struct store *store, int64_t session, const char *user, enum access access)
{
    if (access == NO_ACCESS)
        store_run(store, "DELETE FROM shares WHERE session = ? AND user = ?", VALUES(INTEGER(session), TEXT(user)));
    else
        store_run(store, "REPLACE INTO shares VALUES (?, ?, ?)",
                  VALUES(INTEGER(session), TEXT(user), INTEGER(access == MAY_WRITE)));
}
