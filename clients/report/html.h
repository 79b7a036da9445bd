/* A plan as the page's script needs it. */
#pragma once

#include "report/facts/report.h"
#include "report/page.h"

void describe_for_page(struct page *page, json_t *plan, const struct report *report);

/* An instance without a plan. */
void write_network_page(FILE *out, const struct settings *settings, const rollout_instance *instance);

/* In landmarks.c. As x, y, x, y..., without the places that are unknown. */
json_t *coordinates(const rollout_place *places, int count);
/* What a map has under any plan: the routes, the sites, the roots and the largest places. */
void add_landmarks(struct page *page, json_t *data, const rollout_instance *instance);
void add_page_tables(json_t *tables, const struct report *future);
