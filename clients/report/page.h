/* One self-contained page: a template, Leaflet from its package, and the data as JSON. */
#pragma once

#include "base/id_table.h"
#include "json.h"
#include "settings/settings.h"

struct page {
    const struct settings *settings;
    struct arena *arena;
    json_t *data;
    struct id_table pool; /* of JSON texts. The plans of one page have most rows in common */
};

struct page page_new(struct arena *arena, const struct settings *settings, const char *title, rollout_metric metric);
/* Takes over the value, and returns its position in the pool. */
json_t *pooled(struct page *page, json_t *value);
/* Its data has "plans", a "difference" or a "network", and the script shows whichever it finds. */
void page_write(FILE *out, const struct page *page);
bool reads_open_street_map(const struct settings *settings);
/* One of its files, from its package. */
const char *leaflet_text(struct arena *arena, const char *name);
/* The scheme and host of --tiles. Refuses what is no tile server's URL. */
const char *tiles_origin(const struct settings *settings);
