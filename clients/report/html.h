/* A plan as the page's script needs it. */
#pragma once

#include "report/page.h"
#include "report/facts/report.h"

void describe_for_page(struct page *page, json_t *plan, const struct report *report);
