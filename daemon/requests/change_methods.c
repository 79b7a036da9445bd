/* The methods that change a session, at once or as part of a transaction. Each applies its change in memory, here or on
 * an errand, and then stores it. */
#include "requests/methods.h"
#include "store/transactions.h"

static int64_t transaction_param(struct call *call)
{
    struct id_buffer buffer;
    require_field(call->params, "transaction");
    int64_t id = handle_param(call, "transaction", 't');
    if (!store_run(call->dispatcher->store, "SELECT 1 FROM transactions WHERE id = ? AND owner = ?",
                   VALUES(INTEGER(id), TEXT(call->owner))))
        fail(ROLLOUT_NOT_FOUND, "there is no transaction \"%s\"; it was aborted, or has expired",
             field_id(call->params, "transaction", &buffer));
    for (const struct session *session = call->dispatcher->sessions.loaded; session; session = session->next) {
        if (session->is_busy && session->transaction == id && !(call->done && call->done->session == session))
            call_wait(call);
    }
    return id;
}

static json_t *transaction_result(const struct call *call, int64_t transaction)
{
    json_t *result = new_result(call, 0);
    put_string(result, "transaction", handle_of('t', transaction).text);
    return result;
}

static struct change change_of(struct arena *arena, const struct request *request)
{
    struct fields params = {request->params};
    return (struct change){change_kind(arena, request->method, params), params, request->line};
}

/* False where the call belongs to no transaction. */
static bool stage(struct call *call)
{
    if (!field(call->params, "transaction") && !field(call->params, "part"))
        return false;
    if (field(call->params, "session"))
        refuse("session", "a part of a transaction names no session; transaction.begin does");
    struct sessions *sessions = &call->dispatcher->sessions;
    int64_t transaction = transaction_param(call);
    int revision = revision_wanted(call->params);
    struct change change = change_of(call->arena, call->request);
    json_t *result = transaction_result(call, transaction);
    put_number(result, "part",
               transaction_stage(sessions, call->owner, transaction, field_int(call->params, "part", NONE), &change));
    transaction_expect(sessions, transaction, revision);
    reply_with(call->request, result);
    return true;
}

/* A session that is shared with a job or a download is copied before it changes. */
static bool is_slow(const struct session *session, bool is_large_change, bool rebuilds)
{
    return is_large_change || (session_is_large(session) && (rebuilds || session->history.snapshot->holders > 1));
}

/* Does the work on the session, which is then busy until the call has stored it. */
static struct errand *apply(struct call *call, int64_t id, void (*work)(struct errand *), void *subject,
                            bool is_large_change, bool rebuilds)
{
    struct dispatcher *dispatcher = call->dispatcher;
    struct session *session = id == UNSTORED ? NULL : session_at_rest(call, id);
    struct errand *errand =
        (session ? is_slow(session, is_large_change, rebuilds) : is_large_change) ? call_errand(call, work) : NULL;
    bool is_here = !errand;
    errand = is_here ? call_in_place(call, work) : errand;
    errand->session = session ? session : session_new(&dispatcher->sessions, UNSTORED);
    errand->session->is_busy = true;
    errand->session->transaction = subject ? ((struct commit *)subject)->transaction : 0;
    errand->subject = subject;
    if (!is_here)
        call_await(call, errand);
    work(errand);
    return errand;
}

static const char *owner_of(const struct call *call, int64_t session)
{
    return store_text(call->dispatcher->store, call->arena, "SELECT owner FROM sessions WHERE id = ?",
                      VALUES(INTEGER(session)));
}

static void apply_request(struct errand *errand)
{
    struct change change = change_of(errand->arena, errand->request);
    errand->is_intact = true;
    session_apply(&errand->session->history, errand->arena, errand->limits, &change, &errand->is_intact);
    errand->is_intact = false;
}

static const struct session *apply_and_store(struct call *call, int64_t id)
{
    struct change change = change_of(call->arena, call->request);
    struct errand *errand = call_done(call, apply_request);
    if (!errand && !rebuilds_instance(change.method))
        require_room(&call->dispatcher->sessions, id == UNSTORED ? call->owner : owner_of(call, id),
                     (int64_t)call->request->length);
    if (!errand)
        errand = apply(call, id, apply_request, NULL, call->request->length > LARGE_CHANGE_BYTES,
                       rebuilds_instance(change.method));
    if (errand->session->id != id)
        fail(ROLLOUT_BUSY, "the session had to be loaded again meanwhile; send the change again");
    session_store(&call->dispatcher->sessions, call->arena, errand->session, call->owner, &change);
    return errand->session;
}

void open_session(struct call *call)
{
    if (stage(call))
        return;
    json_t *result = new_result(call, apply_and_store(call, UNSTORED)->id);
    put_number(result, "revision", 1);
    reply_with(call->request, result);
}

void change_session(struct call *call)
{
    if (stage(call))
        return;
    int64_t id = session_param(call, MAY_WRITE);
    require_revision(call->dispatcher->store, id, revision_wanted(call->params));
    const rollout_instance *instance = apply_and_store(call, id)->history.instance;
    json_t *result = counts_of(call, id, instance);
    struct id_buffer buffer;
    const rollout_instance *forecast = forecast_named(instance, field_id(call->params, "scenario", &buffer));
    rollout_level level;
    if (forecast && field(call->params, "level") &&
        rollout_find_level(forecast, field_int(call->params, "level", 0), &level)) {
        put_level(result, "level", level.level);
        put_number(result, "demand_count", (double)level.demand_count);
    }
    reply_with(call->request, result);
}

void begin_transaction(struct call *call)
{
    int64_t session = field(call->params, "session") ? session_param(call, MAY_WRITE) : 0;
    int revision = revision_wanted(call->params);
    if (revision != NONE)
        require_field(call->params, "session");
    require_revision(call->dispatcher->store, session, revision);
    reply_with(call->request, transaction_result(call, transaction_begin(&call->dispatcher->sessions, call->owner,
                                                                         session, revision)));
}

static void apply_parts(struct errand *errand)
{
    struct store *store = errand->is_in_place ? errand->store : store_reader(errand->arena, errand->store);
    commit_apply(errand->subject, store, errand->arena, &errand->session->history, errand->limits);
}

void commit_transaction(struct call *call)
{
    struct sessions *sessions = &call->dispatcher->sessions;
    struct commit commit = commit_new(sessions, transaction_param(call));
    if (commit.session != 0)
        require_access(call, commit.session, commit.is_done ? MAY_READ : MAY_WRITE);
    if (!commit.is_done && commit.session != 0) {
        require_revision(sessions->store, commit.session, commit.if_revision);
        require_revision(sessions->store, commit.session, revision_wanted(call->params));
        /* The parts count as the sender's so far, and from now on as the owner's. */
        if (!commit.rebuilds)
            require_room(sessions, owner_of(call, commit.session), 0);
    }
    int64_t id = commit.session == 0 ? UNSTORED : commit.session;
    if (!commit.is_done) {
        struct errand *errand = call_done(call, apply_parts);
        if (!errand)
            errand = apply(call, id, apply_parts, CLONE(call->arena, &commit, 1), commit.is_large, commit.rebuilds);
        if (errand->session->id != id)
            fail(ROLLOUT_BUSY, "the session had to be loaded again meanwhile; send the change again");
        commit_store(errand->subject, sessions, call->arena, errand->session, call->owner);
        id = errand->session->id;
    }
    reply_with(call->request, counts_of(call, id, session_at_rest(call, id)->history.instance));
}

void abort_transaction(struct call *call)
{
    int64_t transaction = transaction_param(call);
    transaction_abort(&call->dispatcher->sessions, transaction);
    reply_with(call->request, transaction_result(call, transaction));
}
