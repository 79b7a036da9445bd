#include "keys/keys.h"

#define DESCRIBE(item, name, type, member, usual, range, problems) \
    {#name, KEY_##type, problems, offsetof(item, member), usual, {RANGE_##range}},
#define OF_NETWORK(...) DESCRIBE(rollout_network, __VA_ARGS__)
#define OF_SITE(...) DESCRIBE(rollout_site, __VA_ARGS__)
#define OF_NODE(...) DESCRIBE(rollout_node, __VA_ARGS__)
#define OF_LINK(...) DESCRIBE(rollout_link, __VA_ARGS__)
#define OF_LEVEL(...) DESCRIBE(rollout_level, __VA_ARGS__)
#define OF_DEMAND(...) DESCRIBE(rollout_demand, __VA_ARGS__)

#define OF_TIER(...) DESCRIBE(rollout_tier, __VA_ARGS__)
#define OF_CABLE(...) DESCRIBE(rollout_cable, __VA_ARGS__)
#define OF_BUILT_HUB(...) DESCRIBE(rollout_built_hub, __VA_ARGS__)
#define TABLE(noun, ...)                                                 \
    static const struct key noun##_rows[] = {__VA_ARGS__};               \
    _Static_assert(LENGTH(noun##_rows) <= MOST_KEYS, "raise MOST_KEYS"); \
    const struct key_table noun##_keys = {#noun, noun##_rows, LENGTH(noun##_rows)}

TABLE(instance, INSTANCE_KEYS(OF_NETWORK));
TABLE(network, NETWORK_KEYS(OF_NETWORK));
TABLE(site, SITE_KEYS(OF_SITE));
TABLE(node, NODE_KEYS(OF_NODE));
TABLE(link, LINK_KEYS(OF_LINK));
TABLE(level, LEVEL_KEYS(OF_LEVEL));
TABLE(demand, DEMAND_KEYS(OF_DEMAND));
TABLE(tier, TIER_KEYS(OF_TIER));
TABLE(cable, CABLE_KEYS(OF_CABLE));
TABLE(built_hub, BUILT_HUB_KEYS(OF_BUILT_HUB));
TABLE(coordinate, {"lon", KEY_NUMBER, IN_ALL, offsetof(rollout_place, x), NAN, {-180, 180}},
      {"lat", KEY_NUMBER, IN_ALL, offsetof(rollout_place, y), NAN, {-90, 90}},
      {"x", KEY_NUMBER, IN_ALL, offsetof(rollout_place, x), NAN, {-1e30, 1e30}},
      {"y", KEY_NUMBER, IN_ALL, offsetof(rollout_place, y), NAN, {-1e30, 1e30}});

const struct key *key_named(const struct key_table *table, const char *name)
{
    FOR_EACH_KEY (key, table) {
        if (*key->name == *name && strcmp(key->name, name) == 0)
            return key;
    }
    return NULL;
}

double key_get_number(const struct key *key, const void *item)
{
    switch (key->type) {
    case KEY_OPTIONAL:
        return MEMBER(const rollout_optional, item, key).is_given ? MEMBER(const rollout_optional, item, key).value
                                                                  : NAN;
    case KEY_FLAG:
        return MEMBER(const bool, item, key);
    case KEY_LEVEL:
        return MEMBER(const int, item, key) == ROLLOUT_NO_LEVEL ? NAN : (double)MEMBER(const int, item, key);
    case KEY_METRIC:
        return MEMBER(const rollout_metric, item, key);
    default:
        return MEMBER(const double, item, key);
    }
}

void key_set_number(const struct key *key, void *item, double number)
{
    switch (key->type) {
    case KEY_OPTIONAL:
        MEMBER(rollout_optional, item, key) = (rollout_optional){!isnan(number), isnan(number) ? 0 : number};
        break;
    case KEY_FLAG:
        MEMBER(bool, item, key) = number > 0;
        break;
    case KEY_LEVEL:
        MEMBER(int, item, key) = isnan(number) ? ROLLOUT_NO_LEVEL : (int)number;
        break;
    case KEY_METRIC:
        MEMBER(rollout_metric, item, key) = (rollout_metric)number;
        break;
    default:
        MEMBER(double, item, key) = number;
    }
}

struct id_list key_get_ids(const struct key *key, const void *item)
{
    struct id_list ids;
    memcpy(&ids, (const char *)item + key->offset, sizeof ids);
    return ids;
}

void key_set_ids(const struct key *key, void *item, struct id_list ids)
{
    memcpy((char *)item + key->offset, &ids, sizeof ids);
}

struct share_list key_get_shares(const struct key *key, const void *item)
{
    struct share_list shares;
    memcpy(&shares, (const char *)item + key->offset, sizeof shares);
    return shares;
}

void key_set_shares(const struct key *key, void *item, struct share_list shares)
{
    memcpy((char *)item + key->offset, &shares, sizeof shares);
}

struct region_list key_get_regions(const struct key *key, const void *item)
{
    struct region_list regions;
    memcpy(&regions, (const char *)item + key->offset, sizeof regions);
    return regions;
}

void key_set_regions(const struct key *key, void *item, struct region_list regions)
{
    memcpy((char *)item + key->offset, &regions, sizeof regions);
}

void keys_set_defaults(const struct key_table *table, void *item)
{
    FOR_EACH_KEY (key, table) {
        if (key_is_text(key))
            MEMBER(const char *, item, key) = NULL;
        else if (key->type == KEY_IDS)
            key_set_ids(key, item, (struct id_list){0});
        else if (key->type == KEY_SHARES)
            key_set_shares(key, item, (struct share_list){0});
        else if (key->type == KEY_REGIONS)
            key_set_regions(key, item, (struct region_list){0});
        else if (key->type == KEY_PLACE)
            MEMBER(rollout_place, item, key) = (rollout_place){ROLLOUT_NO_METRIC};
        else
            key_set_number(key, item, key->usual);
    }
}

bool key_has_default(const struct key *key, const void *item)
{
    if (key_is_text(key))
        return !MEMBER(const char *const, item, key);
    if (key->type == KEY_IDS)
        return key_get_ids(key, item).count == 0;
    if (key->type == KEY_SHARES)
        return key_get_shares(key, item).count == 0;
    if (key->type == KEY_REGIONS)
        return !key_get_regions(key, item).at;
    if (key->type == KEY_PLACE)
        return MEMBER(const rollout_place, item, key).metric == ROLLOUT_NO_METRIC;
    double number = key_get_number(key, item);
    return isnan(key->usual) ? isnan(number) : number == key->usual;
}
