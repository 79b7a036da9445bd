/* Which places lie inside some polygons. */
#pragma once

#include "import/formats/source.h"

struct area {
    const struct table *outlines;
    struct box box;
    int_vec edges; /* each by its first vertex, feature by feature */
    int_vec feature;
    struct lists in_strip; /* the edges that reach into each strip of latitude */
};

/* Of these lines of the layer, as far as they are rings. Without any, it holds nothing. */
struct area area_new(struct arena *arena, const struct table *outlines, const int *lines, int count);
bool area_holds(const struct area *area, rollout_place place);
