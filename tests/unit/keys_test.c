/* The instance's JSON Schema says what the tables of keys say. */
#include "json.h"
#include "keys/keys.h"
#include "suites.h"

static json_t *definition(json_t *schema, const char *name)
{
    return json_object_get(json_object_get(schema, "$defs"), name);
}

static json_t *resolved(json_t *schema, json_t *property)
{
    const char *reference = json_string_value(json_object_get(property, "$ref"));
    return reference ? definition(schema, strrchr(reference, '/') + 1) : property;
}

static void check_key(json_t *schema, json_t *object, const struct key *key)
{
    static const char *const types[] = {[KEY_TEXT] = "string",     [KEY_IDS] = "array",    [KEY_NUMBER] = "number",
                                        [KEY_OPTIONAL] = "number", [KEY_FLAG] = "boolean", [KEY_LEVEL] = "integer",
                                        [KEY_METRIC] = NULL,       [KEY_SHARES] = "array", [KEY_REGIONS] = "object"};
    json_t *property = resolved(schema, json_object_get(json_object_get(object, "properties"), key->name));
    ck_assert_msg(property, "the schema lacks %s", key->name);
    bool is_number = key->type == KEY_NUMBER || key->type == KEY_OPTIONAL, is_required = false;
    if (key->type == KEY_ID || key->type == KEY_REFERENCE)
        ck_assert_ptr_eq(property, definition(schema, "id"));
    else
        ck_assert_pstr_eq(json_string_value(json_object_get(property, "type")),
                          is_number && key->range.is_whole ? "integer" : types[key->type]);
    if (is_number)
        ck_assert_msg(number_at(property, "minimum") == key->range.least &&
                          number_at(property, "maximum") == key->range.most,
                      "%s has another range", key->name);
    json_t *required = json_object_get(object, "required");
    for (size_t i = 0; i < json_array_size(required); i++)
        is_required |= strcmp(json_string_value(json_array_get(required, i)), key->name) == 0;
    /* A cable has no sensible default for either of its numbers. */
    ck_assert(is_required == (key->type == KEY_ID || key_named(&cable_keys, key->name) == key));
}

START_TEST(the_schema_has_each_key_and_no_other)
{
    /* Beside its keys, an object has members that hold other objects. */
    const struct {
        const struct key_table *keys;
        int others;
    } objects[] = {{&instance_keys, 5}, {&network_keys, 4}, {&level_keys, 1}, {&site_keys}, {&tier_keys, 2},
                   {&cable_keys},       {&built_hub_keys},  {&node_keys},     {&link_keys}, {&demand_keys}};
    json_t *schema = json_load_file(SOURCE_FOLDER "/proto/schemas/instance.schema.json", 0, NULL);
    for (int i = 0; i < LENGTH(objects); i++) {
        json_t *object = i == 0 ? schema : definition(schema, objects[i].keys->noun);
        int count = objects[i].others;
        FOR_EACH_KEY (key, objects[i].keys) {
            const struct key_table *parts = key->type == KEY_PLACE ? &coordinate_keys : &(struct key_table){"", key, 1};
            FOR_EACH_KEY (part, parts)
                check_key(schema, object, part);
            count += parts->count;
        }
        ck_assert_int_eq(json_object_size(json_object_get(object, "properties")), count);
    }
    json_decref(schema);
}
END_TEST

void add_keys_tests(TCase *tests)
{
    tcase_add_test(tests, the_schema_has_each_key_and_no_other);
}
