/* The methods that change a session, at once or as part of a transaction. */
#include "requests/methods.h"
#include "store/transactions.h"

static int64_t transaction_param(const struct call *call)
{
    struct id_buffer buffer;
    require_field(call->params, "transaction");
    int64_t id = handle_param(call, "transaction", 't');
    if (!store_run(call->dispatcher->store, "SELECT 1 FROM transactions WHERE id = ? AND owner = ?",
                   VALUES(INTEGER(id), TEXT(call->owner))))
        fail(ROLLOUT_NOT_FOUND, "there is no transaction \"%s\"; it was aborted, or has expired",
             field_id(call->params, "transaction", &buffer));
    return id;
}

static json_t *transaction_result(const struct call *call, int64_t transaction)
{
    json_t *result = new_result(call, 0);
    put_string(result, "transaction", handle_of('t', transaction).text);
    return result;
}

static struct change change_of(const struct call *call)
{
    return (struct change){call->request->method, call->params, call->request->line};
}

/* False where the call belongs to no transaction. */
static bool stage(const struct call *call)
{
    if (!field(call->params, "transaction") && !field(call->params, "part"))
        return false;
    if (field(call->params, "session"))
        refuse("session", "a part of a transaction names no session; transaction.begin does");
    int64_t transaction = transaction_param(call);
    struct change change = change_of(call);
    json_t *result = transaction_result(call, transaction);
    put_number(
        result, "part",
        transaction_stage(&call->dispatcher->sessions, transaction, field_int(call->params, "part", NONE), &change));
    reply_with(call->request, result);
    return true;
}

void open_session(struct call *call)
{
    struct change change = change_of(call);
    if (!stage(call))
        reply_with(
            call->request,
            new_result(call, session_create(&call->dispatcher->sessions, call->arena, call->owner, &change)->id));
}

void change_session(struct call *call)
{
    if (stage(call))
        return;
    struct change change = change_of(call);
    const struct session *session =
        session_change(&call->dispatcher->sessions, call->arena, session_param(call), &change);
    json_t *result = counts_of(call, session->id, session->history.instance);
    rollout_instance *forecast = session->history.instance;
    if (field(call->params, "scenario"))
        forecast = read_scenario(forecast, call->params, "scenario");
    rollout_level level;
    if (field(call->params, "level") && rollout_find_level(forecast, field_int(call->params, "level", 0), &level)) {
        put_level(result, "level", level.level);
        put_number(result, "demand_count", (double)level.demand_count);
    }
    reply_with(call->request, result);
}

void begin_transaction(struct call *call)
{
    int64_t session = field(call->params, "session") ? session_param(call) : 0;
    reply_with(call->request,
               transaction_result(call, transaction_begin(&call->dispatcher->sessions, call->owner, session)));
}

void commit_transaction(struct call *call)
{
    struct sessions *sessions = &call->dispatcher->sessions;
    int64_t session = transaction_commit(sessions, call->arena, call->owner, transaction_param(call));
    reply_with(call->request, counts_of(call, session, session_load(sessions, session)->history.instance));
}

void abort_transaction(struct call *call)
{
    int64_t transaction = transaction_param(call);
    transaction_abort(&call->dispatcher->sessions, transaction);
    reply_with(call->request, transaction_result(call, transaction));
}
