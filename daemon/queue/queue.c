#include "queue/queue.h"

#include "common/log.h"
#include "queue/connector.h"

#define CONSUMER "workers"
#define NANOSECONDS INT64_C(1000000000)

/* A piece may take long enough to pass a link of a quarter of a megabit a second. */
enum { WAIT_MILLISECONDS = 3000, PIECE_MILLISECONDS = 10000, MOST_WORKERS = 10000 };

static const struct {
    const char *stream, *prefix;
} shelves[] = {[JOBS] = {"ROLLOUT_JOBS", "rollout.job"},
               [OUTCOMES] = {"ROLLOUT_OUTCOMES", "rollout.outcome"},
               [PIECES] = {"ROLLOUT_PIECES", "rollout.piece"}};
static const char *const channels[] = {[NEWS] = "rollout.news", [ORDERS] = "rollout.order"};

struct queue {
    const struct settings *settings;
    struct connector *connector;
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

static void check(natsStatus status)
{
    if (status != NATS_OK)
        fail(ROLLOUT_IO, "NATS: %s", nats_reason(status));
}

struct queue *queue_open(struct arena *arena, const struct settings *settings)
{
    return CLONE(arena, (&(struct queue){settings, connector_new(arena, settings)}), 1);
}

/* The caller releases it before anything can fail. */
static struct connection_to_nats *reach(struct queue *queue)
{
    struct connection_to_nats *connection = connector_hold(queue->connector);
    if (!connection)
        fail(ROLLOUT_IO, "NATS cannot be reached");
    return connection;
}

static jsOptions patient_for(enum shelf shelf)
{
    jsOptions options;
    jsOptions_Init(&options);
    options.Wait = shelf == PIECES ? PIECE_MILLISECONDS : WAIT_MILLISECONDS;
    return options;
}

void queue_prepare(struct queue *queue)
{
    jsOptions options = patient_for(JOBS);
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
        struct connection_to_nats *connection = reach(queue);
        natsStatus status = js_AddStream(NULL, connection->jet, &stream, &options, &code);
        connector_release(connection);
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
    consumer.Description = ROLLOUT_VERSION;
    struct connection_to_nats *connection = reach(queue);
    natsStatus status = js_AddConsumer(NULL, connection->jet, shelves[JOBS].stream, &consumer, &options, NULL);
    connector_release(connection);
    check(status);
}

/* The caller destroys it. */
static jsConsumerInfo *consumer_info(struct queue *queue)
{
    jsConsumerInfo *info = NULL;
    jsOptions options = patient_for(JOBS);
    struct connection_to_nats *connection = reach(queue);
    natsStatus status = js_GetConsumerInfo(&info, connection->jet, shelves[JOBS].stream, CONSUMER, &options, NULL);
    connector_release(connection);
    check(status);
    return info;
}

void queue_require_own_version(struct queue *queue)
{
    jsConsumerInfo *info = consumer_info(queue);
    char version[32];
    snprintf(version, sizeof version, "%s", info->Config->Description ? info->Config->Description : "an earlier one");
    jsConsumerInfo_Destroy(info);
    if (strcmp(version, ROLLOUT_VERSION) != 0)
        fail(ROLLOUT_IO, "this worker has version " ROLLOUT_VERSION " and the daemon %s, so it takes no jobs", version);
}

bool queue_has_vacancy(struct queue *queue)
{
    jsConsumerInfo *info = consumer_info(queue);
    bool has_vacancy = (uint64_t)info->NumWaiting > info->NumPending;
    jsConsumerInfo_Destroy(info);
    return has_vacancy;
}

int queue_most_bytes(struct queue *queue)
{
    struct connection_to_nats *connection = reach(queue);
    int bytes = (int)natsConnection_GetMaxPayload(connection->nats);
    connector_release(connection);
    return bytes;
}

void queue_put(struct queue *queue, enum shelf shelf, const char *name, const char *bytes, int size)
{
    jsErrCode code = 0;
    jsPubOptions options = {.MaxWait = patient_for(shelf).Wait};
    struct connection_to_nats *connection = reach(queue);
    natsStatus status =
        js_Publish(NULL, connection->jet, subject_of(shelves[shelf].prefix, name).text, bytes, size, &options, &code);
    connector_release(connection);
    if (status == NATS_MAX_PAYLOAD || code == JSInsufficientResourcesErr || code == JSAccountResourcesExceededErr ||
        code == JSStreamStoreFailedErr || code == JSStreamMessageExceedsMaximumErr) {
        LOG("queue_failed", "stream", shelves[shelf].stream, "error", nats_reason(status));
        fail(ROLLOUT_TOO_LARGE, "NATS has no room for the job in %s: %s", shelves[shelf].stream, nats_reason(status));
    }
    check(status);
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
    jsOptions options = patient_for(shelf);
    struct connection_to_nats *connection = reach(queue);
    natsStatus status = js_DirectGetMsg(&message, connection->jet, shelves[shelf].stream, &options,
                                        &(jsDirectGetMsgOptions){.LastBySubject = subject.text});
    /* Any replica answers a direct get, and may lag. Only the leader answers this one, if the user may ask it. */
    if (status == NATS_NOT_FOUND &&
        js_GetLastMsg(&message, connection->jet, shelves[shelf].stream, subject.text, &options, NULL) == NATS_OK)
        status = NATS_OK;
    connector_release(connection);
    if (status == NATS_NOT_FOUND)
        return (char_vec){0};
    check(status);
    return (char_vec){hold(arena, message), natsMsg_GetDataLength(message)};
}

void queue_withdraw(struct queue *queue, const char *job)
{
    struct subject subject = subject_of(shelves[JOBS].prefix, job);
    jsOptions options = patient_for(JOBS);
    options.Stream.Purge.Subject = subject.text;
    struct connection_to_nats *connection = reach(queue);
    natsStatus status = js_PurgeStream(connection->jet, shelves[JOBS].stream, &options, NULL);
    connector_release(connection);
    check(status);
}

struct inlet {
    struct queue *queue;
    struct subject subject; /* empty for jobs */
    struct connection_to_nats *connection;
    natsSubscription *subscription;
};

static void close_inlet(void *handle)
{
    struct inlet *inlet = handle;
    natsSubscription_Destroy(inlet->subscription);
    connector_release(inlet->connection);
    inlet->subscription = NULL;
    inlet->connection = NULL;
}

static struct inlet *inlet_new(struct queue *queue, struct arena *arena, struct subject subject)
{
    struct inlet *inlet = CLONE(arena, (&(struct inlet){queue, subject}), 1);
    arena_defer(arena, close_inlet, inlet);
    return inlet;
}

struct inlet *queue_await_jobs(struct queue *queue, struct arena *arena)
{
    struct inlet *inlet = inlet_new(queue, arena, (struct subject){""});
    jsOptions patience = patient_for(JOBS);
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = shelves[JOBS].stream;
    options.Consumer = CONSUMER;
    inlet->connection = reach(queue);
    natsStatus status =
        js_PullSubscribe(&inlet->subscription, inlet->connection->jet, NULL, CONSUMER, &patience, &options, NULL);
    if (status == NATS_NOT_FOUND)
        fail(ROLLOUT_IO, "no daemon has used this queue yet");
    check(status);
    return inlet;
}

/* A subscription ends with its connection, so it is made again on the next. */
static natsStatus subscribe(struct inlet *inlet)
{
    if (inlet->subscription && natsSubscription_IsValid(inlet->subscription))
        return NATS_OK;
    close_inlet(inlet);
    inlet->connection = connector_hold(inlet->queue->connector);
    return inlet->connection
               ? natsConnection_SubscribeSync(&inlet->subscription, inlet->connection->nats, inlet->subject.text)
               : NATS_CONNECTION_CLOSED;
}

struct inlet *queue_listen(struct queue *queue, struct arena *arena, enum channel channel, const char *job)
{
    struct inlet *inlet = inlet_new(queue, arena, subject_of(channels[channel], job));
    subscribe(inlet);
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
    bool is_for_jobs = !*inlet->subject.text;
    if (!is_for_jobs)
        check(subscribe(inlet));
    natsStatus status = is_for_jobs ? fetch_job(inlet, &message, milliseconds)
                                    : natsSubscription_NextMsg(&message, inlet->subscription, milliseconds);
    if (status == NATS_TIMEOUT)
        return (struct message){0};
    check(status);
    struct message next = {hold(arena, message), 0, message};
    jsMsgMetaData *about = NULL;
    if (is_for_jobs && natsMsg_GetMetaData(&about, message) == NATS_OK)
        next.deliveries = (int)about->NumDelivered;
    jsMsgMetaData_Destroy(about);
    return next;
}

static void publish(struct queue *queue, const char *subject, const char *text)
{
    struct connection_to_nats *connection = connector_hold(queue->connector);
    if (connection && subject)
        natsConnection_PublishString(connection->nats, subject, text);
    connector_release(connection);
}

/* NULL without an answer. */
static natsMsg *request(struct queue *queue, const char *subject, const char *text)
{
    natsMsg *answer = NULL;
    struct connection_to_nats *connection = connector_hold(queue->connector);
    if (connection && subject)
        natsConnection_RequestString(&answer, connection->nats, subject, text, WAIT_MILLISECONDS);
    connector_release(connection);
    return answer;
}

void queue_tell(struct queue *queue, enum channel channel, const char *job, const char *text)
{
    publish(queue, subject_of(channels[channel], job).text, text);
}

void queue_answer(struct queue *queue, struct message question, const char *text)
{
    publish(queue, natsMsg_GetReply(question.handle), text);
}

/* The library's own calls for these two use the connection that the job came on, which may be gone. */
void queue_keep_job(struct queue *queue, struct message job)
{
    queue_answer(queue, job, "+WPI");
}

void queue_finish_job(struct queue *queue, struct message job)
{
    natsMsg_Destroy(request(queue, natsMsg_GetReply(job.handle), "+ACK"));
}

const char *queue_ask(struct queue *queue, struct arena *arena, const char *job, const char *order)
{
    natsMsg *answer = request(queue, subject_of(channels[ORDERS], job).text, order);
    return answer ? hold(arena, answer) : NULL;
}
