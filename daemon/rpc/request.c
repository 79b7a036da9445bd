#include "rpc/request.h"

#include <inttypes.h>

#include "framing.h"
#include "names.h"

void queue_push(struct request_queue *queue, struct request *request)
{
    request->next = NULL;
    pthread_mutex_lock(&queue->lock);
    *(queue->first ? &queue->last->next : &queue->first) = request;
    queue->last = request;
    pthread_mutex_unlock(&queue->lock);
}

struct request *queue_pop(struct request_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    struct request *request = queue->first;
    if (request)
        queue->first = request->next;
    pthread_mutex_unlock(&queue->lock);
    return request;
}

struct request *request_new(struct sender sender)
{
    struct arena *arena = arena_new(NULL);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    struct request *request = NEW(arena, struct request, 1);
    *request = (struct request){NULL, arena, sender, arena_new(arena), .id = "null"};
    trap_leave(&trap);
    return request;
}

static void parse(struct request *request, const struct limits *limits)
{
    struct json_shape shape = measure_json(request->line, request->length);
    if (shape.depth > limits->nesting)
        fail(ROLLOUT_TOO_LARGE, "the request nests %d deep, and the limit is %" PRId64, shape.depth, limits->nesting);
    if (shape.values > (size_t)limits->message_values)
        fail(ROLLOUT_TOO_LARGE, "the request holds more than %" PRId64 " values; send it in batches",
             limits->message_values);
    request->error_code = PARSE_ERROR;
    json_t *message = parse_json(request->parsed, request->line, request->length), *id = json_object_get(message, "id");
    request->error_code = INVALID_REQUEST;
    if (json_is_array(message))
        refuse("", "batches are not supported; send one request on each line");
    if (id && !json_is_string(id) && !json_is_number(id) && !json_is_null(id))
        refuse("id", "\"id\" must be a string or a number");
    if (id)
        request->id = dump_json(request->arena, id, JSON_COMPACT);
    struct fields fields = fields_of(message, NULL, KEYS("jsonrpc", "id", "method", "params"));
    if (!field_string(fields, "jsonrpc") || strcmp(field_string(fields, "jsonrpc"), "2.0") != 0)
        refuse("jsonrpc", "\"jsonrpc\" must be \"2.0\"");
    require_field(fields, "method");
    request->method = field_string(fields, "method");
    request->params = field(fields, "params");
    if (!request->params || (json_is_array(request->params) && json_array_size(request->params) == 0))
        request->params = owned(request->parsed, json_object());
    request->id = id ? request->id : NULL;
    request->error_code = 0;
}

void request_parse(struct request *request, const struct limits *limits)
{
    struct trap trap;
    if (TRAPPED(&trap, &request->error))
        return;
    parse(request, limits);
    trap_leave(&trap);
}

void request_drop_input(struct request *request)
{
    arena_free(request->parsed);
    request->parsed = NULL;
}

static void set_reply(struct request *request, const char *key, const char *text)
{
    if (request->id)
        request->reply = arena_join(request->arena,
                                    KEYS("{\"jsonrpc\":\"2.0\",\"id\":", request->id, ",\"", key, "\":", text, "}\n"));
}

void reply_with_text(struct request *request, const char *result)
{
    set_reply(request, "result", result);
}

void reply_with(struct request *request, const json_t *result)
{
    set_reply(request, "result", dump_json(request->arena, result, JSON_COMPACT));
}

static int code_of(rollout_result kind)
{
    switch (kind) {
    case ROLLOUT_INVALID_INPUT:
        return INVALID_PARAMS;
    case ROLLOUT_NOT_FOUND:
        return -32001;
    case ROLLOUT_TOO_LARGE:
        return -32002;
    case ROLLOUT_BUSY:
        return -32003;
    case ROLLOUT_UNAUTHORIZED:
        return -32004;
    case ROLLOUT_CONFLICT:
        return -32005;
    default:
        return INTERNAL_ERROR;
    }
}

json_t *error_to_json(struct arena *arena, const rollout_error *error, int code)
{
    json_t *object = owned(arena, json_object());
    put_number(object, "code", code ? code : code_of(error->kind));
    put_string(object, "message",
               error->path[0] ? arena_printf(arena, "%s: %s", error->path, error->message) : error->message);
    json_t *data = put(object, "data", json_object());
    put_string(data, "kind", error_kind_name(error->kind));
    put_string(data, "path", error->kind == ROLLOUT_INVALID_INPUT ? error->path : NULL);
    return object;
}

void reply_with_error(struct request *request)
{
    struct arena *arena = request->arena;
    struct trap trap;
    if (TRAPPED(&trap, NULL)) {
        request->reply = "{\"jsonrpc\":\"2.0\",\"id\":null,\"error\":{\"code\":-32603,\"message\":\"out of "
                         "memory\",\"data\":{\"kind\":\"internal\"}}}\n";
        return;
    }
    set_reply(request, "error",
              dump_json(arena, error_to_json(arena, &request->error, request->error_code), JSON_COMPACT));
    trap_leave(&trap);
}
