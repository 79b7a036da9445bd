/* One path over the terrain, as text, data or a drawing. */
#pragma once

#include <stdio.h>

#include "terrain/ground.h"

struct section {
    rollout_place from, to;
    struct profile profile;
    struct radio_path path;
    struct losses losses; /* NAN where the model does not hold */
    double power;         /* or NAN */
};

void write_section_table(FILE *out, struct arena *arena, const struct section *section);
void write_section_json(FILE *out, struct arena *arena, const struct section *section);
void write_section_html(FILE *out, struct arena *arena, const struct section *section);
void write_section_csv(FILE *out, struct arena *arena, const struct section *section);
