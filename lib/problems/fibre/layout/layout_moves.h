/* The moves of the search for a design. Each changes a layout near one home, and leaves it to be settled. */
#pragma once

#include "problems/fibre/layout/exchange.h"

/* What all threads share. */
struct neighbourhood {
    struct lists near;      /* by node of a home: the nearest other homes */
    int *earliest, *latest; /* by node: the stages from which its home may and must be served; either may be NEVER */
    bool has_choice;        /* of whom to serve when */
};

/* Without the lists, which only the moves need. */
struct neighbourhood neighbourhood_new(struct arena *arena, const struct plant *plant);
void neighbourhood_find_near(struct worker *worker, struct neighbourhood *neighbourhood, const struct plant *plant);

struct layout_mover {
    struct layout *layout;
    const struct neighbourhood *neighbourhood;
    struct random *random;
    struct exchanger exchanger;
    int_vec chosen;
};

/* Each is false where it finds nothing to change; the layout is then to be undone all the same. */
bool move_hubs(struct layout_mover *mover, int tier, int home);
bool move_service(struct layout_mover *mover, int home);
/* Around a link outside the forest. It says what it did, and which link has left the forest. */
bool move_trench(struct layout_mover *mover, int link, struct exchange *exchange, int *parted);
