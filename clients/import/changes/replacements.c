#include "import/changes/replacements.h"

#include "cli/files.h"
#include "import/columns/read.h"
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

static void amend(struct table *table, int row, const struct key_table *keys, void *item, rollout_terms *terms)
{
    read_plain_keys(table, row, keys, item);
    amend_costs(table, row, terms);
    /* What stands has no year to wait for any more. */
    if (terms->built)
        terms->committed = terms->earliest = ROLLOUT_NO_LEVEL;
}

static void amend_row(json_t *lists, struct table *table, int row, const rollout_instance *current,
                      const struct id_table *sites)
{
    const char *id = cell_required(table, row, ROLE_ID), *name = cell_text(table, row, ROLE_NAME);
    rollout_site site = rollout_default_site(id);
    rollout_link link;
    if (rollout_find_link(current, id, &link)) {
        amend(table, row, &link_keys, &link, &link.terms);
        write_item(push(json_object_get(lists, "links"), json_object()), &link_keys, &link);
    } else if (rollout_find_site(current, id, &site)) {
        double radius = cell_quantity(table, row, ROLE_RADIUS).value;
        site.name = name ? name : site.name;
        site.radius = isnan(radius) ? site.radius : radius;
        amend(table, row, &site_keys, &site, &site.terms);
        json_t *item = push(json_object_get(lists, "sites"), json_object());
        write_item(item, &site_keys, &site);
        json_t *covers = site.cover_count > 0 ? put(item, "covers", json_array()) : NULL;
        for (size_t i = 0; i < site.cover_count; i++)
            push(covers, json_string(rollout_get_covered(current, (size_t)id_find(sites, id), i)));
    } else {
        refuse_row(table, row, "the session has no site or link \"%s\"", id);
    }
}

/* A session that lists no sites has one at each demand point, and would lose the others to the first that it lists. */
static const rollout_instance *list_implied_sites(struct arena *arena, json_t *lists, const rollout_instance *current)
{
    rollout_metric metric = rollout_get_network(current).metric;
    if (rollout_get_counts(current).sites > 0 || (metric != ROLLOUT_GEO && metric != ROLLOUT_PLANE))
        return current;
    rollout_instance *listed = instance_copy(arena, current);
    for (size_t i = 0; forecast_at(current, i); i++) {
        rollout_demand demand;
        for (size_t cursor = 0; rollout_next_demand(forecast_at(current, i), &cursor, &demand);) {
            rollout_site site = rollout_default_site(demand.id);
            rollout_error error;
            site.name = demand.name;
            site.place = demand.place;
            if (rollout_find_site(listed, site.id, &(rollout_site){0}))
                continue;
            must(rollout_add_site(listed, &site, &error), &error);
            write_item(push(json_object_get(lists, "sites"), json_object()), &site_keys, &site);
        }
    }
    note("the session's demand points are now listed as its sites; demand that is added later is no site by itself");
    return listed;
}

struct replacements read_replacements(const struct arguments *arguments, const char *path,
                                      const rollout_instance *current)
{
    if (has_ending(path, ".json"))
        return (struct replacements){NULL, read_json_file(arguments->arena, path, take_lists, NULL)};
    json_t *lists = owned(arguments->arena, json_pack("{s:[], s:[]}", "sites", "links"));
    struct import *import = import_begin(arguments);
    role_set roles = rollout_get_network(current).metric ? ROLE(NAME) | roles_of_keys(&site_keys, IN_TOWERS)
                                                         : roles_of_keys(&link_keys, IN_FIBRE);
    struct table *table =
        table_read(import, path,
                   (roles | ROLE(ID) | ROLE(STATUS)) & ~(PLACE_ROLES | ROLE(LENGTH) | ROLE(FROM) | ROLE(TO)), POINTS);
    require_role(table, ROLE_ID);
    json_t *added = owned(arguments->arena, json_pack("{s:[]}", "sites"));
    current = list_implied_sites(arguments->arena, added, current);
    struct id_table sites = index_sites(table->arena, current);
    FOR_EACH_ROW (row, table) {
        amend_row(lists, table, row, current, &sites);
        use_row(table, row);
    }
    import_finish(import);
    return (struct replacements){added, lists};
}
