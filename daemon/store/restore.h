/* Going back to a backup. */
#pragma once

#include "base/arena.h"

/* Refuses a damaged backup, and changes nothing then. The store that it replaces stays in the folder, under another
 * name. Says on stderr what the operator has to know. */
void restore_backup(struct arena *arena, const char *folder, const char *path);
