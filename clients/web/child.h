/* Child processes. Between fork() and exec() a threaded program may do next to nothing, so all is prepared before. */
#pragma once

#include <sys/types.h>

#include "settings/settings.h"

struct child {
    text_vec words;              /* the program first */
    text_vec variables;          /* NAME=VALUE, over those of this process */
    const char *folder;          /* or NULL */
    int output, errors;          /* descriptors */
    double max_memory, max_file; /* in bytes; 0 is no limit */
    int last_signal;             /* that it gets if the thread that started it ends; or 0 */
};

/* In a process group of its own, so that Ctrl-C reaches only its parent. */
pid_t child_start(struct arena *arena, const struct child *child);
/* Its two ends, which close with the arena unless they are set to -1. */
int *pipe_new(struct arena *arena);
/* Closes with the arena. */
int open_in(struct arena *arena, const char *path, int flags);
/* Appends what comes within a moment. False at the end of the file. */
bool read_some(struct arena *arena, int descriptor, char_vec *text);
