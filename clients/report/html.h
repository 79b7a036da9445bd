/* A plan as the page's script needs it. */
#pragma once

#include "report/facts/report.h"
#include "report/page.h"

void describe_for_page(struct page *page, json_t *plan, const struct report *report);

void add_page_tables(json_t *tables, const struct report *future);
