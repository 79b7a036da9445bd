/* A file as the user names it, perhaps as FILE#LAYER, and what is wanted from it. */
#pragma once

#include "import/formats/table.h"

/* In degrees. */
struct box {
    double west, south, east, north;
};

struct source {
    const struct arguments *arguments;
    const char *name, *path;
    const char *layer; /* or NULL */
    enum geometry geometry;
    const struct box *window; /* beyond which nothing is needed, or NULL */
};

struct source source_named(const struct arguments *arguments, const char *name, enum geometry geometry);
/* "a", "b" */
const char *quoted_list(struct arena *arena, text_vec names);
/* Among the layers that could serve: the one that the user has named, or the only one. NONE where there are several,
 * unless the file has two roles: then it refuses. */
int choose_layer(const struct source *source, text_vec names);

static inline struct box box_with(struct box box, rollout_place place)
{
    return (struct box){fmin(box.west, place.x), fmin(box.south, place.y), fmax(box.east, place.x),
                        fmax(box.north, place.y)};
}
