/* A transaction gathers changes to one session, of any size, which then take effect together or not at all. Its parts
 * wait in the store, so it outlives a connection and a restart. */
#pragma once

#include "store/sessions.h"

/* With a session of 0, its first part must open one. */
int64_t transaction_begin(struct sessions *sessions, const char *owner, int64_t session);
/* A part that is sent again replaces itself; NONE is the one after the last. Returns its number. */
int transaction_stage(struct sessions *sessions, int64_t transaction, int part, const struct change *change);
/* Doing it again changes nothing. Returns the session. */
int64_t transaction_commit(struct sessions *sessions, struct arena *scratch, const char *owner, int64_t transaction);
void transaction_abort(struct sessions *sessions, int64_t transaction);
