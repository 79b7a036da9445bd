#include "item_json.h"

#include "names.h"

static rollout_place read_place(struct fields fields)
{
    bool is_geo = field(fields, "lon") || field(fields, "lat"), is_plane = field(fields, "x") || field(fields, "y");
    if (is_geo && is_plane)
        refuse_at(fields.where, "give either \"lon\" and \"lat\", or \"x\" and \"y\"");
    if (!is_geo && !is_plane)
        return (rollout_place){ROLLOUT_NO_METRIC};
    const char *x = is_geo ? "lon" : "x", *y = is_geo ? "lat" : "y";
    require_field(fields, x);
    require_field(fields, y);
    return (rollout_place){is_geo ? ROLLOUT_GEO : ROLLOUT_PLANE, field_number(fields, x, 0),
                           field_number(fields, y, 0)};
}

static struct id_list read_ids(struct arena *arena, struct fields fields, const char *key)
{
    json_t *array = field_array(fields, key);
    size_t count = json_array_size(array);
    const char **ids = NEW(arena, const char *, count);
    struct id_buffer *buffers = NEW(arena, struct id_buffer, count);
    for (size_t i = 0; i < count; i++)
        ids[i] = as_id(json_array_get(array, i), AT_INDEX(AT_KEY(fields.where, key), i), &buffers[i]);
    return (struct id_list){ids, count};
}

static struct share_list read_shares(struct arena *arena, struct fields fields, const char *key)
{
    json_t *array = field_array(fields, key);
    double *shares = NEW(arena, double, json_array_size(array));
    if (json_array_size(array) == 0)
        refuse_at(AT_KEY(fields.where, key), "\"%s\" is empty; give at least one share, or leave the key out", key);
    for (size_t i = 0; i < json_array_size(array); i++) {
        if (!json_is_number(json_array_get(array, i)))
            refuse_at(AT_INDEX(AT_KEY(fields.where, key), i), "this must be a share, such as 0.25");
        shares[i] = json_number_value(json_array_get(array, i));
    }
    return (struct share_list){shares, json_array_size(array)};
}

static struct region_list read_regions(struct arena *arena, struct fields fields, const char *key)
{
    struct fields given = fields_of(field(fields, key), AT_KEY(fields.where, key), NULL);
    rollout_region_share *regions = NEW(arena, rollout_region_share, json_object_size(given.object));
    size_t count = 0;
    for (void *at = json_object_iter(given.object); at; at = json_object_iter_next(given.object, at))
        regions[count++] =
            (rollout_region_share){json_object_iter_key(at), field_number(given, json_object_iter_key(at), NAN)};
    return (struct region_list){regions, count};
}

static void read_value(struct fields fields, const struct key *key, void *item, struct arena *arena,
                       struct id_buffer *buffer)
{
    switch (key->type) {
    case KEY_ID:
    case KEY_REFERENCE:
        MEMBER(const char *, item, key) = field_id(fields, key->name, buffer);
        break;
    case KEY_TEXT:
        MEMBER(const char *, item, key) = field_string(fields, key->name);
        break;
    case KEY_IDS:
        key_set_ids(key, item, read_ids(arena, fields, key->name));
        break;
    case KEY_SHARES:
        key_set_shares(key, item, read_shares(arena, fields, key->name));
        break;
    case KEY_REGIONS:
        key_set_regions(key, item, read_regions(arena, fields, key->name));
        break;
    case KEY_FLAG:
        key_set_number(key, item, field_bool(fields, key->name, false));
        break;
    case KEY_LEVEL:
        key_set_number(key, item, field_int(fields, key->name, ROLLOUT_NO_LEVEL));
        break;
    case KEY_METRIC:
        key_set_number(key, item, field_choice(fields, key->name, metric_names, ROLLOUT_NO_METRIC));
        break;
    default:
        key_set_number(key, item, field_number(fields, key->name, NAN));
    }
}

static _Noreturn void refuse_key(struct fields fields, const struct key_table *table, const char *const *others,
                                 const char *name)
{
    const char *known[3 * MOST_KEYS] = {0}, **next = known;
    FOR_EACH_KEY (key, table) {
        for (int i = 0; i < (key->type == KEY_PLACE ? coordinate_keys.count : 1); i++)
            *next++ = key->type == KEY_PLACE ? coordinate_keys.keys[i].name : key->name;
    }
    while (*others)
        *next++ = *others++;
    refuse_unknown_key(fields.where, name, known);
}

/* A coordinate stands for the place. NULL for one of the others. */
static const struct key *find_key(struct fields fields, const struct key_table *table, const char *const *others,
                                  const char *name)
{
    const struct key *key = key_named(table, name);
    if (key && key->type != KEY_PLACE)
        return key;
    key = key_named(&coordinate_keys, name) ? key_named(table, "place") : NULL;
    if (!key && others && name_position(others, name) == NONE)
        refuse_key(fields, table, others, name);
    return key;
}

void check_item_keys(struct fields fields, const struct key_table *table, const char *const *others)
{
    for (void *at = json_object_iter(fields.object); at; at = json_object_iter_next(fields.object, at))
        find_key(fields, table, others, json_object_iter_key(at));
}

void read_item(struct fields fields, const struct key_table *table, const char *const *others, void *item,
               struct item_buffers *buffers)
{
    const struct key *place = NULL;
    for (void *at = json_object_iter(fields.object); at; at = json_object_iter_next(fields.object, at)) {
        const struct key *key = find_key(fields, table, others, json_object_iter_key(at));
        if (key && key->type == KEY_PLACE)
            place = key;
        else if (key && !json_is_null(json_object_iter_value(at)))
            read_value(fields, key, item, buffers->arena, &buffers->ids[key - table->keys]);
    }
    if (place)
        MEMBER(rollout_place, item, place) = read_place(fields);
}

static void write_value(json_t *object, const struct key *key, const void *item)
{
    if (key_is_text(key)) {
        put_string(object, key->name, MEMBER(const char *const, item, key));
    } else if (key->type == KEY_IDS) {
        struct id_list ids = key_get_ids(key, item);
        json_t *array = put(object, key->name, json_array());
        for (size_t i = 0; ids.at && i < ids.count; i++)
            push(array, json_string(ids.at[i]));
    } else if (key->type == KEY_SHARES) {
        json_t *array = put(object, key->name, json_array());
        FOR_EACH_ITEM (share, key_get_shares(key, item).at, key_get_shares(key, item).count)
            push(array, json_real(*share));
    } else if (key->type == KEY_REGIONS) {
        json_t *shares = put(object, key->name, json_object());
        FOR_EACH_ITEM (entry, key_get_regions(key, item).at, key_get_regions(key, item).count)
            put_number(shares, entry->region, entry->share);
    } else if (key->type == KEY_PLACE) {
        rollout_place place = MEMBER(const rollout_place, item, key);
        put_number(object, place.metric == ROLLOUT_GEO ? "lon" : "x", place.x);
        put_number(object, place.metric == ROLLOUT_GEO ? "lat" : "y", place.y);
    } else if (key->type == KEY_FLAG) {
        put(object, key->name, json_boolean(MEMBER(const bool, item, key)));
    } else if (key->type == KEY_METRIC) {
        put_string(object, key->name, metric_names[MEMBER(const rollout_metric, item, key)]);
    } else {
        put_number(object, key->name, key_get_number(key, item));
    }
}

void write_item(json_t *object, const struct key_table *table, const void *item)
{
    FOR_EACH_KEY (key, table) {
        if (!key_has_default(key, item))
            write_value(object, key, item);
    }
}
