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
    /* A restore must not undo a withdrawal. Once there has been one, its row follows the user's access. */
    if (access < access_of(store, session, user) ||
        store_run(store, "SELECT 1 FROM withdrawals WHERE session = ? AND user = ?",
                  VALUES(INTEGER(session), TEXT(user))))
        store_run(store, "REPLACE INTO withdrawals SELECT id, opened, ?, ? FROM sessions WHERE id = ?",
                  VALUES(TEXT(user), INTEGER(access), INTEGER(session)));
    if (access == NO_ACCESS)
        store_run(store, "DELETE FROM shares WHERE session = ? AND user = ?", VALUES(INTEGER(session), TEXT(user)));
    else
        store_run(store, "REPLACE INTO shares VALUES (?, ?, ?)",
                  VALUES(INTEGER(session), TEXT(user), INTEGER(access == MAY_WRITE)));
}
