/* Where hubs may stand, and where some stand already. */
#include <math.h>
#include <string.h>

#include "import/columns/cells.h"
#include "import/fibre/fibre.h"
#include "settings/notes.h"

/* In metres: a site that is moved further, to the nearest node, is worth a warning. */
#define FAR_FROM_SITE 50.0

struct siting {
    const struct fibre *fibre;
    struct arena *arena;
    text_vec roots;
    struct id_table open; /* the nodes at which a hub may stand */
    struct kd_tree tree;  /* of those that have a place */
    VEC(rollout_node) placed;
};

void bar_hubs(const struct fibre *fibre, const rollout_link *link)
{
    if (fibre->tiers.count == 0)
        return;
    id_intern(fibre->import->arena, fibre->barred, link->from);
    id_intern(fibre->import->arena, fibre->barred, link->to);
}

void read_hub_sites(struct fibre *fibre)
{
    const char *path = fibre->tiers.count > 0 ? option_text(fibre->import->settings, OPTION_HUB_SITES) : NULL;
    if (path)
        fibre->hub_sites = read_sites(fibre->import, path,
                                      POINT_ROLES | ROLE(TIER) | ROLE(BOXES) |
                                          (role_set)1 << role_of_key(key_named(&link_keys, "built")));
}

static bool is_root(const struct siting *siting, const char *id)
{
    FOR_EACH_ITEM (root, siting->roots.at, siting->roots.count) {
        if (strcmp(*root, id) == 0)
            return true;
    }
    return false;
}

static void find_open_nodes(struct siting *siting)
{
    const struct fibre *fibre = siting->fibre;
    VEC(struct point) points = {0};
    RESERVE(siting->arena, points, 1);
    for (size_t end = 0; end < 2 * rollout_get_counts(fibre->instance).links; end++) {
        rollout_link link = rollout_get_link(fibre->instance, end / 2);
        rollout_node node = {end % 2 ? link.to : link.from};
        int known = id_count(&siting->open);
        if ((id_find(fibre->barred, node.id) != NONE && !is_root(siting, node.id)) ||
            id_intern(siting->arena, &siting->open, node.id) < known)
            continue;
        if (rollout_find_node(fibre->instance, node.id, &node) && node.place.metric) {
            PUSH(siting->arena, siting->placed, node);
            PUSH(siting->arena, points, point_at(node.place));
        }
    }
    siting->tree = kd_build(siting->arena, kernels_choose(false), points.at, points.count);
}

static bool accepts_any(void *context, int point)
{
    (void)context, (void)point;
    return true;
}

static const char *node_for(const struct siting *siting, int row, bool is_exchange)
{
    const struct points *sites = &siting->fibre->hub_sites;
    rollout_place place = row_place(sites->table, row);
    if (!place.metric || siting->placed.count == 0) {
        if (id_find(&siting->open, sites->id[row]) == NONE || (is_exchange && !is_root(siting, sites->id[row])))
            refuse_row(sites->table, row,
                       "\"%s\" is not a node at which this hub may stand, and has no place to find one by",
                       sites->id[row]);
        return sites->id[row];
    }
    if (place.metric != siting->placed.at[0].place.metric)
        refuse_row(sites->table, row,
                   "it and the network are not both in degrees; name the system of the x and y with --crs");
    rollout_node node = siting->placed.at[kd_nearest(&siting->tree, point_at(place), accepts_any, NULL)];
    for (int i = 0; is_exchange && i < siting->roots.count; i++) {
        rollout_node root = {0};
        if (rollout_find_node(siting->fibre->instance, siting->roots.at[i], &root) &&
            (i == 0 || place_distance(place, root.place) < place_distance(place, node.place)))
            node = root;
    }
    double apart = place_distance(place, node.place);
    if (apart > option_measure(siting->fibre->import->settings, OPTION_MAX_DROP, LENGTH, LONGEST_DROP))
        refuse_row(sites->table, row, "\"%s\" is %.0f m from the network; check its coordinates, or raise --max-drop",
                   sites->id[row], apart);
    if (apart > FAR_FROM_SITE)
        note_row(sites->table, row, "warning: \"%s\" is moved %.0f m, to the nearest %s", sites->id[row], apart,
                 is_exchange ? "root" : "place at which a hub may stand");
    return node.id;
}

/* Without a tier, a site is for a cabinet: the kind below the exchange. */
static int tier_in_row(const struct fibre *fibre, int row)
{
    const char *name = cell_text(fibre->hub_sites.table, row, ROLE_TIER);
    if (name && find_tier(fibre->tiers, name) == NONE)
        refuse_row(fibre->hub_sites.table, row, "the catalogue has no tier \"%s\"", name);
    return name ? find_tier(fibre->tiers, name) : MAX(fibre->tiers.count - 2, 0);
}

static double boxes_in_row(struct table *table, int row)
{
    rollout_link standing = rollout_default_link(NULL, NULL);
    read_plain_keys(table, row, &link_keys, &standing);
    amend_costs(table, row, &standing.terms);
    double boxes = cell_number(table, row, ROLE_BOXES, standing.terms.built);
    if (boxes < 0 || boxes > 1e6 || boxes != floor(boxes))
        refuse_row(table, row, "its boxes must be a whole number, of those that stand already");
    return boxes;
}

static void site_tier(const struct siting *siting, int index)
{
    const struct fibre *fibre = siting->fibre;
    struct table *table = fibre->hub_sites.table;
    rollout_tier *tier = &fibre->tiers.at[index];
    bool is_exchange = index == fibre->tiers.count - 1, has_candidates = false;
    struct id_table listed = {0};
    rollout_built_hub *built = NEW(siting->arena, rollout_built_hub, table ? table->row_count : 0);
    for (int row = table ? table->first_row : 0; table && row < table->row_count; row++) {
        if (tier_in_row(fibre, row) != index)
            continue;
        const char *node = node_for(siting, row, is_exchange);
        use_row(table, row);
        rollout_built_hub *hub = &built[id_intern(siting->arena, &listed, node)];
        *hub = (rollout_built_hub){node, hub->boxes + boxes_in_row(table, row)};
        has_candidates |= boxes_in_row(table, row) == 0 && !is_exchange;
    }
    for (int i = 0; i < id_count(&listed); i++) {
        if (built[i].boxes > 0)
            built[tier->built_count++] = built[i];
    }
    tier->built = built;
    if (id_count(&listed) > 0)
        note("%s: a %s stands at %zu of its %d sites, and new ones may go %s", table->path, tier->name,
             tier->built_count, id_count(&listed),
             is_exchange      ? "to any root"
             : has_candidates ? "only to those"
                              : "anywhere");
    const struct id_table *nodes = has_candidates ? &listed : &siting->open;
    tier->lists_nodes = !is_exchange && (has_candidates || id_count(fibre->barred) > 0);
    tier->node_count = tier->lists_nodes ? (size_t)id_count(nodes) : 0;
    const char **ids = NEW(siting->arena, const char *, tier->node_count);
    for (size_t i = 0; i < tier->node_count; i++)
        ids[i] = id_text(nodes, (int)i);
    tier->nodes = ids;
}

void site_hubs(const struct fibre *fibre)
{
    if (fibre->tiers.count == 0)
        return;
    rollout_network network = rollout_get_network(fibre->instance);
    struct siting siting = {fibre, arena_new(fibre->import->arena)};
    APPEND(siting.arena, siting.roots, network.roots, network.root_count);
    if (network.root)
        PUSH(siting.arena, siting.roots, network.root);
    if (siting.roots.count == 0)
        refuse("--equipment", "give --root or --roots, to say where the exchange stands");
    find_open_nodes(&siting);
    for (int tier = 0; tier < fibre->tiers.count; tier++)
        site_tier(&siting, tier);
    rollout_error error;
    must(rollout_set_tiers(fibre->instance, fibre->tiers.at, (size_t)fibre->tiers.count, &error), &error);
    arena_free(siting.arena);
}
