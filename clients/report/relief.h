/* The terrain on a page: its hill shading, and where the signal reaches in each year. */
#pragma once

#include "report/facts/report.h"

/* Both are NULL where the plan was made without terrain. */
json_t *describe_relief(const struct report *report);
/* By level: the lengths of the runs of pixels without and with a signal, in turn. */
json_t *describe_coverage(const struct report *future);
