/* The rolloutd that a workspace runs for itself, on loopback. It stops with the arena. */
#pragma once

#include "web/workspace.h"

struct own_daemon;

/* Fills in the workspace's server and own token. */
struct own_daemon *own_daemon_start(struct arena *arena, struct workspace *workspace);
/* Starts it again, at the same address, if it has ended. */
void own_daemon_revive(struct own_daemon *daemon);
/* For a daemon of somebody else's: a lasting token that only this workspace knows. */
const char *lasting_token(struct arena *arena, const struct workspace *workspace);
