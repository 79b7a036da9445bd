/* For layout.c: each of these brings one part's share of the layout's price, faults and money up to date. */
#pragma once

#include "problems/fibre/layout/layout.h"

/* Entries in the cache of cables' prices. More miss less often, until it outgrows the processor's own. */
enum { KNOWN_CABLES = 1 << 14 };

static inline void layout_put(struct layout *layout, double *at, double value)
{
    if (*at == value)
        return;
    PUSH(layout->arena, layout->doubles, (struct double_entry){at, *at});
    *at = value;
}

/* Before the home's stage changes to this. */
void price_service(struct layout *layout, int home, int stage);
void price_client(struct layout *layout, int tier, int client);
void price_hub(struct layout *layout, int tier, int node);
void price_link(struct layout *layout, int tier, int link);
