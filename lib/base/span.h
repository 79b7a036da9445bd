/* The id WAY[0.25-0.5] names that part of the link WAY. So a plan can be matched to a network in which the same streets
 * are cut at other points. */
#pragma once

#include "base/id_table.h"
#include "base/lists.h"

/* Positions along a way are whole billionths of it. */
enum { WHOLE_WAY = 1000000000 };

struct span {
    int way; /* its number in a table of ways */
    int from, to;
};

/* Any other id is a whole way. */
struct span span_of(struct arena *arena, struct id_table *ways, const char *id);
const char *span_id(struct arena *arena, const char *way, int from, int to);

/* The spans of some ids, and for each way those that lie on it. */
struct span_index {
    struct id_table ways;
    struct span *spans;
    struct lists on_way;
};

struct span_index span_index_new(struct arena *arena, const char *const *ids, int count);

static inline int span_overlap(struct span a, struct span b)
{
    return MAX(0, MIN(a.to, b.to) - MAX(a.from, b.from));
}
