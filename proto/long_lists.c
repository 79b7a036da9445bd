#include "long_lists.h"

#include <stdlib.h>

#include "names.h"

enum { LONGEST_KEY = 15, MOST_SAFE_DIGITS = 18, KEPT_ITEMS = 4 };

struct long_list {
    int position;      /* among the arrays that are left in the document */
    const char *first; /* after its bracket */
    const json_t *array;
};

struct long_lists {
    struct arena *arena;
    const char *text;
    size_t length;
    VEC(struct long_list) all;
    /* The last that was read, and those before it that had other keys. */
    json_t *items[KEPT_ITEMS];
};

/* Has jansson find and name the fault, with its line and column. */
static _Noreturn void refuse_text(const struct long_lists *lists)
{
    parse_json(lists->arena, lists->text, lists->length);
    fail(ROLLOUT_INVALID_INPUT, "not valid JSON");
}

static const char *skip_space(const char *at)
{
    while (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t')
        at++;
    return at;
}

static const char *skip_digits(const char *at)
{
    while (*at >= '0' && *at <= '9')
        at++;
    return at;
}

/* From its opening quote to its closing one, or to the end of the text. */
static const char *end_of_string(const char *at)
{
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return at;
}

/* The comma or bracket that follows the value, or the end of the text. */
static const char *end_of_value(const char *at)
{
    for (int depth = 0; *at; at++) {
        if (*at == '"' && !*(at = end_of_string(at)))
            break;
        if (depth == 0 && (*at == ',' || *at == ']' || *at == '}'))
            break;
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
    }
    return at;
}

/* The closing bracket, or what stands in its place. */
static const char *end_of_list(const char *bracket)
{
    const char *at = end_of_value(bracket + 1);
    while (*at == ',')
        at = end_of_value(at + 1);
    return at;
}

char *find_json_member(char *object, const char *key, size_t *length)
{
    const char *at = object ? skip_space(object) : "";
    for (char before = '{'; *at == before && *(at = skip_space(at + 1)) == '"'; before = ',') {
        const char *name = at + 1, *quote = end_of_string(at);
        if (!*quote || *(at = skip_space(quote + 1)) != ':')
            return NULL;
        const char *value = skip_space(at + 1);
        at = end_of_value(value);
        if ((size_t)(quote - name) == strlen(key) && strncmp(name, key, strlen(key)) == 0) {
            *length = (size_t)(at - value);
            return object + (value - object);
        }
    }
    return NULL;
}

/* Returns the text without the items of the long lists. */
static char_vec cut_lists(struct long_lists *lists, const char *const *keys, size_t long_from)
{
    char_vec rest = {0};
    char key[LONGEST_KEY + 1] = "";
    const char *copied = lists->text;
    int arrays = 0;
    for (const char *at = lists->text, *end = NULL; *at; at++) {
        if (*at == '"' && *(end = end_of_string(at))) {
            size_t length = MIN((size_t)(end - at - 1), (size_t)LONGEST_KEY);
            memcpy(key, at + 1, length);
            key[length] = '\0';
            at = *skip_space(end + 1) == ':' ? skip_space(skip_space(end + 1) + 1) - 1 : end;
            key[0] = at == end || at[1] != '[' ? '\0' : key[0];
        } else if (*at == '[') {
            if (name_position(keys, key) != NONE && (size_t)((end = end_of_list(at)) - at) >= long_from) {
                PUSH(lists->arena, lists->all, (struct long_list){arrays, at + 1});
                APPEND(lists->arena, rest, copied, (size_t)(at + 1 - copied));
                at = (copied = end) - 1;
            }
            key[0] = '\0';
            arrays++;
        }
    }
    APPEND(lists->arena, rest, copied, (size_t)(lists->text + lists->length + 1 - copied));
    return rest;
}

/* jansson keeps an object's members in the order of the text, so counting the arrays finds those that were cut. */
static void find_arrays(struct long_lists *lists, json_t *value, int *arrays, int *found)
{
    if (json_is_array(value) && *found < lists->all.count && lists->all.at[*found].position == *arrays)
        lists->all.at[(*found)++].array = value;
    *arrays += json_is_array(value);
    for (size_t i = 0; i < json_array_size(value); i++)
        find_arrays(lists, json_array_get(value, i), arrays, found);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        find_arrays(lists, json_object_iter_value(at), arrays, found);
}

static void release_items(void *lists)
{
    for (int i = 0; i < KEPT_ITEMS; i++)
        json_decref(((struct long_lists *)lists)->items[i]);
}

struct fields parse_json_in_parts(struct arena *arena, const char *text, size_t length, const char *const *keys,
                                  size_t long_from)
{
    struct long_lists *lists = CLONE(arena, (&(struct long_lists){arena, text, length}), 1);
    arena_defer(arena, release_items, lists);
    if (strlen(text) != length)
        refuse_text(lists);
    char_vec rest = cut_lists(lists, keys, long_from);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        refuse_text(lists);
    json_t *document = parse_json(arena, rest.at, (size_t)rest.count - 1);
    trap_leave(&trap);
    find_arrays(lists, document, &(int){0}, &(int){0});
    return (struct fields){document, NULL, lists};
}

struct list_reader list_open(struct fields fields, const char *key)
{
    struct list_reader reader = {field_array(fields, key), 0, fields.long_lists};
    for (int i = 0; reader.lists && i < reader.lists->all.count; i++)
        reader.next =
            reader.lists->all.at[i].array == reader.array ? skip_space(reader.lists->all.at[i].first) : reader.next;
    return reader;
}

/* These two move `at` past the value. They return NULL for any but the plainest forms, and leave those to jansson. */
static json_t *read_plain_string(const char **at)
{
    const char *first = *at + 1, *end = first;
    while ((unsigned char)*end >= ' ' && *end != '"' && *end != '\\')
        end++;
    *at = end + 1;
    return *end == '"' ? json_stringn(first, (size_t)(end - first)) : NULL;
}

static json_t *read_plain_number(const char **at)
{
    const char *first = *at, *digits = first + (*first == '-'), *end = skip_digits(digits);
    if (end == digits || end - digits > MOST_SAFE_DIGITS || (*digits == '0' && end - digits > 1))
        return NULL;
    if (*end == '.') {
        *at = skip_digits(end + 1);
        char *parsed = NULL;
        double number = strtod(first, &parsed);
        return *at > end + 1 && parsed == *at ? json_real(number) : NULL;
    }
    json_int_t number = 0;
    for (*at = digits; *at < end; ++*at)
        number = 10 * number + (**at - '0');
    return json_integer(*first == '-' ? -number : number);
}

/* Gives the object the values of the one in the text. Returns where that ends, or NULL unless it has just those keys.
 */
static const char *refill(json_t *object, const char *at)
{
    char expected = '{';
    for (void *member = json_object_iter(object); member; member = json_object_iter_next(object, member)) {
        const char *key = json_object_iter_key(member);
        size_t length = strlen(key);
        if (*at != expected || *(at = skip_space(at + 1)) != '"' || strncmp(at + 1, key, length) != 0 ||
            at[length + 1] != '"' || *(at = skip_space(at + length + 2)) != ':')
            return NULL;
        at = skip_space(at + 1);
        json_t *value = *at == '"' ? read_plain_string(&at) : read_plain_number(&at);
        if (!value || json_object_iter_set_new(object, member, value) != 0)
            return NULL;
        at = skip_space(at);
        expected = ',';
    }
    return expected == ',' && *at == '}' ? skip_space(at + 1) : NULL;
}

json_t *list_next(struct list_reader *reader)
{
    struct long_lists *lists = reader->lists;
    if (!reader->next)
        return json_array_get(reader->array, reader->count++);
    if (*reader->next == ']')
        return NULL;
    const char *first = reader->count++ > 0 ? skip_space(reader->next + 1) : reader->next;
    json_t **item = lists->items;
    while (!(reader->next = refill(*item, first)) && item < lists->items + KEPT_ITEMS - 1)
        item++;
    if (!reader->next) {
        reader->next = end_of_value(first);
        json_decref(*item);
        *item = json_loadb(first, (size_t)(reader->next - first), JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, NULL);
    }
    for (; item > lists->items; item--)
        SWAP(json_t *, item[0], item[-1]);
    if (!*item || (*reader->next != ',' && *reader->next != ']'))
        refuse_text(lists);
    return *item;
}
