/* Which row is the header, and which column means what. */
#pragma once

#include "import/formats/table.h"
#include "keys/keys.h"
#include "settings/values.h"

/* These have readers of their own. After them, each plain key of a site, link or demand item is a role too. */
enum role {
    ROLE_ID,
    ROLE_NAME,
    ROLE_LON,
    ROLE_LAT,
    ROLE_X,
    ROLE_Y,
    ROLE_YEAR,
    ROLE_WEIGHT,
    ROLE_COST,
    ROLE_COST_PER_METRE,
    ROLE_OPEX,
    ROLE_RADIUS,
    ROLE_FROM,
    ROLE_TO,
    ROLE_SITE,
    ROLE_POINT,
    ROLE_DISTANCE,
    ROLE_SIGNAL,
    ROLE_LENGTH,
    ROLE_REVERSE_COST,
    ROLE_SCENARIO,
    ROLE_WKT,
    ROLE_STATUS,
    ROLE_CLASS,
    ROLE_TUNNEL,
    ROLE_BRIDGE,
    ROLE_TIER,
    ROLE_ITEM,
    ROLE_ACTION,
    /* All from here on are numbers, but for the keys that hold ids. */
    ROLE_PORTS,
    ROLE_SPLIT,
    ROLE_LOSS,
    ROLE_BOXES,
    ROLE_HEIGHT,
    ROLE_POWER,
    ROLE_FREQUENCY,
    ROLE_AZIMUTH,
    ROLE_BEAMWIDTH,
    FIRST_PLAIN_ROLE,
    MOST_ROLES = 64
};

typedef uint64_t role_set;

#define ROLE(name) ((role_set)1 << ROLE_##name)
#define PLACE_ROLES (ROLE(LON) | ROLE(LAT) | ROLE(X) | ROLE(Y) | ROLE(WKT))

struct choice {
    enum role role;
    const char *header; /* "" for none */
    bool was_found;
};

struct open_ledger {
    struct ledger *ledger;
};

/* What all files of one command share. */
struct import {
    struct arena *arena;
    const struct settings *settings;
    VEC(struct choice) choices; /* by --column */
    bool is_chosen[MOST_ROLES];
    VEC(struct condition) conditions; /* of --where */
    VEC(struct open_ledger) ledgers;
    bool expects_degrees;      /* so an x and a y that could be degrees are */
    const struct area *within; /* or NULL */
    const char *currency;
};

/* Takes what --column says. */
void read_choices(struct import *import);

/* NULL after the last. */
const char *role_name(enum role role);
/* MOST_ROLES where the key is none. */
enum role role_of_key(const struct key *key);
/* Those of an item's numbers, flags, years and references that apply to the problem. */
role_set roles_of_keys(const struct key_table *keys, enum problem_set problem);

/* Takes the row that looks most like a header, and returns how many of its cells name a role. */
int find_header(const struct import *import, struct table *table);
void assign_roles(struct import *import, struct table *table, role_set roles);
/* Says in a note and in the ledger which columns are used. */
void note_roles(const struct table *table, bool is_layer);
void require_role(const struct table *table, enum role role);
/* The unit that the role's header names, as in "Distance (km)". */
struct quantity header_unit(const struct table *table, enum role role);

static inline bool has_role(const struct table *table, enum role role)
{
    return role < MOST_ROLES && table->column[role] != NONE;
}
