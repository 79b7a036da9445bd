#include "import/changes/replacements.h"

#include "settings/files.h"

#include "instance_json.h"

static void *take_lists(struct arena *arena, json_t *document, void *unused)
{
    (void)unused;
    struct fields top = fields_of(document, NULL, NULL);
    if (field(top, "network"))
        top = fields_of(field(fields_of(document, NULL, KEYS("network")), "network"), AT_KEY(NULL, "network"), NULL);
    fields_of(top.object, top.where, KEYS(ITEM_LISTS));
    for (const char *const *key = KEYS(ITEM_LISTS); *key; key++)
        field_array(top, *key);
    return owned(arena, json_deep_copy(top.object));
}

struct replacements read_replacements(struct arena *arena, const char *path)
{
    return (struct replacements){NULL, read_json_file(arena, path, take_lists, NULL)};
}

struct replacements list_replacements(struct arena *arena, const rollout_instance *current,
                                      const rollout_instance *edited)
{
    struct replacements lists = {owned(arena, json_object()), owned(arena, json_object())};
    for (int number = 0; number < ITEM_KINDS; number++) {
        struct item_kind old = item_kind(current, number), new = item_kind(edited, number);
        json_t *added = put(lists.added, new.key, json_array()), *replaced = put(lists.replaced, new.key, json_array());
        for (size_t i = 0; i < new.count; i++) {
            json_t *list = i < old.count ? replaced : added, *item = push(list, json_object()),
                   *before = push(list, json_object());
            new.write(item, edited, i);
            if (i < old.count)
                old.write(before, current, i);
            bool is_same = json_equal(item, before);
            for (int extra = 0; extra < 1 + is_same; extra++)
                json_array_remove(list, json_array_size(list) - 1);
        }
    }
    if (json_array_size(json_object_get(lists.added, "sites")) > 0)
        note(
            "the session's demand points are now listed as its sites; demand that is added later is no site by itself");
    return lists;
}
