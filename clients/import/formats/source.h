/* A file as the user names it, perhaps as FILE#LAYER, and what is wanted from it. */
#pragma once

#include "import/formats/table.h"

/* In degrees. */
struct box {
    double west, south, east, north;
};

enum file_kind { TEXT_FILE, XLSX_FILE, ODS_FILE, LAYER_FILE, OSM_FILE, RASTER_FILE };

struct source {
    const struct settings *settings;
    const char *name, *path;
    const char *layer; /* or NULL */
    enum geometry geometry;
    const struct box *window; /* beyond which nothing is needed, or NULL */

    /* From identify_source(). */
    enum file_kind kind;
    const char *local; /* under which GDAL finds it; NULL for text that needs no GDAL */
    const char *const *drivers;
    const char *remark; /* about the rest of its zip, or NULL */
};

struct source source_named(const struct settings *settings, const char *name, enum geometry geometry);
/* By its content, and looking into a zip. Refuses by name a format that cannot be read. */
void identify_source(struct source *source);
/* Of one that is identified as text. */
char_vec read_text_source(struct arena *arena, const struct source *source);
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
