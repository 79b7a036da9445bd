/* One self-contained page: a template, Leaflet from its package, and the data as JSON. */
#pragma once

#include "base/id_table.h"
#include "cli/arguments.h"
#include "json.h"

struct page {
    const struct arguments *arguments;
    struct arena *arena;
    json_t *data;
    struct id_table pool; /* of JSON texts. The plans of one page have most rows in common */
};

struct page page_new(struct arena *arena, const struct arguments *arguments, const char *title, rollout_metric metric);
/* Takes over the value, and returns its position in the pool. */
json_t *pooled(struct page *page, json_t *value);
void page_write_plans(FILE *out, const struct page *page);
void page_write_difference(FILE *out, const struct page *page);
/* The scheme and host of --tiles. Refuses what is no tile server's URL. */
const char *tiles_origin(const struct arguments *arguments);
