#include "model/records.h"

#define IN_SITE(name, ...) offsetof(struct site, name),
#define IN_NODE(name, ...) offsetof(struct node, name),
#define IN_LINK(name, ...) offsetof(struct link, name),
#define IN_DEMAND(name, ...) offsetof(struct demand, name),
#define IN_LEVEL(name, ...) offsetof(struct level, name),

const struct record_type site_record = {&site_keys, (const size_t[]){SITE_KEYS(IN_SITE)}};
const struct record_type node_record = {&node_keys, (const size_t[]){NODE_KEYS(IN_NODE)}};
const struct record_type link_record = {&link_keys, (const size_t[]){LINK_KEYS(IN_LINK)}};
const struct record_type demand_record = {&demand_keys, (const size_t[]){DEMAND_KEYS(IN_DEMAND)}};
const struct record_type level_record = {&level_keys, (const size_t[]){LEVEL_KEYS(IN_LEVEL)}};

static void *slot_of(const struct record_type *type, const struct key *key, const void *record)
{
    return (char *)record + type->offset[key - type->table->keys];
}

static int intern(struct arena *arena, struct symbols *symbols, const char *text)
{
    return text ? id_intern(arena, &symbols->texts, text) : NONE;
}

static struct slice intern_all(struct arena *arena, struct symbols *symbols, struct id_list ids)
{
    int first = symbols->lists.count;
    for (size_t i = 0; i < ids.count; i++) {
        int symbol = intern(arena, symbols, ids.at[i]);
        PUSH(arena, symbols->lists, symbol);
    }
    return (struct slice){first, symbols->lists.count - first};
}

struct region_list regions_copy(struct arena *arena, struct region_list regions)
{
    rollout_region_share *copy = regions.at ? NEW(arena, rollout_region_share, regions.count) : NULL;
    for (size_t i = 0; copy && i < regions.count; i++)
        copy[i] = (rollout_region_share){arena_string(arena, regions.at[i].region), regions.at[i].share};
    return (struct region_list){copy, copy ? regions.count : 0};
}

static bool same_regions(struct region_list a, struct region_list b)
{
    bool is_same = !a.at == !b.at && a.count == b.count;
    for (size_t i = 0; is_same && a.at && i < a.count; i++)
        is_same = a.at[i].share == b.at[i].share && strcmp(a.at[i].region, b.at[i].region) == 0;
    return is_same;
}

/* A level is stored again with each batch of its demand, mostly unchanged. */
static void store_regions(struct arena *arena, struct region_list *slot, struct region_list given)
{
    *slot = given.at && same_regions(*slot, given) ? *slot : regions_copy(arena, given);
}

void record_store(struct arena *arena, struct symbols *symbols, const struct record_type *type, const void *item,
                  void *record)
{
    FOR_EACH_KEY (key, type->table) {
        void *slot = slot_of(type, key, record);
        if (key_is_text(key))
            *(int *)slot = intern(arena, symbols, MEMBER(const char *const, item, key));
        else if (key->type == KEY_IDS)
            *(struct slice *)slot = intern_all(arena, symbols, key_get_ids(key, item));
        else if (key->type == KEY_REGIONS)
            store_regions(arena, slot, key_get_regions(key, item));
        else if (key->type == KEY_PLACE)
            *(rollout_place *)slot = MEMBER(const rollout_place, item, key);
        else if (key->type == KEY_FLAG)
            *(bool *)slot = MEMBER(const bool, item, key);
        else if (key->type == KEY_LEVEL)
            *(int *)slot = MEMBER(const int, item, key);
        else
            *(double *)slot = key_get_number(key, item);
    }
}

void record_load(const struct symbols *symbols, const struct record_type *type, const void *record, void *item)
{
    FOR_EACH_KEY (key, type->table) {
        const void *slot = slot_of(type, key, record);
        if (key_is_text(key))
            MEMBER(const char *, item, key) = id_text(&symbols->texts, *(const int *)slot);
        else if (key->type == KEY_IDS)
            key_set_ids(key, item, (struct id_list){NULL, (size_t)((const struct slice *)slot)->count});
        else if (key->type == KEY_REGIONS)
            key_set_regions(key, item, *(const struct region_list *)slot);
        else if (key->type == KEY_PLACE)
            MEMBER(rollout_place, item, key) = *(const rollout_place *)slot;
        else if (key->type == KEY_FLAG)
            MEMBER(bool, item, key) = *(const bool *)slot;
        else if (key->type == KEY_LEVEL)
            MEMBER(int, item, key) = *(const int *)slot;
        else
            key_set_number(key, item, *(const double *)slot);
    }
}

bool same_place(rollout_place a, rollout_place b)
{
    return a.metric == b.metric && (a.metric == ROLLOUT_NO_METRIC || (a.x == b.x && a.y == b.y));
}

static bool same_list(const struct symbols *symbols, struct slice a, struct slice b)
{
    const int *lists = symbols->lists.at;
    return a.count == b.count &&
           (a.count == 0 || memcmp(lists + a.first, lists + b.first, (size_t)a.count * sizeof *lists) == 0);
}

static bool same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static bool same_value(const struct symbols *symbols, enum key_type type, const void *a, const void *b)
{
    switch (type) {
    case KEY_IDS:
        return same_list(symbols, *(const struct slice *)a, *(const struct slice *)b);
    case KEY_REGIONS:
        return same_regions(*(const struct region_list *)a, *(const struct region_list *)b);
    case KEY_PLACE:
        return same_place(*(const rollout_place *)a, *(const rollout_place *)b);
    case KEY_FLAG:
        return *(const bool *)a == *(const bool *)b;
    case KEY_NUMBER:
    case KEY_OPTIONAL:
        return same_number(*(const double *)a, *(const double *)b);
    default:
        return *(const int *)a == *(const int *)b;
    }
}

const struct key *record_difference(const struct symbols *symbols, const struct record_type *type, const void *a,
                                    const void *b)
{
    FOR_EACH_KEY (key, type->table) {
        if (!same_value(symbols, key->type, slot_of(type, key, a), slot_of(type, key, b)))
            return key;
    }
    return NULL;
}

void record_set_defaults(const struct record_type *type, void *record)
{
    union {
        rollout_site site;
        rollout_link link;
        rollout_level level;
        rollout_demand demand;
    } item;
    keys_set_defaults(type->table, &item);
    /* The defaults have no texts, so nothing is allocated. */
    record_store(NULL, &(struct symbols){0}, type, &item, record);
}
