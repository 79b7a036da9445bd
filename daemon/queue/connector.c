#include "queue/connector.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

#include "base/lock.h"
#include "common/log.h"
#include "common/waiting.h"
#include "queue/options.h"

enum { CONNECT_SECONDS = 5, CLOSE_MILLISECONDS = 3000 };
#define RETRY_SECONDS 0.25

struct connector {
    natsOptions *options;
    pthread_mutex_t lock;               /* guards `current` */
    struct connection_to_nats *current; /* only the keeper changes it */
    pthread_t keeper;
    bool has_keeper;
    sem_t nudge;
    atomic_bool should_stop;
};

struct attempt {
    natsOptions *options;
    natsConnection *nats;
    natsStatus status;
    char reason[256];
};

/* The library's own words begin with its file and line. */
const char *nats_reason(natsStatus status)
{
    natsStatus last = NATS_OK;
    const char *detail = nats_GetLastError(&last), *words = detail ? strstr(detail, "): ") : NULL;
    return last == status && words ? words + strlen("): ") : natsStatus_GetText(status);
}

static void *connect_once(void *argument)
{
    struct attempt *attempt = argument;
    attempt->status = natsConnection_Connect(&attempt->nats, attempt->options);
    snprintf(attempt->reason, sizeof attempt->reason, "%s", nats_reason(attempt->status));
    nats_ReleaseThreadMemory();
    return NULL;
}

static void do_nothing(int signal_number)
{
    (void)signal_number;
}

/* On a thread of its own, whose blocked read a signal can end. */
static struct attempt connect_in_time(natsOptions *options)
{
    struct attempt attempt = {options};
    pthread_t thread = 0;
    if (pthread_create(&thread, NULL, connect_once, &attempt) != 0)
        return (struct attempt){.status = NATS_TIMEOUT, .reason = "cannot start a thread"};
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    bool is_late = false;
    for (until.tv_sec += CONNECT_SECONDS; pthread_timedjoin_np(thread, NULL, &until) != 0; until.tv_sec++) {
        pthread_kill(thread, SIGURG);
        is_late = true;
    }
    return is_late && attempt.status != NATS_OK
               ? (struct attempt){.status = NATS_TIMEOUT, .reason = "the server does not finish its greeting"}
               : attempt;
}

struct connection_to_nats *connector_hold(struct connector *connector)
{
    pthread_mutex_lock(&connector->lock);
    struct connection_to_nats *connection = connector->current;
    if (connection)
        connection->holders++;
    pthread_mutex_unlock(&connector->lock);
    return connection;
}

void connector_release(struct connection_to_nats *connection)
{
    if (!connection || --connection->holders > 0)
        return;
    jsCtx_Destroy(connection->jet);
    natsConnection_Destroy(connection->nats);
    free(connection);
}

static void replace(struct connector *connector, struct connection_to_nats *connection)
{
    pthread_mutex_lock(&connector->lock);
    SWAP(struct connection_to_nats *, connector->current, connection);
    pthread_mutex_unlock(&connector->lock);
    connector_release(connection);
}

/* The other servers of a cluster are tried too, next time. */
static void remember_cluster(struct connector *connector, natsConnection *nats)
{
    char **servers = NULL;
    int count = 0;
    if (natsConnection_GetDiscoveredServers(nats, &servers, &count) == NATS_OK && count > 0)
        natsOptions_SetServers(connector->options, (const char **)servers, count);
    for (int i = 0; i < count; i++)
        free(servers[i]);
    free(servers);
}

static void adopt(struct connector *connector, natsConnection *nats)
{
    struct connection_to_nats *connection = malloc(sizeof *connection);
    if (!connection) {
        natsConnection_Destroy(nats);
        return;
    }
    *connection = (struct connection_to_nats){nats, NULL, 1};
    remember_cluster(connector, nats);
    if (natsConnection_JetStream(&connection->jet, nats, NULL) == NATS_OK)
        replace(connector, connection);
    else
        connector_release(connection);
}

static void *keep(void *argument)
{
    struct connector *connector = argument;
    for (natsStatus logged = NATS_NO_SERVER; !connector->should_stop; await_post(&connector->nudge, RETRY_SECONDS)) {
        if (connector->current && !natsConnection_IsClosed(connector->current->nats))
            continue;
        if (connector->current)
            LOG("queue_lost", NULL);
        replace(connector, NULL);
        struct attempt attempt = connect_in_time(connector->options);
        if (attempt.status == NATS_OK) {
            adopt(connector, attempt.nats);
            LOG("queue_reached", NULL);
        } else if (attempt.status != logged && attempt.status != NATS_NO_SERVER) {
            LOG("queue_failed", "error", attempt.reason);
        }
        logged = attempt.status;
    }
    nats_ReleaseThreadMemory();
    return NULL;
}

static void close_connector(void *handle)
{
    struct connector *connector = handle;
    connector->should_stop = true;
    sem_post(&connector->nudge);
    if (connector->has_keeper)
        pthread_join(connector->keeper, NULL);
    replace(connector, NULL);
    sem_destroy(&connector->nudge);
    natsOptions_Destroy(connector->options);
    nats_CloseAndWait(CLOSE_MILLISECONDS);
}

struct connector *connector_new(struct arena *arena, const struct settings *settings)
{
    struct connector *connector = NEW(arena, struct connector, 1);
    lock_init(arena, &connector->lock);
    sem_init(&connector->nudge, 0, 0);
    arena_defer(arena, close_connector, connector);
    if (natsOptions_Create(&connector->options) != NATS_OK)
        out_of_memory();
    set_nats_options(arena, connector->options, settings);
    sigaction(SIGURG, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    struct attempt first = connect_in_time(connector->options);
    if (first.status == NATS_OK)
        adopt(connector, first.nats);
    else if (first.status == NATS_NO_SERVER || first.status == NATS_TIMEOUT)
        LOG("queue_lost", "queue", settings->queue, "error", first.reason);
    else
        fail(ROLLOUT_IO, "cannot use %s: %s", settings->queue, first.reason);
    connector->has_keeper = pthread_create(&connector->keeper, NULL, keep, connector) == 0;
    if (!connector->has_keeper)
        out_of_memory();
    return connector;
}
