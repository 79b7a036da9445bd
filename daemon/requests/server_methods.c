/* The methods about the server itself. */
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "requests/methods.h"

enum { PROTOCOL_VERSION = 1 };

void hello(struct call *call)
{
    json_t *result = new_result(call, 0);
    field_string(call->params, "token");
    put_string(result, "server", "rolloutd " ROLLOUT_VERSION);
    put_number(result, "protocol", PROTOCOL_VERSION);
    put_string(result, "user", *call->owner ? call->owner : NULL);
    json_t *limits = put(result, "limits", json_object());
#define X(name, usual, least, most, meaning) put(limits, #name, json_integer(call->dispatcher->settings->limits.name));
    LIMITS(X)
#undef X
    reply_with(call->request, result);
}

void ping(struct call *call)
{
    reply_with_text(call->request, "\"pong\"");
}

static double resident_bytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    bool has_line = file && fgets(line, sizeof line, file);
    if (file)
        fclose(file);
    return has_line && strchr(line, ' ') ? strtod(strchr(line, ' '), NULL) * (double)sysconf(_SC_PAGESIZE) : NAN;
}

void report_stats(struct call *call)
{
    struct dispatcher *dispatcher = call->dispatcher;
    json_t *result = new_result(call, 0);
    int loaded = 0, running = 0, queued = 0;
    for (const struct session *session = dispatcher->sessions.loaded; session; session = session->next)
        loaded += session->id != 0;
    for (const struct job *job = dispatcher->scheduler.jobs; job; job = job->next)
        ++*(job->is_running ? &running : &queued);
    put_number(result, "uptime_seconds", round(wall_seconds() - dispatcher->started));
    put_number(result, "resident_bytes", resident_bytes());
    put_number(result, "store_bytes",
               (double)(store_run(dispatcher->store, "PRAGMA page_count", NULL) *
                        store_run(dispatcher->store, "PRAGMA page_size", NULL)));
    put_number(result, "sessions", (double)store_run(dispatcher->store, "SELECT count(*) FROM sessions", NULL));
    put_number(result, "sessions_in_memory", loaded);
    put_number(result, "workers", dispatcher->settings->workers);
    put_number(result, "jobs_running", running);
    put_number(result, "jobs_queued", queued);
#define COUNTER(name) put_number(result, #name, (double)dispatcher->counters.name)
    COUNTER(jobs_done_total);
    COUNTER(jobs_cancelled_total);
    COUNTER(jobs_failed_total);
    COUNTER(connections);
    COUNTER(connections_total);
    COUNTER(connections_refused_total);
    COUNTER(requests_total);
    COUNTER(errors_total);
    COUNTER(commits_total);
#undef COUNTER
    reply_with(call->request, result);
}
