/* Which links a cheapest Steiner tree can do without, and which it can be given. These hold for one stage only. */
#pragma once

#include "base/lists.h"

struct steiner_network {
    struct lists ends_at; /* by node; a link that is in no list is ignored */
    const int *end;       /* link l joins end[2 l] and end[2 l + 1], which differ */
    int link_count;
    const double *price;
    const bool *is_terminal;
};

enum verdict { LINK_OPEN, LINK_NEEDLESS, LINK_FORCED };

/* By link. Some cheapest tree has all the forced links, which close no cycle, and none of the needless. Both ends of a
 * forced link are then terminals. */
enum verdict *test_distances(struct arena *arena, const struct steiner_network *network);
