#include "requests/lanes.h"

#include "base/clock.h"

struct lane *lane_of(const struct lanes *lanes, const struct sender *sender)
{
    struct lane *lane = lanes->all;
    while (lane && lane->sender.serial != sender->serial)
        lane = lane->next;
    return lane;
}

void lanes_reserve(struct arena *arena, struct lanes *lanes)
{
    if (!lanes->spare)
        lanes->spare = NEW(arena, struct lane, 1);
}

void lanes_add(struct lanes *lanes, struct request *request)
{
    struct lane *lane = lane_of(lanes, &request->sender);
    request->next = NULL;
    if (lane) {
        lane->last = lane->last->next = request;
        return;
    }
    lane = lanes->spare;
    lanes->spare = lane->next;
    *lane = (struct lane){lanes->all, request->sender, request, request, wall_seconds()};
    for (const struct lane *other = lanes->all; other; other = other->next)
        lane->due = is_one_user(&lane->sender, &other->sender) ? fmax(lane->due, other->due) : lane->due;
    lanes->all = lane;
}

enum room room_for(const struct lanes *lanes, const struct sender *sender)
{
    return lanes->room ? lanes->room(lanes->context, sender) : HAS_ROOM;
}

struct lane *lanes_next(const struct lanes *lanes, bool needs_room)
{
    struct lane *next = NULL;
    for (struct lane *lane = lanes->all; lane; lane = lane->next) {
        if (!lane->is_waiting && !lane->is_away && (!next || lane->due < next->due) &&
            (!needs_room || room_for(lanes, &lane->sender) != NO_ROOM))
            next = lane;
    }
    return next;
}

void lanes_charge(const struct lanes *lanes, struct lane *lane, double seconds)
{
    double now = wall_seconds();
    for (struct lane *other = lanes->all; other; other = other->next)
        other->due = is_one_user(&lane->sender, &other->sender) ? fmax(other->due, now) : other->due;
    lane->due = now + seconds;
}

void lane_advance(struct lanes *lanes, struct lane *lane)
{
    if ((lane->first = lane->first->next))
        return;
    struct lane **link = &lanes->all;
    while (*link != lane)
        link = &(*link)->next;
    *link = lane->next;
    lane->next = lanes->spare;
    lanes->spare = lane;
}

void lanes_wake(const struct lanes *lanes)
{
    for (struct lane *lane = lanes->all; lane; lane = lane->next)
        lane->is_waiting = false;
}
