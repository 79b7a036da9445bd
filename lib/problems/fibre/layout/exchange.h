/* Changing a layout's forest, one link at a time. */
#pragma once

#include "problems/fibre/layout/layout.h"

/* The link joins the forest, and that above `top` leaves it. `end` is the link's end below `top`. */
struct exchange {
    int link, end, top;
};

struct exchanger {
    struct layout *layout;
    int_vec below, lifted; /* the nodes from `top` down; and the slots of the clients whose way has changed */
    bool *is_below;
};

struct exchanger exchanger_new(struct layout *layout);
/* False, and nothing changes, where that gives no forest, parts frozen cables or moves more nodes than these. The
 * clients keep their hubs, until layout_settle(). */
bool exchange_links(struct exchanger *exchanger, struct exchange exchange, int most_nodes);
