/* A copy of an instance in which each item may be changed or left out, as JSON. */
#pragma once

#include "json.h"

/* Each may be NULL, and returns false to leave its item out. */
struct rewriter {
    bool (*build)(void *context, json_t *item); /* a site, or a link that can be built */
    bool (*demand)(void *context, json_t *item, int level, const char *scenario);
    void (*level)(void *context, json_t *keys, int level);
    void *context;
};

rollout_instance *rewrite_instance(struct arena *arena, const rollout_instance *instance,
                                   const struct rewriter *rewriter);
/* Where it lists no sites, a copy that lists those at its demand points; else NULL. */
rollout_instance *with_sites_listed(struct arena *arena, const rollout_instance *instance);
