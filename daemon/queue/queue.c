#include "queue/queue.h"

#include <errno.h>
#include <nats/nats.h>

#include "address.h"
#include "common/log.h"

#define CONSUMER "workers"
#define NANOSECONDS INT64_C(1000000000)

enum { WAIT_MILLISECONDS = 3000, RETRY_MILLISECONDS = 250, PING_MILLISECONDS = 10000, MOST_WORKERS = 10000 };

static const struct {
    const char *stream, *prefix;
} shelves[] = {[JOBS] = {"ROLLOUT_JOBS", "rollout.job"},
               [OUTCOMES] = {"ROLLOUT_OUTCOMES", "rollout.outcome"},
               [PIECES] = {"ROLLOUT_PIECES", "rollout.piece"}};
static const char *const channels[] = {[NEWS] = "rollout.news", [ORDERS] = "rollout.order"};

struct queue {
    const struct settings *settings;
    natsOptions *options;
    natsConnection *connection;
    jsCtx *jet;
};

struct subject {
    char text[128];
};

static struct subject subject_of(const char *prefix, const char *name)
{
    struct subject subject;
    snprintf(subject.text, sizeof subject.text, "%s.%s", prefix, name);
    return subject;
}

/* The library's own words begin with its file and line. */
static const char *reason_for(natsStatus status)
{
    natsStatus last = NATS_OK;
    const char *detail = nats_GetLastError(&last), *words = detail ? strstr(detail, "): ") : NULL;
    return last == status && words ? words + strlen("): ") : natsStatus_GetText(status);
}

static void check(natsStatus status)
{
    if (status != NATS_OK)
        fail(ROLLOUT_IO, "NATS: %s", reason_for(status));
}

static void use_credentials(struct arena *arena, natsOptions *options, const char *path)
{
    char line[4096] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        refuse("--queue-credentials", "cannot read %s: %s", path, strerror(errno));
    bool has_line = fgets(line, sizeof line, file);
    fclose(file);
    char *rest = arena_printf(arena, "%.*s", (int)strcspn(line, "\r\n"), line), *first = strsep(&rest, ":");
    if (!has_line || !*first)
        refuse("--queue-credentials", "%s is empty", path);
    check(strncmp(first, "---", strlen("---")) == 0 ? natsOptions_SetUserCredentialsFromFiles(options, path, NULL)
          : rest                                    ? natsOptions_SetUserInfo(options, first, rest)
                                                    : natsOptions_SetToken(options, first));
}

/* True where it is to be reached with TLS. */
static bool check_exposure(struct arena *arena, const struct settings *settings)
{
    const char *url = settings->queue, *place = strstr(url, "://");
    bool has_tls = strncmp(url, "tls://", strlen("tls://")) == 0;
    if (!has_tls && strncmp(url, "nats://", strlen("nats://")) != 0)
        refuse("--queue", "write nats://HOST:PORT or tls://HOST:PORT");
    if (strchr(url, '@'))
        refuse("--queue", "every user of this machine could read that password; give it with --queue-credentials");
    has_tls |= settings->queue_ca != NULL;
    if (settings->is_insecure || (has_tls && settings->queue_credentials))
        return has_tls;
    for (const struct addrinfo *one = address_resolve(arena, place + strlen("://")).candidates; one;
         one = one->ai_next) {
        if (!is_loopback(one->ai_addr))
            refuse("--queue", "beyond loopback it needs TLS (tls:// or --queue-ca) and --queue-credentials. To go "
                              "without, give --insecure");
    }
    return has_tls;
}

static void log_change(natsConnection *connection, void *event)
{
    if (!natsConnection_IsClosed(connection))
        log_event(event, (const char *const[]){NULL});
}

static void log_error(natsConnection *connection, natsSubscription *subscription, natsStatus status, void *unused)
{
    (void)connection, (void)subscription, (void)unused;
    LOG("queue_error", "error", natsStatus_GetText(status));
}

static void close_queue(void *handle)
{
    struct queue *queue = handle;
    jsCtx_Destroy(queue->jet);
    natsConnection_Destroy(queue->connection);
    natsOptions_Destroy(queue->options);
    nats_CloseAndWait(WAIT_MILLISECONDS);
}

static void set_options(struct arena *arena, natsOptions *options, const struct settings *settings)
{
    check(natsOptions_SetSecure(options, check_exposure(arena, settings)));
    check(natsOptions_SetURL(options, settings->queue));
    check(natsOptions_SetMaxReconnect(options, -1));
    check(natsOptions_SetReconnectWait(options, RETRY_MILLISECONDS));
    check(natsOptions_SetPingInterval(options, PING_MILLISECONDS));
    check(natsOptions_SetSendAsap(options, true));
    check(natsOptions_SetDisconnectedCB(options, log_change, "queue_lost"));
    check(natsOptions_SetReconnectedCB(options, log_change, "queue_reached"));
    check(natsOptions_SetErrorHandler(options, log_error, NULL));
    if (settings->queue_ca && natsOptions_LoadCATrustedCertificates(options, settings->queue_ca) != NATS_OK)
        refuse("--queue-ca", "cannot read certificates from %s", settings->queue_ca);
    if (settings->queue_credentials)
        use_credentials(arena, options, settings->queue_credentials);
}

struct queue *queue_open(struct arena *arena, const struct settings *settings)
{
    struct queue *queue = NEW(arena, struct queue, 1);
    queue->settings = settings;
    arena_defer(arena, close_queue, queue);
    check(natsOptions_Create(&queue->options));
    set_options(arena, queue->options, settings);
    natsStatus status = natsConnection_Connect(&queue->connection, queue->options);
    if (status == NATS_NO_SERVER || status == NATS_TIMEOUT) {
        LOG("queue_lost", "queue", settings->queue);
        check(natsOptions_SetRetryOnFailedConnect(queue->options, true, log_change, "queue_reached"));
        status = natsConnection_Connect(&queue->connection, queue->options);
    }
    if (status != NATS_OK && status != NATS_NOT_YET_CONNECTED)
        fail(ROLLOUT_IO, "cannot use %s: %s", settings->queue, reason_for(status));
    jsOptions options;
    jsOptions_Init(&options);
    options.Wait = WAIT_MILLISECONDS;
    check(natsConnection_JetStream(&queue->jet, queue->connection, &options));
    return queue;
}

/* The library would hold the request back, and send it long after its caller has given up. */
static jsCtx *jet_of(struct queue *queue)
{
    if (natsConnection_Status(queue->connection) != NATS_CONN_STATUS_CONNECTED)
        fail(ROLLOUT_IO, "NATS cannot be reached");
    return queue->jet;
}

void queue_prepare(struct queue *queue)
{
    for (int shelf = 0; shelf < LENGTH(shelves); shelf++) {
        struct subject all = subject_of(shelves[shelf].prefix, "*");
        jsStreamConfig stream;
        jsStreamConfig_Init(&stream);
        stream.Name = shelves[shelf].stream;
        stream.Subjects = (const char *[]){all.text};
        stream.SubjectsLen = 1;
        stream.MaxMsgsPerSubject = 1;
        stream.AllowDirect = true;
        stream.Retention = shelf == JOBS ? js_WorkQueuePolicy : js_LimitsPolicy;
        stream.MaxAge = shelf == JOBS ? 0 : KEPT_SECONDS * NANOSECONDS;
        jsErrCode code = 0;
        natsStatus status = js_AddStream(NULL, jet_of(queue), &stream, NULL, &code);
        if (status == NATS_NO_RESPONDERS)
            fail(ROLLOUT_IO, "NATS has no JetStream; start it with nats-server -js");
        /* The operator may have given it replicas or limits. */
        check(code == JSStreamNameExistErr ? NATS_OK : status);
    }
    jsConsumerConfig consumer;
    jsConsumerConfig_Init(&consumer);
    consumer.Durable = CONSUMER;
    consumer.AckPolicy = js_AckExplicit;
    consumer.AckWait = queue->settings->limits.silence_seconds * NANOSECONDS;
    consumer.MaxWaiting = consumer.MaxAckPending = MOST_WORKERS;
    check(js_AddConsumer(NULL, jet_of(queue), shelves[JOBS].stream, &consumer, NULL, NULL));
}

bool queue_has_vacancy(struct queue *queue)
{
    jsConsumerInfo *info = NULL;
    check(js_GetConsumerInfo(&info, jet_of(queue), shelves[JOBS].stream, CONSUMER, NULL, NULL));
    bool has_vacancy = (uint64_t)info->NumWaiting > info->NumPending;
    jsConsumerInfo_Destroy(info);
    return has_vacancy;
}

int queue_most_bytes(struct queue *queue)
{
    jet_of(queue);
    return (int)natsConnection_GetMaxPayload(queue->connection);
}

void queue_put(struct queue *queue, enum shelf shelf, const char *name, const char *bytes, int size)
{
    check(js_Publish(NULL, jet_of(queue), subject_of(shelves[shelf].prefix, name).text, bytes, size, NULL, NULL));
}

static void destroy_message(void *message)
{
    natsMsg_Destroy(message);
}

/* The library ends each with a NUL. */
static char *hold(struct arena *arena, natsMsg *message)
{
    arena_defer(arena, destroy_message, message);
    return natsMsg_GetDataLength(message) > 0 ? (char *)natsMsg_GetData(message) : arena_string(arena, "");
}

char_vec queue_get(struct queue *queue, struct arena *arena, enum shelf shelf, const char *name)
{
    struct subject subject = subject_of(shelves[shelf].prefix, name);
    natsMsg *message = NULL;
    natsStatus status = js_DirectGetMsg(&message, jet_of(queue), shelves[shelf].stream, NULL,
                                        &(jsDirectGetMsgOptions){.LastBySubject = subject.text});
    if (status == NATS_NOT_FOUND)
        return (char_vec){0};
    check(status);
    return (char_vec){hold(arena, message), natsMsg_GetDataLength(message)};
}

void queue_withdraw(struct queue *queue, const char *job)
{
    struct subject subject = subject_of(shelves[JOBS].prefix, job);
    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Purge.Subject = subject.text;
    check(js_PurgeStream(jet_of(queue), shelves[JOBS].stream, &options, NULL));
}

struct inlet {
    natsSubscription *subscription;
    bool is_for_jobs;
};

static void close_inlet(void *inlet)
{
    natsSubscription_Destroy(((struct inlet *)inlet)->subscription);
}

static struct inlet *inlet_new(struct arena *arena, bool is_for_jobs)
{
    struct inlet *inlet = CLONE(arena, (&(struct inlet){NULL, is_for_jobs}), 1);
    arena_defer(arena, close_inlet, inlet);
    return inlet;
}

struct inlet *queue_await_jobs(struct queue *queue, struct arena *arena)
{
    struct inlet *inlet = inlet_new(arena, true);
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = shelves[JOBS].stream;
    options.Consumer = CONSUMER;
    natsStatus status = js_PullSubscribe(&inlet->subscription, jet_of(queue), NULL, CONSUMER, NULL, &options, NULL);
    if (status == NATS_NOT_FOUND)
        fail(ROLLOUT_IO, "no daemon has used this queue yet");
    check(status);
    return inlet;
}

struct inlet *queue_listen(struct queue *queue, struct arena *arena, enum channel channel, const char *job)
{
    struct inlet *inlet = inlet_new(arena, false);
    check(
        natsConnection_SubscribeSync(&inlet->subscription, queue->connection, subject_of(channels[channel], job).text));
    return inlet;
}

static natsStatus fetch_job(struct inlet *inlet, natsMsg **message, int milliseconds)
{
    natsMsgList list = {0};
    natsStatus status = natsSubscription_Fetch(&list, inlet->subscription, 1, milliseconds, NULL);
    if (status == NATS_OK)
        SWAP(natsMsg *, *message, list.Msgs[0]);
    natsMsgList_Destroy(&list);
    return status;
}

struct message inlet_next(struct inlet *inlet, struct arena *arena, int milliseconds)
{
    natsMsg *message = NULL;
    natsStatus status = inlet->is_for_jobs ? fetch_job(inlet, &message, milliseconds)
                                           : natsSubscription_NextMsg(&message, inlet->subscription, milliseconds);
    if (status == NATS_TIMEOUT)
        return (struct message){0};
    check(status);
    struct message next = {hold(arena, message), 0, message};
    jsMsgMetaData *about = NULL;
    if (inlet->is_for_jobs && natsMsg_GetMetaData(&about, message) == NATS_OK)
        next.deliveries = (int)about->NumDelivered;
    jsMsgMetaData_Destroy(about);
    return next;
}

void queue_tell(struct queue *queue, enum channel channel, const char *job, const char *text)
{
    natsConnection_PublishString(queue->connection, subject_of(channels[channel], job).text, text);
}

void queue_answer(struct queue *queue, struct message question, const char *text)
{
    if (natsMsg_GetReply(question.handle))
        natsConnection_PublishString(queue->connection, natsMsg_GetReply(question.handle), text);
}

void queue_keep_job(struct message job)
{
    natsMsg_InProgress(job.handle, NULL);
}

void queue_finish_job(struct message job)
{
    natsMsg_AckSync(job.handle, NULL, NULL);
}

const char *queue_ask(struct queue *queue, struct arena *arena, const char *job, const char *order)
{
    natsMsg *answer = NULL;
    if (natsConnection_Status(queue->connection) != NATS_CONN_STATUS_CONNECTED ||
        natsConnection_RequestString(&answer, queue->connection, subject_of(channels[ORDERS], job).text, order,
                                     WAIT_MILLISECONDS) != NATS_OK)
        return NULL;
    return hold(arena, answer);
}
