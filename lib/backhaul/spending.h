/* What a router's links take of the caps. */
#pragma once

#include "backhaul/router.h"
#include "problems/towers/siting/heat_bath.h"

/* Sets the tree's prices, with those of money from the siting's multipliers. */
void price_links(struct router *router);
/* The router's `account`, as a backhaul tree. */
void account_for_links(struct backhaul_tree *backhaul_tree);
/* The tree's prices follow the multipliers only now and then, and know nothing of the caps' stiffness. So the caps have
 * a say of their own on the move that is in the journal. True where it may stand: then it is booked. */
bool caps_accept(struct router *router, const struct bath *bath);
