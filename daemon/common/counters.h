/* What server.stats reports. Any thread may touch these. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

struct counters {
    _Atomic int64_t connections, connections_total, connections_refused_total, requests_total, errors_total;
    _Atomic int64_t commits_total, jobs_done_total, jobs_cancelled_total, jobs_failed_total;
};
