/* The files in the data folder. They are private to the folder's owner, also when root runs a command in a service's
 * folder, and links are never followed. */
#pragma once

#include "base/arena.h"

/* Creates the folder and the file where they are missing. Returns the file's path, free of symbolic links. */
const char *folder_provide(struct arena *arena, const char *folder, const char *name);
/* Refuses where another daemon has the folder. */
void folder_claim(struct arena *arena, const char *folder);
