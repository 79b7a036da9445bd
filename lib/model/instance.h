/* How an instance is stored: arrays that only grow, with every string as a symbol. That makes a copy a few memcpy
 * calls, and a revert a truncation. */
#pragma once

#include "base/id_table.h"

struct site {
    int id, name;
    rollout_place place;
    double radius;
    rollout_terms terms;
    int first_cover, cover_count;
};

struct node {
    int id, name;
    rollout_place place;
};

struct link {
    int id, from, to;
    rollout_terms terms;
};

/* One naming of a demand item at one level. */
struct mention {
    int id, name, level;
    int previous; /* the id's mention before this one */
    rollout_place place;
    double weight, penalty;
};

struct level {
    int number, label;
    double weight, budget, coverage;
    int demand_count;
    int cleared_before; /* its mentions below this index no longer count */
};

/* What a symbol is the id of. */
struct meaning {
    int site, node, link, last_mention;
};

typedef VEC(struct level) level_vec;

struct rollout_instance {
    struct arena *arena;
    const struct problem *problem;
    rollout_network network;
    struct id_table symbols;
    VEC(struct meaning) meanings;
    VEC(struct site) sites;
    VEC(struct node) nodes;
    VEC(struct link) links;
    VEC(struct mention) mentions;
    int_vec covers;
    level_vec levels; /* rising */
    struct {
        int symbols, sites, nodes, links, mentions, covers;
        level_vec levels;
    } mark;
};

static inline const char *symbol_text(const rollout_instance *instance, int symbol)
{
    return id_text(&instance->symbols, symbol);
}

/* The position of the first level at or after `number`. */
int level_position(const rollout_instance *instance, int number);
/* The position of exactly that level, or NONE. */
int level_index(const rollout_instance *instance, int number);
bool mention_counts(const rollout_instance *instance, int mention);
/* The id's mention at its earliest level, or NONE. */
int first_mention(const rollout_instance *instance, int symbol);
/* Whether the demand points stand in for sites. */
bool sites_are_implied(const rollout_instance *instance);

/* Each refuses what is wrong with one item on its own. */
void validate_network(const struct problem *problem, const rollout_network *network);
void validate_discount_rate(double rate);
void validate_site(const rollout_instance *instance, const rollout_site *site);
void validate_node(const rollout_node *node);
void validate_link(const rollout_instance *instance, const rollout_link *link);
void validate_level(const rollout_instance *instance, const rollout_level *level);
void validate_demand(const rollout_instance *instance, const rollout_demand *demand);
