/* Elevation models as they are published: tiles in any coordinate system, perhaps in a zip or a folder. */
#pragma once

#include "import/formats/source.h"
#include "terrain/ground.h"

/* What --terrain and --clutter have inside the window, without voids. */
const struct ground *read_ground(struct arena *arena, const struct settings *settings, struct box window);
/* The box and this many metres all round it. */
struct box widened(struct box box, double metres);
