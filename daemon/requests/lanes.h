/* Requests wait in a lane for each connection, so that they keep their order. The lanes take turns by the time that
 * their users have had. */
#pragma once

#include "rpc/request.h"

struct lane {
    struct lane *next;
    struct sender sender;
    struct request *first, *last;
    double due;      /* the earliest goes next */
    bool is_waiting; /* its first request waits for a session, or for room for an errand */
    bool is_away;    /* on an errand */
};

/* Whether a sender can take more replies. */
enum room { HAS_ROOM, NO_ROOM, IS_GONE };
typedef enum room room_fn(void *context, const struct sender *sender);

struct lanes {
    struct lane *all, *spare;
    room_fn *room; /* or NULL, where there always is */
    void *context;
};

/* Before each lanes_add(), which then cannot fail. */
void lanes_reserve(struct arena *arena, struct lanes *lanes);
void lanes_add(struct lanes *lanes, struct request *request);
enum room room_for(const struct lanes *lanes, const struct sender *sender);
/* NULL where none can go on. */
struct lane *lanes_next(const struct lanes *lanes, bool needs_room);
struct lane *lane_of(const struct lanes *lanes, const struct sender *sender);
/* Puts off all lanes of the user, for having had these seconds. */
void lanes_charge(const struct lanes *lanes, struct lane *lane, double seconds);
/* Takes out the first request, and with the last one the lane. */
void lane_advance(struct lanes *lanes, struct lane *lane);
void lanes_wake(const struct lanes *lanes);
