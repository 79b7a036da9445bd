/* An instance that several threads may hold. While more than one does, nobody changes it. */
#pragma once

#include <stdatomic.h>

#include "base/arena.h"

struct snapshot {
    atomic_int holders;
    struct arena *arena;
    rollout_instance *instance;
};

/* Each holds it for as long as the arena lasts. A new one has no instance yet. */
struct snapshot *snapshot_new(struct arena *holder);
struct snapshot *snapshot_hold(struct arena *holder, struct snapshot *snapshot);
