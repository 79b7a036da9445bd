/* How an instance is stored: arrays of records that only grow, which makes a revert little more than a truncation. */
#pragma once

#include "model/problem.h"
#include "model/records.h"

/* The items that have a symbol as their id, or NONE. */
struct id_index {
    int site, node, link, last_entry;
};

/* A record as it was before it changed. */
struct overwritten {
    const struct record_type *type;
    int index;
    union {
        struct site site;
        struct node node;
        struct link link;
        struct demand entry;
    };
};

typedef VEC(struct level) level_vec;

struct scenario {
    const char *name;
    double probability, marked_probability;
    rollout_instance *forecast; /* in an arena of its own, which also holds the name */
};

struct rollout_instance {
    struct arena *arena;
    const struct problem *problem;
    rollout_network network;
    struct symbols symbols;
    VEC(struct id_index) by_id; /* by symbol */
    VEC(struct site) sites;
    VEC(struct node) nodes;
    VEC(struct link) links;
    VEC(struct demand) demand;
    level_vec levels; /* rising */
    VEC(struct scenario) scenarios;
    bool is_forecast; /* of a scenario */
    struct {
        int symbols, lists, sites, nodes, links, demand, scenarios;
        level_vec levels;
        VEC(struct overwritten) overwritten;
    } mark;
};

/* These do the work of the public functions of like names, and fail by unwinding. */
rollout_instance *instance_create(struct arena *arena, const struct problem *problem, const rollout_network *network);
void instance_copy_items(rollout_instance *copy, const rollout_instance *original);
void instance_copy_scenarios(rollout_instance *copy, const rollout_instance *original);
void instance_add_site(rollout_instance *instance, const rollout_site *given);
void instance_add_node(rollout_instance *instance, const rollout_node *given);
void instance_add_link(rollout_instance *instance, const rollout_link *given);
void instance_add_demand(rollout_instance *instance, const rollout_demand *given);
void instance_set_site(rollout_instance *instance, const rollout_site *given);
void instance_set_node(rollout_instance *instance, const rollout_node *given);
void instance_set_link(rollout_instance *instance, const rollout_link *given);
void instance_set_level(rollout_instance *instance, const rollout_level *given);
void instance_clear_demand(rollout_instance *instance, int level);
rollout_instance *instance_set_scenario(rollout_instance *instance, const char *name, double probability);
void instance_mark(rollout_instance *instance);
void instance_revert(rollout_instance *instance);

static inline const char *symbol_text(const rollout_instance *instance, int symbol)
{
    return id_text(&instance->symbols.texts, symbol);
}

/* NONE where no item has this text as its id or among its values. */
static inline int find_symbol(const rollout_instance *instance, const char *text)
{
    int symbol = id_find(&instance->symbols.texts, text);
    return symbol < instance->by_id.count ? symbol : NONE;
}

static inline struct id_index find_id(const rollout_instance *instance, const char *id)
{
    int symbol = find_symbol(instance, id);
    return symbol == NONE ? (struct id_index){NONE, NONE, NONE, NONE} : instance->by_id.at[symbol];
}

/* The position of the first level at or after `number`. */
int level_position(const rollout_instance *instance, int number);
/* The position of exactly that level, or NONE. */
int level_index(const rollout_instance *instance, int number);
/* False once its level has been cleared. */
bool entry_is_live(const rollout_instance *instance, int entry);
/* Of the live entries from `last_entry` back, the one at the earliest level, and the one at this level; or NONE. */
int first_entry(const rollout_instance *instance, int last_entry);
int entry_at_level(const rollout_instance *instance, int last_entry, int level);
/* Whether the demand points stand in for sites. */
bool sites_are_implied(const rollout_instance *instance);
