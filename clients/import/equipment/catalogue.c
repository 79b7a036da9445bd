#include "import/equipment/catalogue.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "import/columns/cells.h"
#include "import/columns/read.h"
#include "import/equipment/optics.h"
#include "settings/notes.h"

enum item { BOX, SPLITTER, CABLE };
static const char *const item_names[] = {"box", "splitter", "cable", NULL};
enum { LARGEST_COUNT = 1000000 };

struct entry {
    int row[CABLE + 1]; /* the last of each item, or NONE */
    double loss[CABLE]; /* or NAN */
    VEC(rollout_cable) cables;
};

struct catalogue {
    struct arena *arena;
    struct table *table;
    enum role fibres;
    double spare;
    tier_vec tiers;
    struct entry entries[ROLLOUT_MAX_TIERS];
};

int find_tier(tier_vec tiers, const char *name)
{
    int tier = tiers.count - 1;
    while (tier >= 0 && strcasecmp(tiers.at[tier].name, name) != 0)
        tier--;
    return tier;
}

static double amount_in(struct table *table, int row, enum role role, double absent)
{
    double value = cell_number(table, row, role, absent);
    if (value < 0)
        refuse_row(table, row, "its %s is below 0", role_name(role));
    return value;
}

static double whole_number(const struct table *table, int row, enum role role, double value, double least)
{
    if (!(value >= least && value <= LARGEST_COUNT) || value != floor(value))
        refuse_row(table, row, "its %s must be a whole number from %g to %d, not \"%s\"", role_name(role), least,
                   LARGEST_COUNT, cell_text(table, row, role));
    return value;
}

/* One can always be used, as in a drop cable. */
static double usable(const struct catalogue *catalogue, int row, enum role role)
{
    struct table *table = catalogue->table;
    double count = whole_number(table, row, role, cell_number(table, row, role, INFINITY), 1);
    return fmax(1, floor(count * (1 - catalogue->spare) + 1e-9));
}

static void refuse_other_cells(const struct catalogue *catalogue, int row, enum item item)
{
    const role_set own[] = {[BOX] = ROLE(PORTS) | ROLE(RADIUS) | ROLE(LOSS),
                            [SPLITTER] = ROLE(SPLIT) | ROLE(LOSS),
                            [CABLE] = ROLE(COST_PER_METRE) | (role_set)1 << catalogue->fibres};
    role_set others = (own[BOX] | own[SPLITTER] | own[CABLE]) & ~own[item];
    for (enum role role = 0; role_name(role); role++) {
        if ((others >> role & 1) && cell_text(catalogue->table, row, role))
            refuse_row(catalogue->table, row, "a %s has no %s; leave that cell empty", item_names[item],
                       role == ROLE_RADIUS ? "reach" : role_name(role));
    }
}

static void read_box(const struct catalogue *catalogue, int row, rollout_tier *tier)
{
    struct table *table = catalogue->table;
    struct quantity reach = cell_quantity(table, row, ROLE_RADIUS);
    if (reach.dimension == DURATION || reach.value == 0)
        refuse_row(table, row, "its reach must be a length above 0, or empty for no limit");
    tier->cost = amount_in(table, row, ROLE_COST, INFINITY);
    if (!isnan(reach.value))
        tier->reach = (rollout_optional){true, reach.value};
    if (cell_text(table, row, ROLE_PORTS))
        tier->ports = (rollout_optional){true, usable(catalogue, row, ROLE_PORTS)};
}

static void read_splitter(const struct catalogue *catalogue, int row, rollout_tier *tier)
{
    struct table *table = catalogue->table;
    const char *text = cell_required(table, row, ROLE_SPLIT);
    bool is_ratio = text[0] == '1' && text[1] && strchr(":x/", text[1]);
    struct number split = scan_number(is_ratio ? text + 2 : text);
    tier->split = (rollout_optional){true, whole_number(table, row, ROLE_SPLIT, *split.unit ? NAN : split.value, 2)};
    tier->splitter_cost = amount_in(table, row, ROLE_COST, INFINITY);
    double least = 10 * log10(tier->split.value);
    if (cell_number(table, row, ROLE_LOSS, least) < least)
        refuse_row(table, row, "no splitter of 1:%.0f loses less than %.1f dB", tier->split.value, least);
}

static void read_cable(const struct catalogue *catalogue, int row, struct entry *entry)
{
    struct table *table = catalogue->table;
    bool has_rate = cell_text(table, row, ROLE_COST_PER_METRE);
    if (has_rate && cell_text(table, row, ROLE_COST))
        refuse_row(table, row, "a cable is priced by the metre; give its cost or its cost_per_metre, not both");
    rollout_cable cable = {cell_text(table, row, ROLE_NAME), usable(catalogue, row, catalogue->fibres),
                           amount_in(table, row,
                                     has_rate || !cell_text(table, row, ROLE_COST) ? ROLE_COST_PER_METRE : ROLE_COST,
                                     INFINITY)};
    if (!cable.name)
        cable.name = arena_printf(catalogue->arena, "%.0ff", cell_number(table, row, catalogue->fibres, INFINITY));
    FOR_EACH_ITEM (other, entry->cables.at, entry->cables.count) {
        if (strcmp(other->name, cable.name) == 0)
            refuse_row(table, row, "this tier already has a cable \"%s\"; give each its own name", cable.name);
    }
    PUSH(catalogue->arena, entry->cables, cable);
}

static enum item item_in(const struct table *table, int row)
{
    const char *text = cell_required(table, row, ROLE_ITEM);
    for (enum item item = BOX; item <= CABLE; item++) {
        if (strcasecmp(text, item_names[item]) == 0)
            return item;
    }
    refuse_row(table, row, "there is no item \"%s\"; write box, splitter or cable", text);
}

static void read_row(struct catalogue *catalogue, int row)
{
    struct table *table = catalogue->table;
    const char *name = cell_required(table, row, ROLE_TIER);
    if (find_tier(catalogue->tiers, name) == NONE) {
        if (catalogue->tiers.count == ROLLOUT_MAX_TIERS)
            refuse_row(table, row, "there may be at most %d tiers", ROLLOUT_MAX_TIERS);
        catalogue->entries[catalogue->tiers.count] = (struct entry){{NONE, NONE, NONE}, {NAN, NAN}};
        PUSH(catalogue->arena, catalogue->tiers, (rollout_tier){name});
    }
    int tier = find_tier(catalogue->tiers, name);
    struct entry *entry = &catalogue->entries[tier];
    enum item item = item_in(table, row);
    refuse_other_cells(catalogue, row, item);
    if (item != CABLE && entry->row[item] != NONE)
        refuse_row(table, row, "the tier \"%s\" already has a %s, and can have only one kind", name, item_names[item]);
    entry->row[item] = row;
    if (item == CABLE) {
        read_cable(catalogue, row, entry);
        return;
    }
    (item == BOX ? read_box : read_splitter)(catalogue, row, &catalogue->tiers.at[tier]);
    entry->loss[item] = amount_in(table, row, ROLE_LOSS, NAN);
}

static void finish_tier(const struct catalogue *catalogue, int index)
{
    const struct entry *entry = &catalogue->entries[index];
    rollout_tier *tier = &catalogue->tiers.at[index];
    if (entry->row[BOX] == NONE || entry->row[CABLE] == NONE)
        refuse_row(catalogue->table, MAX(entry->row[BOX], MAX(entry->row[SPLITTER], entry->row[CABLE])),
                   "the tier \"%s\" has no %s; add a row for one, or check the tier's spelling", tier->name,
                   entry->row[BOX] == NONE ? "box" : "cable");
    tier->cables = entry->cables.at;
    tier->cable_count = (size_t)entry->cables.count;
    double splitter = isnan(entry->loss[SPLITTER]) ? hub_loss(tier) : entry->loss[SPLITTER];
    tier->loss = (rollout_optional){true, splitter + (isnan(entry->loss[BOX]) ? 0 : entry->loss[BOX])};
}

/* Nothing in a row says which end is the exchange, so a catalogue that is upside down is known by its figures. */
static void refuse_upside_down(const struct catalogue *catalogue)
{
    const rollout_tier *first = catalogue->tiers.at, *last = first + catalogue->tiers.count - 1;
    if (first->cost > last->cost && last->reach.is_given &&
        (!first->reach.is_given || first->reach.value > last->reach.value))
        refuse_row(catalogue->table, catalogue->entries[0].row[BOX],
                   "\"%s\" costs more and reaches further than \"%s\"; list the tiers from the homes up, with the "
                   "exchange last",
                   first->name, last->name);
}

tier_vec read_catalogue(struct import *import, const char *path)
{

    struct catalogue catalogue = {import->arena, .fibres = role_of_key(key_named(&demand_keys, "fibres")),
                                  option_share(import->settings, OPTION_SPARE, 0)};
    if (catalogue.spare >= 1)
        refuse("--spare", "%s leaves nothing to use", option_text(import->settings, OPTION_SPARE));
    catalogue.table =
        table_read(import, path,
                   ROLE(TIER) | ROLE(ITEM) | ROLE(NAME) | ROLE(COST) | ROLE(COST_PER_METRE) | ROLE(PORTS) |
                       ROLE(SPLIT) | ROLE(RADIUS) | ROLE(LOSS) | (role_set)1 << catalogue.fibres,
                   POINTS);
    FOR_EACH_ROW (row, catalogue.table) {
        read_row(&catalogue, row);
        use_row(catalogue.table, row);
    }
    for (int tier = 0; tier < catalogue.tiers.count; tier++)
        finish_tier(&catalogue, tier);
    if (catalogue.tiers.count > 1)
        refuse_upside_down(&catalogue);
    return catalogue.tiers;
}
